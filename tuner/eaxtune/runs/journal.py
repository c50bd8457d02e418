"""The journal: an append-only file with one line a run, and the one source of truth."""

import codecs
import json
import os
import threading
from contextlib import suppress
from pathlib import Path
from typing import Self

from eax.errors import InputError
from eaxtune.runs.journal_lines import decode, encode
from eaxtune.runs.record import Key, Run
from eaxtune.runs.storage import writing

_SYNC_SECONDS = 1.0


def read_journal(path: Path) -> list[Run]:
    """The runs in the order written. Safe while another process appends."""
    return list(_parse(path)[0].values())


def _parse(path: Path) -> tuple[dict[Key, Run], int, bool]:
    """The runs, the number of bytes that hold them, and whether those lack their line end."""
    try:
        data = path.read_bytes()
    except FileNotFoundError:
        data = b""
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from error
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        raise InputError(f"{path} was saved as UTF-16. Save it as UTF-8 again.")
    runs: dict[Key, Run] = {}
    size = 0
    for number, line in enumerate(data.splitlines(keepends=True), start=1):
        if line.removeprefix(codecs.BOM_UTF8).strip():
            try:
                parsed = json.loads(line.decode("utf-8-sig"))
            except (ValueError, RecursionError):
                if not data[size + len(line) :].strip():
                    break  # a torn last line
                raise _damage(path, number, "it is not valid JSON") from None
            try:
                run = decode(parsed)
            except ValueError as error:
                raise _damage(path, number, str(error).rstrip(".")) from None
            runs.setdefault(run.key, run)
        size += len(line)
    return runs, size, size > 0 and data[size - 1 : size] != b"\n"


def _damage(path: Path, number: int, cause: str) -> InputError:
    return InputError(
        f"{path}, line {number} cannot be read: {cause}. Nothing was changed. "
        "If the line is damaged, delete it, and its run is made again."
    )


class Journal:
    """The writing end, for the process that holds the folder's lock.

    A line reaches the operating system before `append` returns, so it survives any kill. A
    thread syncs to the disk every second, so a slow disk never keeps workers waiting.
    """

    def __init__(self, path: Path) -> None:
        self._path = path
        self.runs, self._size, self._unterminated = _parse(path)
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

    def append(self, run: Run) -> None:
        """Add a line, whole or not at all."""
        line = b"\n" * self._unterminated + encode(run)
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
        self.runs[run.key] = run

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
