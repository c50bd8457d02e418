"""The run folder: whose it is, who is using it, and what scenario its runs belong to."""

import json
import time
from collections.abc import Mapping
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any, Generic, Self, cast

import tomli_w
from filelock import Timeout
from pydantic import ValidationError

from eax.errors import InputError
from eax.formats.toml import read_toml
from eaxtune.locks import MARKER_SUFFIX, acquire_lock
from eaxtune.solvers.solver import Solver, Values
from eaxtune.store.differences import differences_text
from eaxtune.store.journal import read_journal
from eaxtune.store.journal_lines import decode
from eaxtune.store.migration import from_format_1
from eaxtune.store.record import Run
from eaxtune.store.state import FORMAT, STATES, S, SpaceState, State
from eaxtune.store.storage import DRAFTS, write_atomically, writing

SCENARIO = "scenario.toml"
JOURNAL = "runs.jsonl"
TRAJECTORY = "trajectory.json"
LOCK = ".eaxtune.lock"
_LITTER = {LOCK, LOCK + MARKER_SUFFIX, ".DS_Store", "Thumbs.db", "desktop.ini", "lost+found"}
_STALE_SECONDS = 60  # a younger temporary file may be a report that is being written


def read_state(folder: str | PathLike[str]) -> State:
    """What a run folder's scenario.toml holds. Needs no lock."""
    path = Path(folder) / SCENARIO
    if not Path(folder).is_dir():
        raise InputError(f"{folder} is not a run folder: there is no such folder.")
    if not path.is_file():
        raise InputError(f"{folder} is not a run folder: it has no {SCENARIO}.")
    document = read_toml(path)
    version = document.get("folder_format")
    if not isinstance(version, int):
        raise InputError(f"{folder} is not a run folder: eaxtune did not write its {SCENARIO}.")
    if version > FORMAT:
        raise InputError(f"{path}: folder_format {version} needs a newer eaxtune.")
    kind = STATES.get(str(document.get("command")), State)
    try:
        return kind.model_validate(from_format_1(document, kind) if version == 1 else document)
    except ValidationError as error:
        fault = error.errors()[0]
        key = ".".join(map(str, fault["loc"]))
        raise InputError(f"{path} is damaged at '{key}': {fault['msg']}.") from None


def read_runs(folder: str | PathLike[str], solver: Solver | None = None) -> list[Run]:
    """A run folder's runs so far, in the order written. Needs no lock."""
    state = read_state(folder)
    solver = solver or state.solver
    return list(read_journal(Path(folder) / JOURNAL, partial(decode, solver)).values())


def read_incumbent(folder: Path, state: SpaceState) -> Values | None:
    """A search's last choice, or else the configuration that leads it."""
    if state.incumbent is not None:
        return state.incumbent
    try:
        return dict(json.loads((folder / TRAJECTORY).read_bytes())["points"][-1]["config"])
    except (OSError, ValueError, LookupError, TypeError):
        return state.carried_over


class RunFolder(Generic[S]):
    """A context manager that creates or reopens a run folder, and holds its lock.

    scenario.toml is the first visible file and appears atomically, so a folder is always either as
    good as empty or ours.
    """

    def __init__(self, path: str | PathLike[str], blank: S) -> None:
        """`blank` is the state of a new folder. Another command's folder is refused."""
        self.path = Path(path)
        self.journal = self.path / JOURNAL
        self.state = blank

    def __enter__(self) -> Self:
        with writing(self.path):
            self._stored()  # before the lock file is put into a stranger's folder
            self.path.mkdir(parents=True, exist_ok=True)
            try:
                self._lock = acquire_lock(self.path / LOCK)
            except Timeout as held:
                raise InputError(
                    f"{self.path} is in use by another eaxtune process. Wait for it, or choose "
                    "another --out. If no host runs one, a file system without locks has kept "
                    f"its marker: delete {held.lock_file}."
                ) from None
        try:
            self.state = self._stored()
            for leftover in self.path.glob(DRAFTS):
                if leftover.stat().st_mtime < time.time() - _STALE_SECONDS:
                    leftover.unlink(missing_ok=True)
            if not (self.path / SCENARIO).exists():
                head = {"folder_format": FORMAT, "command": self.state.command}
                self.state = write_state(self.path, type(self.state), head | self.state.to_dict())
        except BaseException:
            self._lock.release()
            raise
        return self

    def __exit__(self, *error: object) -> None:
        self._lock.release()

    def pin(self, **settings: Any) -> None:
        """Tie the folder to `settings`, or refuse, naming what differs from the stored ones.

        A field that is not stored yet is added, so settings can be pinned as they become known.
        """
        refuse_differences(self.path, self.state.to_dict(), as_stored(self.state, settings))
        self.note(**settings)

    def note(self, **changes: Any) -> None:
        """Store fields that may change. None removes one."""
        stored = self.state.to_dict()
        document = _storable(stored | dict.fromkeys(changes)) | as_stored(self.state, changes)
        if document != stored:
            self.state = write_state(self.path, type(self.state), document)

    def _stored(self) -> S:
        if not self.path.exists():
            return self.state
        if not self.path.is_dir():
            raise InputError(f"{self.path} is a file, not a folder. Choose another --out.")
        names = {entry.name for entry in self.path.iterdir()} - _LITTER
        if all(Path(name).match(DRAFTS) for name in names):
            return self.state
        try:
            stored = read_state(self.path)
        except InputError as error:
            raise InputError(f"{error} It was left as it is; choose another --out.") from None
        refuse_differences(self.path, {"command": stored.command}, {"command": self.state.command})
        return cast(S, stored)


def write_state(folder: Path, kind: type[S], document: Mapping[str, Any]) -> S:
    """Replace scenario.toml. The caller holds the folder's lock."""
    state = kind.model_validate(document := _storable(document))
    write_atomically(folder / SCENARIO, tomli_w.dumps(document))
    return state


def as_stored(state: State, fields: Mapping[str, Any]) -> dict[str, Any]:
    """Some of the fields of such a state, as its file would hold them."""
    if unknown := fields.keys() - type(state).model_fields.keys():
        raise TypeError(f"{type(state).__name__} has no field {min(unknown)!r}.")
    given = {name: value for name, value in fields.items() if value is not None}
    return _storable(state.model_validate(given).to_dict())


def refuse_differences(folder: Path, stored: Mapping[str, Any], wanted: Mapping[str, Any]) -> None:
    """In the keys that both have."""
    if differences := differences_text(stored, wanted):
        raise InputError(
            f"Cannot resume {folder}: {differences}. "
            "Go back to the earlier settings, or choose another --out."
        )


def _storable(value: Any) -> Any:
    """Without what TOML lacks: None, paths, numpy scalars and undecodable file names."""
    if isinstance(value, Mapping):
        return {_storable(str(k)): _storable(v) for k, v in value.items() if v is not None}
    if isinstance(value, list | tuple):
        return [_storable(item) for item in value]
    if isinstance(value, str | PathLike):
        return str(value).encode(errors="backslashreplace").decode()
    return value.item() if hasattr(value, "item") else value
