"""The shortest tour that any run has found for an instance, cached by content."""

import json
import math
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from eax.formats.paths import user_path
from eax.formats.text import PathName, warn_about
from eax.problem.instance import Instance
from eaxtune.cache import CACHE_VARIABLE, cache_folder
from eaxtune.locks import acquire_lock

FORMAT = 1
_LOCK_SECONDS = 30


class Entry(NamedTuple):
    """A tour of 0-based row numbers, and its length in the user's units."""

    length: int | float
    tour: NDArray[np.int64]
    settled: bool
    """Enough runs were made for the length to serve as a target."""
    proved: bool = False


class BestKnown:
    """A folder with one file per instance, which any number of processes may share.

    A length is always measured on the stored tour, so a damaged file cannot give a false target.
    """

    def __init__(self, folder: PathName | None = None) -> None:
        self.folder = (user_path(folder) if folder else cache_folder()) / f"best-known-{FORMAT}"
        self._unsaved: dict[str, Entry] = {}

    def path(self, instance: Instance) -> Path:
        """Where the tour of `instance` is kept."""
        return self.folder / f"{instance.hash}.json"

    def get(self, instance: Instance) -> Entry | None:
        """The best tour so far that keeps to existing roads, if there is one."""
        if instance.hash in self._unsaved:
            return self._unsaved[instance.hash]
        try:
            stored = json.loads(self.path(instance).read_bytes())
            entry = _entry(instance, stored["tour"], stored["settled"] is True)
            entry = entry._replace(proved=stored.get("proved") is True)
        except (OSError, ValueError, LookupError, TypeError):
            return None
        return entry if math.isfinite(entry.length) else None

    def offer(
        self, instance: Instance, tour: ArrayLike, *, settled: bool = False, proved: bool = False
    ) -> Entry:
        """Keep `tour` if it is the shortest so far, and return the best. Settled stays settled."""
        entry = _entry(instance, tour, settled or proved)._replace(proved=proved)
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            lock = acquire_lock(self.folder / "lock", _LOCK_SECONDS)
            try:
                entry = self._merged(instance, entry)
                self._write(instance, entry)
            finally:
                lock.release()
        except OSError as error:
            if not self._unsaved:
                advice = f"Set {CACHE_VARIABLE} to a folder that can be written."
                warn_about(
                    self.folder, f"Tours are not cached: {error.strerror or error}. {advice}"
                )
            entry = self._unsaved[instance.hash] = self._merged(instance, entry)
        return entry

    def _merged(self, instance: Instance, new: Entry) -> Entry:
        old = self.get(instance) or new
        best = new if new.length < old.length else old
        proved = any(each.proved and each.length == best.length for each in (old, new))
        return best._replace(settled=old.settled or new.settled, proved=proved)

    def _write(self, instance: Instance, entry: Entry) -> None:
        """Readers take no lock, so the file is replaced in one step."""
        stored = {"format": FORMAT, **entry._asdict(), "tour": entry.tour.tolist()}
        temporary = self.path(instance).with_suffix(".tmp")
        temporary.write_text(json.dumps(stored), encoding="utf-8")
        temporary.replace(self.path(instance))
        self._unsaved.pop(instance.hash, None)


def _entry(instance: Instance, tour: ArrayLike, settled: bool) -> Entry:
    return Entry(instance.length(tour), np.array(tour, dtype=np.int64), settled)
