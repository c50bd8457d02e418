"""The run folder: whose it is, who is using it, and what scenario its runs belong to."""

import time
import tomllib
from collections.abc import Collection, Iterator, Mapping
from os import PathLike
from pathlib import Path
from typing import Any, Self

import tomli_w
from filelock import FileLock, Timeout

from eax.config import SEARCH_VERSION
from eax.errors import InputError
from eax.formats.toml import read_toml
from eaxtune.runs.journal import read_journal
from eaxtune.runs.journal_lines import decode
from eaxtune.runs.record import Run
from eaxtune.runs.storage import TEMPORARY_PREFIX, write_atomically, writing

FORMAT = 1
SCENARIO = "scenario.toml"
JOURNAL = "runs.jsonl"
_LOCK = ".eaxtune.lock"
_LITTER = {_LOCK, ".DS_Store", "Thumbs.db", "desktop.ini", "lost+found"}
_NAMES = {"search_version": "the solver version (search_version)"}
_DIFFERENCES_SHOWN = 5
_STALE_SECONDS = 60  # a younger temporary file may be a report that is being written


def read_scenario(folder: str | PathLike[str]) -> dict[str, Any]:
    """What a run folder's scenario.toml holds. Needs no lock."""
    path = Path(folder) / SCENARIO
    if not Path(folder).is_dir():
        raise InputError(f"{folder} is not a run folder: there is no such folder.")
    if not path.is_file():
        raise InputError(f"{folder} is not a run folder: it has no {SCENARIO}.")
    scenario = read_toml(path)
    version = scenario.get("folder_format")
    if not isinstance(version, int):
        raise InputError(f"{folder} is not a run folder: eaxtune did not write its {SCENARIO}.")
    if version > FORMAT:
        raise InputError(f"{path}: folder_format {version} needs a newer eaxtune.")
    return scenario


def read_runs(folder: str | PathLike[str]) -> list[Run]:
    """A run folder's runs so far, in the order written. Needs no lock."""
    read_scenario(folder)
    return list(read_journal(Path(folder) / JOURNAL, decode).values())


class RunFolder:
    """A context manager that creates or reopens a run folder, and holds its lock.

    The lock is the operating system's, so it ends with the process. scenario.toml is the first
    visible file and appears atomically, so a folder is always either as good as empty or ours.
    """

    def __init__(self, path: str | PathLike[str]) -> None:
        self.path = Path(path)
        self.journal = self.path / JOURNAL
        self.scenario: dict[str, Any] = {}

    def __enter__(self) -> Self:
        with writing(self.path):
            self._stored()  # before the lock file is put into a stranger's folder
            self.path.mkdir(parents=True, exist_ok=True)
            self._lock = FileLock(self.path / _LOCK, thread_local=False)
            try:
                self._lock.acquire(blocking=False)
            except Timeout:
                raise InputError(
                    f"{self.path} is in use by another eaxtune process. "
                    "Wait for it, or choose another --out."
                ) from None
        try:
            self.scenario = self._stored()
            for leftover in self.path.glob(f"{TEMPORARY_PREFIX}*.tmp"):
                if leftover.stat().st_mtime < time.time() - _STALE_SECONDS:
                    leftover.unlink(missing_ok=True)
            version = self.scenario.get("folder_format", FORMAT)
            self.pin({"folder_format": version, "search_version": SEARCH_VERSION})
        except BaseException:
            self._lock.release()
            raise
        return self

    def __exit__(self, *error: object) -> None:
        self._lock.release()

    def pin(self, settings: Mapping[str, Any], free: Collection[str] = ()) -> None:
        """Tie the folder to `settings`, or refuse, naming what differs from the stored ones.

        A top-level key that is not stored yet is added, so settings can be pinned as they become
        known. Top-level keys in `free` may change. None stands for an absent key.
        """
        new = tomllib.loads(tomli_w.dumps(_storable(settings)))
        differences = [
            difference
            for key in settings
            if key in self.scenario and key not in free
            for difference in _differences(_NAMES.get(key, key), self.scenario[key], new.get(key))
        ]
        if differences:
            shown, rest = differences[:_DIFFERENCES_SHOWN], differences[_DIFFERENCES_SHOWN:]
            raise InputError(
                f"Cannot resume {self.path}: {'; '.join(shown)}"
                f"{f'; and {len(rest)} more' if rest else ''}. "
                "Go back to the earlier settings, or choose another --out."
            )
        kept = {key: old for key, old in self.scenario.items() if key in new or key not in settings}
        if kept | new != self.scenario:
            write_atomically(self.path / SCENARIO, tomli_w.dumps(kept | new))
            self.scenario = kept | new

    def _stored(self) -> dict[str, Any]:
        if not self.path.exists():
            return {}
        if not self.path.is_dir():
            raise InputError(f"{self.path} is a file, not a folder. Choose another --out.")
        names = {entry.name for entry in self.path.iterdir()} - _LITTER
        if all(name.startswith(TEMPORARY_PREFIX) for name in names):
            return {}
        try:
            return read_scenario(self.path)
        except InputError as error:
            raise InputError(f"{error} It was left as it is; choose another --out.") from None


def _storable(value: Any) -> Any:
    """Without what TOML lacks: None, paths, numpy scalars and undecodable file names."""
    if isinstance(value, Mapping):
        return {_storable(str(k)): _storable(v) for k, v in value.items() if v is not None}
    if isinstance(value, list | tuple):
        return [_storable(item) for item in value]
    if isinstance(value, str | PathLike):
        return str(value).encode(errors="backslashreplace").decode()
    return value.item() if hasattr(value, "item") else value


def _differences(key: str, old: Any, new: Any) -> Iterator[str]:
    if old == new:
        return
    if _named(old) and _named(new):
        by_name = [{item["name"]: item for item in items} for items in (old, new)]
        found = list(_differences(key, *by_name))
        yield from found or [f"{key} is in another order"]
    elif isinstance(old, dict) and isinstance(new, dict):
        for name in old | new:
            yield from _differences(f"{key}.{name}", old.get(name), new.get(name))
    elif old is None:
        yield f"{key} is new"
    elif new is None:
        yield f"{key} is gone"
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new) > 4:
        for index, pair in enumerate(zip(old, new, strict=True)):
            yield from _differences(f"{key}[{index}]", *pair)
    else:
        yield f"{key} was {_brief(old)} and is now {_brief(new)}"


def _named(items: Any) -> bool:
    """Whether this is a list of tables with names, which say more than their positions."""
    return isinstance(items, list) and all(
        isinstance(item, dict) and isinstance(item.get("name"), str) for item in items
    )


def _brief(value: Any) -> str:
    text = repr(value)
    return text if len(text) <= 70 else f"{text[:67]}..."
