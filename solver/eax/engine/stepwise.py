"""Work made of many short calls to compiled kernels, between which it can pause."""

import threading
from collections.abc import Callable, Generator
from typing import Any, TypeVar

from eax.kernel.jit import compile_entry

Outcome = TypeVar("Outcome")
Steps = Generator[None, None, Outcome]
"""Yields after each millisecond or so of work, and returns what it made."""

_entries: dict[Callable[..., Any], Callable[..., Any]] = {}
_compiling = threading.Lock()


def call(entry: Callable[..., Outcome], *arguments: object) -> Outcome:
    """Run an entry as machine code. Every call must give it arguments of the same types."""
    if entry not in _entries:
        with _compiling:
            if entry not in _entries:
                _entries[entry] = compile_entry(entry, *arguments)
    return _entries[entry](*arguments)


def finished(steps: Steps[Outcome]) -> Outcome:
    """What the steps make."""
    while True:
        try:
            next(steps)
        except StopIteration as stop:
            return stop.value


def in_chunks(
    entry: Callable[..., None], *arguments: object, items: int, chunk: int
) -> Steps[None]:
    """Call an entry whose last arguments are a range of items, for `chunk` of them at a time."""
    for first in range(0, items, chunk):
        call(entry, *arguments, first, min(first + chunk, items))
        yield
