"""The results of a batch so far, on disk, so that memory stays flat and a kill loses nothing."""

import json
import sqlite3
from collections.abc import Iterable
from pathlib import Path
from typing import Any, Self

from eax.errors import InputError

Record = dict[str, Any]


class Ledger:
    """Records by the key of their work. Failures are forgotten on opening, to be tried again."""

    def __init__(self, path: Path) -> None:
        self._path = path
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            self._db = sqlite3.connect(path, timeout=0)
            for setting in ("locking_mode = EXCLUSIVE", "journal_mode = WAL", "synchronous = 1"):
                self._db.execute(f"PRAGMA {setting}")
            with self._db:
                self._db.execute("CREATE TABLE IF NOT EXISTS results (key PRIMARY KEY, ok, record)")
                self._db.execute("DELETE FROM results WHERE NOT ok")
        except sqlite3.Error as error:
            if "locked" in str(error):
                raise InputError(f"The same batch is running already: it holds {path}.") from None
            raise InputError(f"The batch cannot keep its results in {path}: {error}.") from None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, _: object, error: BaseException | None, __: object) -> None:
        self._db.close()
        if isinstance(error, sqlite3.Error):
            raise OSError(f"The batch cannot keep its results in {self._path}: {error}.") from None

    def __contains__(self, key: bytes) -> bool:
        return bool(self._db.execute("SELECT 1 FROM results WHERE key = ?", [key]).fetchone())

    def get(self, key: bytes) -> Record | None:
        row = self._db.execute("SELECT record FROM results WHERE key = ?", [key]).fetchone()
        return row and json.loads(row[0])

    def add(self, records: Iterable[tuple[bytes, Record]]) -> None:
        """All at once, or none."""
        rows = [(key, record["error"] is None, json.dumps(record)) for key, record in records]
        with self._db:
            self._db.executemany("INSERT OR REPLACE INTO results VALUES (?, ?, ?)", rows)

    def discard(self) -> None:
        """For when the results are safe elsewhere."""
        self._db.close()
        self._path.unlink()
