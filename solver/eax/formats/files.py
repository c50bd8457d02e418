"""Bytes from a path and to a path: within the limits, unpacked, and never half written."""

import io
import os
import shutil
from collections.abc import Iterable
from pathlib import Path
from uuid import uuid4

from eax.errors import InputError
from eax.problem import limits

_CHUNK = 2**20
_CAUSES = {FileNotFoundError: "No such file.", IsADirectoryError: "This is a folder, not a file."}


def read_bytes(path: str | os.PathLike[str], limit: int = limits.MAX_FILE_BYTES) -> bytes:
    """The content of a file, unpacked if it is compressed. Errors do not name the file."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"Expected the path of a file, not a {type(path).__name__}.")
    stored = _stored_bytes(Path(path), limit)
    plausible = max(limits.FREELY_UNPACKED_BYTES, limits.MAX_UNPACKED_RATIO * len(stored))
    return _unpacked(stored, min(limit, plausible, limits.MAX_UNPACKED_BYTES))


def write_bytes(path: Path, data: bytes | Iterable[bytes]) -> None:
    """Replace a file in one step, so that a full disk or a crash leaves the old one whole."""
    pieces = [data] if isinstance(data, bytes) else data
    if path.exists() and not _is_replaceable(path):
        with path.open("wb") as stream:
            stream.writelines(pieces)
        return
    path = path.resolve()
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{uuid4().hex}.part")
    try:
        with draft.open("xb") as stream:
            stream.writelines(pieces)
            stream.flush()
            os.fsync(stream.fileno())
        if path.exists():
            shutil.copymode(path, draft)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _is_replaceable(path: Path) -> bool:
    """A pipe, a device and `/dev/stdout` are not, nor is a file or a folder that is read-only."""
    if not path.is_file() or path.parent in (Path("/dev"), Path("/dev/fd")):
        return False
    return os.access(path, os.W_OK) and os.access(path.resolve().parent, os.W_OK)


def _stored_bytes(path: Path, limit: int) -> bytes:
    try:
        with path.open("rb") as stream:
            size = os.fstat(stream.fileno()).st_size
            if 0 < size <= limit:
                return stream.read()
            if not size:  # a pipe tells no size
                limit = min(limit, limits.MAX_UNPACKED_BYTES)
                if len(data := stream.read(limit + 1)) <= limit:
                    return data
    except OSError as error:
        cause = _CAUSES.get(type(error), f"Cannot be read: {error.strerror or error}.")
        raise InputError(cause) from None
    raise InputError(f"The file is larger than the limit of {limit // 2**20:,} MiB.")


def _unpacked(stored: bytes, limit: int) -> bytes:
    """A first pass only counts, so that a bomb never takes memory."""
    from xopen import xopen

    try:
        with xopen(io.BytesIO(stored), "rb", threads=0) as stream:
            while stream.read(_CHUNK) and stream.tell() <= max(limit, len(stored)):
                pass
            if stream.tell() <= max(limit, len(stored)):
                stream.seek(0)
                return stream.read()
    except MemoryError:
        raise
    except Exception as error:  # each of xopen's backends has errors of its own
        raise InputError(f"The compressed file is damaged: {error}.") from None
    raise InputError(
        f"It unpacks to more than {limit // 2**20} MiB, the limit for a compressed file of its "
        "size. If it is a real instance, unpack it first."
    )
