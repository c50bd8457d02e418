"""The journal: an append-only file of JSON lines, and the one source of truth."""

import json
import os
import threading
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, Generic, Self, TypeVar

from eax.errors import InputError
from eaxtune.store.storage import write_atomically, writing

K = TypeVar("K")
T = TypeVar("T")
Decode = Callable[[dict[str, Any]], tuple[K, T]]
"""Gives a line's key and entry, or raises `ValueError` with the cause."""

FORMAT = 1
_SYNC_SECONDS = 1.0


def read_journal(path: Path, decode: Decode[K, T]) -> dict[K, T]:
    """The entries in the order written, each key once. Safe while another process appends."""
    return _parse(path, decode)[0]


def write_journal(path: Path, entries: Iterable[Mapping[str, Any]]) -> None:
    """A whole journal in one step, from the fields of each line."""
    write_atomically(path, b"".join(map(_line, entries)))


def _line(fields: Mapping[str, Any]) -> bytes:
    return json.dumps({"format": FORMAT, **fields}, separators=(",", ":")).encode() + b"\n"


def _parse(path: Path, decode: Decode[K, T]) -> tuple[dict[K, T], int, bool]:
    """The entries, the number of bytes that hold them, and whether those lack their line end."""
    try:
        data = path.read_bytes()
    except FileNotFoundError:
        data = b""
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from error
    entries: dict[K, T] = {}
    size = 0
    for number, line in enumerate(data.splitlines(keepends=True), start=1):
        if line.strip():
            try:
                parsed = json.loads(line.decode("utf-8-sig"))
            except (ValueError, RecursionError):
                if not data[size + len(line) :].strip():
                    break  # a torn last line
                raise _damage(path, number, "it is not valid JSON in UTF-8") from None
            _check_format(path, number, parsed)
            try:
                entries.setdefault(*decode(parsed))
            except ValueError as error:
                raise _damage(path, number, str(error).rstrip(".")) from None
        size += len(line)
    return entries, size, size > 0 and data[size - 1 : size] != b"\n"


def _check_format(path: Path, number: int, line: Any) -> None:
    if not isinstance(line, dict) or not isinstance(line.get("format"), int):
        raise _damage(path, number, "eaxtune did not write it")
    if line["format"] > FORMAT:
        raise InputError(f"{path}, line {number}: format {line['format']} needs a newer eaxtune.")


def _damage(path: Path, number: int, cause: str) -> InputError:
    return InputError(
        f"{path}, line {number} cannot be read: {cause}. Nothing was changed. "
        "If the line is damaged, delete it, and its run is made again."
    )


class Journal(Generic[K, T]):
    """The writing end, for the process that holds the folder's lock.

    A line reaches the operating system before `append` returns, so it survives any kill. A
    thread syncs to the disk every second, so a slow disk never keeps workers waiting.
    """

    def __init__(self, path: Path, decode: Decode[K, T]) -> None:
        self._path = path
        self.entries, self._size, self._unterminated = _parse(path, decode)
        self._closing = threading.Event()
        self._sync_error: OSError | None = None

    def __enter__(self) -> Self:
        with writing(self._path):
            self._file = self._path.open("ab", buffering=0)
            self._file.truncate(self._size)
        self._syncer = threading.Thread(target=self._keep_syncing, daemon=True)
        self._syncer.start()
        return self

    def __exit__(self, kind: object, *error: object) -> None:
        self._closing.set()
        self._syncer.join()
        with writing(self._path):
            self._file.close()
            if self._sync_error is not None and kind is None:
                raise self._sync_error

    def append(self, key: K, entry: T, fields: Mapping[str, Any]) -> None:
        """Add an entry as a line of `fields`, whole or not at all."""
        line = b"\n" * self._unterminated + _line(fields)
        with writing(self._path):
            if self._sync_error is not None:
                raise self._sync_error
            try:
                written = 0
                while written < len(line):
                    written += self._file.write(line[written:])
            except OSError:
                with suppress(OSError):
                    self._file.truncate(self._size)
                raise
        self._size += len(line)
        self._unterminated = False
        self.entries[key] = entry

    def _keep_syncing(self) -> None:
        synced, last_round = self._size, False
        while not last_round:
            last_round = self._closing.wait(_SYNC_SECONDS)
            if synced != self._size:
                synced = self._size
                try:
                    os.fsync(self._file.fileno())
                except OSError as error:
                    self._sync_error = error
