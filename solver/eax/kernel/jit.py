"""How kernels are compiled, and how the compiled search is cached on disk."""

import hashlib
import logging
import pickle
import re
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba.core import event
from numba.core.runtime import rtsys

from eax.errors import InputError

Function = TypeVar("Function", bound=Callable[..., Any])

_INTERNAL = {"error_model": "numpy", "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
_ENTRY = {"error_model": "numpy", "nogil": True, "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile a function that only other kernels may call."""
    return numba.njit(function, forceinline=False, **_INTERNAL)


def inline(function: Function) -> Function:
    """Like `kernel`, for a function that is too small or too hot to pay for a call."""
    return numba.njit(function, forceinline=True, **_INTERNAL)


def _sources(module: Path) -> set[Path]:
    """A kernel's file, and all those beside it that it imports, however indirectly."""
    found, waiting = set(), [module]
    while waiting:
        if (path := waiting.pop()) not in found:
            found.add(path)
            names = re.findall(r"^from eax\.kernel\.(\w+) ", path.read_text("utf-8"), re.MULTILINE)
            waiting += [module.with_name(f"{name}.py") for name in names]
    return found


def source_digest(module: Path) -> str:
    """A hash of everything that decides what the kernels in the file `module` compile to."""
    digest = hashlib.sha256(f"{numba.__version__} {numba.config.BOUNDSCHECK}".encode())
    for path in sorted(_sources(module)):
        digest.update(path.read_bytes())
    return digest.hexdigest()[:16]


class _Announcer(event.Listener):
    """numba tells its listeners only when the cache has missed."""

    said = False

    def on_start(self, _: event.Event) -> None:
        if not self.said:
            logging.getLogger("eax").info("compiling the solver; this happens once")
        self.said = True

    def on_end(self, _: event.Event) -> None:
        """Nothing to add."""


_ANNOUNCER = _Announcer()


def _load_cached(dispatcher: Any, signature: tuple[Any, ...]) -> Any:
    """numba would first import its whole compiler and scipy.linalg, half of our start-up time."""
    rtsys.initialize(dispatcher.targetctx)
    return dispatcher._cache._load_overload(signature, dispatcher.targetctx).entry_point


def compile_entry(function: Function, *examples: object) -> Function:
    """`function` as machine code without the GIL, for arguments typed exactly like `examples`.

    numba's cache misses a change in another file, so the digest goes into the cache file's name.
    """
    if numba.config.DISABLE_JIT:
        raise InputError("The solver runs only as compiled code. Unset NUMBA_DISABLE_JIT.")
    digest = source_digest(Path(function.__code__.co_filename))
    function.__qualname__ = f"{function.__name__}_{digest}"
    try:
        dispatcher = numba.njit(function, cache=True, **_ENTRY)
    except RuntimeError:  # no folder can be written to
        dispatcher = numba.njit(function, **_ENTRY)
    signature = tuple(map(numba.typeof, examples))
    with suppress(Exception):  # whatever goes wrong here, numba's own way follows
        return _load_cached(dispatcher, signature)
    with event.install_listener("numba:compile", _ANNOUNCER):
        try:
            return _compile_and_save(dispatcher, signature)
        except OSError:  # the disk is full: the code is there, or can be made, only not saved
            if signature not in dispatcher.signatures:
                dispatcher = numba.njit(function, **_ENTRY)
            return dispatcher.compile(signature)


def _compile_and_save(dispatcher: Any, signature: tuple[Any, ...]) -> Any:
    try:
        return dispatcher.compile(signature)
    except (EOFError, pickle.UnpicklingError):  # a cache file was cut short
        dispatcher.recompile()  # this empties the cache's index
        return dispatcher.compile(signature)
