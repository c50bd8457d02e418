"""The command line or Python call now running. A run folder notes it, so it can be repeated."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

INVOCATION: ContextVar[str | None] = ContextVar("invocation", default=None)


@contextmanager
def invoked_as(text: str) -> Iterator[None]:
    """The outermost one counts: a command line, rather than the call that it makes."""
    token = INVOCATION.set(INVOCATION.get() or text)
    try:
        yield
    finally:
        INVOCATION.reset(token)
