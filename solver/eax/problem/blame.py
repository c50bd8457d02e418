"""How a check of plain numbers points at the file that they came from, if there is one."""

import warnings
from contextvars import ContextVar

from eax.errors import InputError, InputWarning

file_being_read: ContextVar[str | None] = ContextVar("file_being_read", default=None)


class EntryError(InputError):
    """A bad entry of an array, with its place, so that a reader can name the line."""

    def __init__(self, message: str, row: int = 0, column: int = 0) -> None:
        super().__init__(message)
        self.row, self.column = row, column


def doubt(message: str, row: int | None = None) -> None:
    """Refuse a file that can be read in two ways. A program that passes an array says what it
    means by the function that it calls, so it gets a warning."""
    if file_being_read.get() is not None:
        raise InputError(message) if row is None else EntryError(message, row)
    warnings.warn(message, InputWarning, stacklevel=3)


def warn(message: str) -> None:
    """Tell the user that their data was taken, but perhaps not as they meant it."""
    file = file_being_read.get()
    warnings.warn(message if file is None else f"{file}: {message}", InputWarning, stacklevel=3)
