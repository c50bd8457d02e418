"""The process that runs a worker's programs. It outlives a killed worker, and tidies up.

It leads a session, so signals to the worker's group pass it by. On Linux it adopts the orphans of
its descendants, so none escapes being counted and ended. A fork costs more than a short run, so a
worker uses the same reaper again, which holds on to the instances that it has been sent.
"""

import ctypes
import gc
import os
import pickle
import shutil
import signal
import stat
import sys
import tempfile
import threading
import warnings
import weakref
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from multiprocessing import Pipe
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, NoReturn, TypeVar

import cloudpickle
import psutil

from eax.errors import InputError
from eax.problem.instance import Instance
from eaxtune.workers.worker import WorkerLost, in_worker, size_of, stop_callback

T = TypeVar("T")
Call = Callable[[Instance, Path], T]

_PR_SET_CHILD_SUBREAPER = 36
_POLL_SECONDS = 0.1
_HELD_BYTES = 1 << 27
_ENDING_SIGNALS = ("SIGTERM", "SIGINT", "SIGHUP")
_FOLDER_PREFIX = "eaxtune-run-"

_thread = threading.local()
_caller = 0
"""In a reaper: the process that waits for it, or 0 once that has asked it to stop."""
_signals = -1
"""In a reaper: the file descriptor that gets a byte for each signal."""


def require_posix() -> None:
    """Refuse a system on which no reaper can start."""
    if os.name != "posix":
        raise InputError("Outside programs need Linux or macOS. On Windows, use WSL.")


def in_reaper(call: Call[T], instance: Instance) -> T:
    """What `call` returns or raises in a reaper, given a folder that is deleted after it."""
    reaper: _Reaper | None = vars(_thread).pop("reaper", None)
    if reaper is not None and reaper.can_take(instance):
        reaper.send(call, instance)
    else:
        reaper = _Reaper(call, instance)
    result, error = reaper.answer()
    if in_worker():  # in the user's own process it would hold their locks, and miss their changes
        _thread.reaper = reaper
    else:
        reaper.end()
    if error is not None:
        raise error
    return result


def check_wanted() -> None:
    """In a reaper: raise if its caller has died or has lost interest."""
    if os.getppid() != _caller:
        raise WorkerLost("its worker was interrupted")


def signal_pipe() -> int:
    """In a reaper: a file descriptor that becomes readable when a child ends."""
    return _signals


def fork() -> int:
    """The child touches nothing of the other threads, of which Python 3.12 would warn."""
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        return os.fork()


def restore_signals() -> None:
    """In a child of a reaper that goes on in Python."""
    signal.set_wakeup_fd(-1)
    for name in (*_ENDING_SIGNALS, "SIGCHLD"):
        signal.signal(getattr(signal, name), signal.SIG_DFL)


class _Reaper:
    """The caller's end. The reaper has its first call from the fork, so that needs no pickle."""

    def __init__(self, call: Call[Any], instance: Instance) -> None:
        self._line, theirs = Pipe()
        self._held, caller = {_key(instance): size_of(instance)}, os.getpid()
        if (pid := fork()) == 0:
            _keep(call, instance, caller, theirs)
        theirs.close()
        self._process = psutil.Process(pid)
        self.end = weakref.finalize(self, _end, pid, self._line)

    def can_take(self, instance: Instance) -> bool:
        has_room = sum(self._held.values()) + size_of(instance) <= _HELD_BYTES
        return (has_room or _key(instance) in self._held) and not self._line.poll()

    def send(self, call: Call[Any], instance: Instance) -> None:
        key = _key(instance)
        packed = cloudpickle.dumps((call, key, None if key in self._held else instance))
        self._held[key] = size_of(instance)
        with suppress(OSError):  # `answer` finds that it is gone
            self._line.send_bytes(packed)

    def answer(self) -> tuple[Any, Exception | None]:
        abandoned = stop_callback()
        try:
            while not self._line.poll(_POLL_SECONDS):
                if abandoned is not None and abandoned(None):
                    raise WorkerLost("its worker was interrupted")
                if self._process.status() == psutil.STATUS_ZOMBIE and not self._line.poll():
                    raise EOFError  # another fork holds the line open
            return self._line.recv()
        except BaseException as error:
            self.end()
            if isinstance(error, EOFError | ConnectionError):
                raise WorkerLost("the process that watched its program was killed") from None
            raise


def _key(instance: Instance) -> str:
    return f"{instance.hash} {instance.name}"


def _end(reaper: int, line: Connection) -> None:
    """If it was killed itself, what it started is still in its session."""
    line.close()
    with suppress(ChildProcessError):
        if not (ended := os.waitpid(reaper, os.WNOHANG))[0]:
            os.kill(reaper, signal.SIGTERM)
            ended = os.waitpid(reaper, 0)
        if ended[1]:
            for pid in psutil.pids():
                with suppress(OSError):
                    if os.getsid(pid) == reaper:
                        os.killpg(os.getpgid(pid), signal.SIGKILL)
            for folder in Path(tempfile.gettempdir()).glob(f"{_FOLDER_PREFIX}{reaper}-*"):
                shutil.rmtree(folder, ignore_errors=True)


def _keep(call: Call[Any], instance: Instance, caller: int, line: Connection) -> NoReturn:
    held = {_key(instance): instance}

    def next_call(packed: bytes, folder: Path) -> object:
        call, key, sent = pickle.loads(packed)
        return call(held.setdefault(key, sent), folder)

    try:
        _become_reaper(caller, line.fileno())
        with suppress(EOFError, OSError, WorkerLost):
            line.send(_outcome(partial(call, instance)))
            while True:
                while not line.poll(_POLL_SECONDS):
                    check_wanted()
                line.send(_outcome(partial(next_call, line.recv_bytes())))
        os._exit(0)
    finally:
        os._exit(1)


def _outcome(call: Callable[[Path], object]) -> tuple[object, Exception | None]:
    prefix = f"{_FOLDER_PREFIX}{os.getpid()}-"
    try:
        with tempfile.TemporaryDirectory(prefix=prefix, ignore_cleanup_errors=True) as folder:
            return call(Path(folder)), None
    except Exception as error:
        return None, error


def _become_reaper(caller: int, line: int) -> None:
    global _caller, _signals
    _caller = caller
    os.setsid()
    gc.freeze()  # or a collection copies every page of the worker
    _let_go_of_sockets(but=line)
    _signals, inlet = os.pipe()
    os.set_blocking(inlet, False)
    signal.set_wakeup_fd(inlet, warn_on_full_buffer=False)
    signal.signal(signal.SIGCHLD, lambda *_: None)
    for name in _ENDING_SIGNALS:
        signal.signal(getattr(signal, name), _give_up)
    signal.pthread_sigmask(signal.SIG_SETMASK, ())
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)


def _let_go_of_sockets(but: int) -> None:
    """A connection that the caller closes, to Dask or to a reaper, must not stay open here."""
    nothing = os.open(os.devnull, os.O_RDWR)
    for number in (int(path.name) for path in Path("/dev/fd").iterdir()):
        with suppress(OSError):
            if number != but and stat.S_ISSOCK(os.fstat(number).st_mode):
                os.dup2(nothing, number, inheritable=False)


def _give_up(*_: object) -> None:
    global _caller
    _caller = 0
