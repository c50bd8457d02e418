"""The run folder: whose it is, who is using it, and what scenario its runs belong to."""

import time
from collections.abc import Mapping
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any, Self

import tomli_w
from filelock import FileLock, Timeout
from pydantic import ValidationError

from eax.errors import InputError
from eax.formats.toml import read_toml
from eaxtune.solvers.solver import Solver
from eaxtune.store.differences import differences_text
from eaxtune.store.journal import read_journal
from eaxtune.store.journal_lines import decode
from eaxtune.store.lineup import stored_solver
from eaxtune.store.record import Run
from eaxtune.store.state import FORMAT, IMPLIED, FolderState
from eaxtune.store.storage import TEMPORARY_PREFIX, write_atomically, writing

SCENARIO = "scenario.toml"
JOURNAL = "runs.jsonl"
_LOCK = ".eaxtune.lock"
_LITTER = {_LOCK, ".DS_Store", "Thumbs.db", "desktop.ini", "lost+found"}
_STALE_SECONDS = 60  # a younger temporary file may be a report that is being written


def read_state(folder: str | PathLike[str]) -> FolderState:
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
    try:
        return FolderState.model_validate(document)
    except ValidationError as error:
        fault = error.errors()[0]
        key = ".".join(map(str, fault["loc"]))
        raise InputError(f"{path} is damaged at '{key}': {fault['msg']}.") from None


def read_runs(folder: str | PathLike[str], solver: Solver | None = None) -> list[Run]:
    """A run folder's runs so far, in the order written. Needs no lock."""
    state = read_state(folder)
    solver = solver or stored_solver(state)
    return list(read_journal(Path(folder) / JOURNAL, partial(decode, solver)).values())


class RunFolder:
    """A context manager that creates or reopens a run folder, and holds its lock.

    The lock is the operating system's, so it ends with the process. scenario.toml is the first
    visible file and appears atomically, so a folder is always either as good as empty or ours.
    """

    def __init__(self, path: str | PathLike[str]) -> None:
        self.path = Path(path)
        self.journal = self.path / JOURNAL
        self.state = FolderState()

    def __enter__(self) -> Self:
        with writing(self.path):
            self._stored()  # before the lock file is put into a stranger's folder
            self.path.mkdir(parents=True, exist_ok=True)
            self._lock = FileLock(self.path / _LOCK, thread_local=False)
            try:
                self._lock.acquire(blocking=False)
            except Timeout:
                raise InputError(
                    f"{self.path} is in use by another eaxtune process. Wait for it, or choose "
                    "another --out. If no host runs one, a file system without locks has kept "
                    f"its marker: delete {self.path / _LOCK}."
                ) from None
        try:
            self.state = self._stored()
            for leftover in self.path.glob(f"{TEMPORARY_PREFIX}*.tmp"):
                if leftover.stat().st_mtime < time.time() - _STALE_SECONDS:
                    leftover.unlink(missing_ok=True)
            self.note(FolderState(folder_format=self.state.folder_format))
        except BaseException:
            self._lock.release()
            raise
        return self

    def __exit__(self, *error: object) -> None:
        self._lock.release()

    def pin(self, settings: FolderState) -> None:
        """Tie the folder to `settings`, or refuse, naming what differs from the stored ones.

        A field that is not stored yet is added, so settings can be pinned as they become known.
        """
        stored = self.state.to_dict()
        stored.pop("space_name", None)  # the same space may come from another file
        if self.state.instances:
            stored = self.state.model_dump(include=IMPLIED) | stored
        wanted = {key: _storable(value) for key, value in settings.to_dict().items()}
        if differences := differences_text(stored, wanted):
            raise InputError(
                f"Cannot resume {self.path}: {differences}. "
                "Go back to the earlier settings, or choose another --out."
            )
        self.note(settings)

    def note(self, changes: FolderState) -> None:
        """Store fields that may change. None removes one."""
        document = _storable((self.state | changes).to_dict())
        if not document.get("programs"):
            document.pop("programs", None)
        if document != self.state.to_dict():
            write_atomically(self.path / SCENARIO, tomli_w.dumps(document))
            self.state = FolderState.model_validate(document)

    def _stored(self) -> FolderState:
        if not self.path.exists():
            return FolderState()
        if not self.path.is_dir():
            raise InputError(f"{self.path} is a file, not a folder. Choose another --out.")
        names = {entry.name for entry in self.path.iterdir()} - _LITTER
        if all(name.startswith(TEMPORARY_PREFIX) for name in names):
            return FolderState()
        try:
            return read_state(self.path)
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
