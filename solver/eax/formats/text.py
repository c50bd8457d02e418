"""From a path to clean text, for every reader, and the words in which a reader blames a file."""

import os
import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import chardet

from eax.errors import InputError, InputWarning
from eax.formats.files import read_bytes, write_bytes
from eax.problem.blame import EntryError, file_being_read
from eax.problem.limits import MAX_FILE_BYTES

PathName = str | os.PathLike[str]

PACKED_SUFFIXES = (".gz", ".bz2", ".xz")
INSTANCE_SUFFIXES = (".tsp", ".atsp", ".csv", ".tsv", ".txt", ".xy", ".dat", ".npy", ".json")

_ENCODINGS = (
    *("ascii", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"),
    *("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp932", "cp949", "gb18030"),
)
"""Those in which spreadsheets save text."""
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff]")


class LineError(InputError):
    """A fault in the file that is being read. `blaming` adds the file's name."""

    def __init__(self, line: int | None, cause: str) -> None:
        super().__init__(cause)
        self.line = line


def read_text(path: PathName, *, limit: int = MAX_FILE_BYTES) -> str:
    """The text of a file, unpacked and decoded, with `\\n` at the end of lines."""
    with blaming(path):
        return decode(read_bytes(path, limit))[0]


def decode(content: bytes) -> tuple[str, bool]:
    """The text, and whether writing it as UTF-8 without a BOM would keep its encoding."""
    encoding = chardet.detect(
        content, max_bytes=len(content) + 1, include_encodings=_ENCODINGS, compat_names=False
    )["encoding"]
    if encoding is None:
        raise InputError("This is not a text file. Save a workbook as CSV, and unpack an archive.")
    text = content.decode(encoding, "replace").replace("\ufeff", "").rstrip("\x1a")
    text = re.sub(r"\r\r?\n|\r", "\n", text) if "\r" in text else text
    if fence := re.match(r"```\w*(?=\n)", text):  # pasted from a Markdown code block
        text = text[fence.end() :].rstrip().removesuffix("```")
    return text, text.isascii() or encoding == "utf-8"


def write_text(path: PathName, text: str) -> None:
    """Write UTF-8 as it is, so that the bytes are the same on every platform.

    If that fails, an older file of that name is left whole.
    """
    try:
        write_bytes(Path(path), text.encode())
    except OSError as error:
        raise InputError(f"{path}: Cannot be written: {error.strerror or error}.") from None


@contextmanager
def blaming(path: PathName, line: int | None = None) -> Iterator[None]:
    """Name the file and line in any `InputError` raised inside, and the file in warnings."""
    token = file_being_read.set(str(path))
    try:
        yield
    except InputError as error:
        line = error.line if isinstance(error, LineError) else line
        raise error_at(path, line, str(error)) from None
    finally:
        file_being_read.reset(token)


@contextmanager
def at_line(line: int | Callable[[int, int], int] | None) -> Iterator[None]:
    """Give an `InputError` raised inside a line, or the line of a bad entry's row and column."""
    try:
        yield
    except LineError:
        raise
    except InputError as error:
        if callable(line):
            line = line(error.row, error.column) if isinstance(error, EntryError) else None
        raise LineError(line, str(error)) from None


def error_at(path: PathName, line: int | None, cause: str) -> InputError:
    """The error for a fault in a file, at a line if one is to blame."""
    return InputError(f"{path}: {cause}" if line is None else f"{path}, line {line}: {cause}")


def warn_about(path: PathName, message: str) -> None:
    """Tell the user that a file was read, but perhaps not as they meant it."""
    warnings.warn(f"{path}: {message}", InputWarning, stacklevel=2)


def quoted(text: str) -> str:
    """A piece of a file for a message: short, and with control characters spelled out."""
    return repr(text if len(text) <= 40 else text[:40] + "...")


def one_line(text: str) -> str:
    """`text` without line breaks and control characters, for a name or a header."""
    return " ".join(_CONTROL.sub(" ", text).split())


def unpacked_name(path: Path) -> Path:
    """`path` without the suffix of its compression."""
    return path.with_suffix("") if path.suffix.lower() in PACKED_SUFFIXES else path


def base_name(path: Path) -> str:
    """`berlin52` for `berlin52.tsp.gz`. Dots that belong to the name stay."""
    path = unpacked_name(path)
    return one_line(path.stem if path.suffix.lower() in INSTANCE_SUFFIXES else path.name)
