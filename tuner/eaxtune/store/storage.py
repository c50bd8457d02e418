"""Writing files so that neither a kill nor a full disk leaves half of one."""

import errno
from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike
from pathlib import Path

from eax.errors import InputError
from eax.formats.files import write_bytes

DRAFTS = ".*.part"
"""The names of files that are being written, or that a kill left behind."""


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turn a failure to write `path` into a message. A full disk is not the user's mistake."""
    try:
        yield
    except OSError as error:
        full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
        if not full:
            raise InputError(f"Cannot write {path}: {error.strerror or error}.") from error
        raise OSError(
            f"Cannot write {path}: the disk is full ({error.strerror}). What was written is "
            "kept; free some space and the same command resumes."
        ) from error


def write_atomically(path: str | PathLike[str], content: str | bytes) -> None:
    """Replace a file in one step: readers see the old content or the new. Text is UTF-8."""
    data = content.encode(errors="backslashreplace") if isinstance(content, str) else content
    with writing(Path(path)):
        write_bytes(Path(path), data)
