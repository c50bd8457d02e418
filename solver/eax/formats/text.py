"""From a path to clean text, for every reader: compression, encodings and line ends."""

import bz2
import codecs
import gzip
import io
import lzma
import os
import re
import warnings
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from eax.errors import InputError, InputWarning
from eax.problem import limits

PathName = str | os.PathLike[str]

PACKED_SUFFIXES = (".gz", ".bz2", ".xz")
INSTANCE_SUFFIXES = (".tsp", ".csv", ".tsv", ".txt", ".xy", ".dat")

_CHUNK = 2**20
_UNPACKERS: dict[bytes, Callable[[Any], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff]")


def read_text(path: PathName, *, limit: int = limits.MAX_FILE_BYTES) -> str:
    """The text of a file, unpacked and decoded, with `\\n` at the end of lines."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"Expected the path of a file, not a {type(path).__name__}.")
    with blaming(path):
        data = _unpacked(_read_bytes(Path(path), limit), limit)
        text = _decoded(data)
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return _unfenced(text.replace("\ufeff", "").rstrip("\x1a\x00"))


def write_text(path: PathName, text: str) -> None:
    """Write UTF-8 with `\\n` line ends, so that the bytes are the same on every platform."""
    try:
        Path(path).parent.mkdir(parents=True, exist_ok=True)
        Path(path).write_text(text, encoding="utf-8", newline="\n")
    except OSError as error:
        raise InputError(f"{path}: Cannot be written: {error.strerror or error}.") from None


@contextmanager
def blaming(path: PathName, line: int | None = None) -> Iterator[None]:
    """Put the file and line in front of any `InputError` raised inside."""
    try:
        yield
    except InputError as error:
        raise error_at(path, line, str(error)) from None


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


def _unfenced(text: str) -> str:
    """Text pasted from a Markdown code block, without the fences. Line numbers stay."""
    if fence := re.match(r"```\w*(?=\n)", text):
        return text[fence.end() :].rstrip().removesuffix("```")
    return text


def _read_bytes(path: Path, limit: int) -> bytes:
    try:
        if path.is_dir():
            raise InputError("This is a folder, not a file.")
        with path.open("rb") as stream:
            size = os.fstat(stream.fileno()).st_size
            if size <= limit:
                head = stream.read(4096)
                if not head.startswith(tuple(_UNPACKERS)):
                    _encoding(head)
                if size:
                    return head + stream.read()
                limit = min(limit, limits.MAX_UNPACKED_BYTES)  # a pipe tells no size
                data = head + stream.read(limit)
                if len(data) <= limit:
                    return data
    except FileNotFoundError:
        raise InputError("No such file.") from None
    except OSError as error:
        raise InputError(f"Cannot be read: {error.strerror or error}.") from None
    raise InputError(f"The file is larger than the limit of {limit // 2**20:,} MiB.")


def _unpacked(data: bytes, limit: int) -> bytes:
    """A first pass only counts, so that a bomb never takes memory."""
    unpack = next((open_ for mark, open_ in _UNPACKERS.items() if data.startswith(mark)), None)
    if unpack is None:
        return data
    plausible = max(limits.FREELY_UNPACKED_BYTES, limits.MAX_UNPACKED_RATIO * len(data))
    limit = min(limit, plausible, limits.MAX_UNPACKED_BYTES)
    try:
        with unpack(io.BytesIO(data)) as stream:
            while stream.read(_CHUNK):
                if stream.tell() > limit:
                    raise InputError(
                        f"It unpacks to more than {limit // 2**20} MiB, the limit for a compressed "
                        "file of its size. If it is a real instance, unpack it first."
                    )
            stream.seek(0)
            return stream.read()
    except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
        raise InputError(f"The compressed file is damaged: {error}.") from None


def _encoding(head: bytes) -> str:
    """The encoding that the first bytes show; refuses what is not text."""
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    if head.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError("This is a workbook or an archive. Save it as CSV, or unpack it.")
    head = head.rstrip(b"\0") or head
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) <= len(head) / 50:
        return "utf-16-be" if even > odd else "utf-16-le"
    if even or odd:
        raise InputError("This is not a text file.")
    return "utf-8"


def _decoded(data: bytes) -> str:
    encoding = _encoding(data[:4096])
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise InputError(f"The {encoding.upper()} text is damaged or cut short.") from None
        return data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
