"""Going on in a folder that an earlier release wrote, whose times do not compare with today's."""

import logging
import shutil
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from eaxtune.experiment.records import SUMMARY
from eaxtune.runs.results import RESULTS
from eaxtune.scenario.builtin import builtin_spaces
from eaxtune.scenario.scenario import Scenario, search_space
from eaxtune.store.differences import differences_text
from eaxtune.store.folder import (
    SCENARIO,
    TRAJECTORY,
    RunFolder,
    as_stored,
    read_incumbent,
    read_state,
    refuse_differences,
    write_state,
)
from eaxtune.store.state import FORMAT, SpaceState, State, TestedState
from eaxtune.store.storage import writing

log = logging.getLogger("eaxtune")

_LASTING = {
    *("command", "clock", "threads", "scored_by", "cutoff", "gap", "name", "targets"),
    *("origin", "budget", "max_runs", "tuner", "search_folders"),
}
"""The fields that owe nothing to the runs, or to what the release shipped."""


def is_outdated(state: State, scenario: Scenario) -> bool:
    """Whether it has to be renewed before it gets another run."""
    version = scenario.settings.solver.version
    return bool(state.instances) and (
        state.folder_format < FORMAT or state.search_version < version
    )


def would_go_on(state: State, scenario: Scenario, pinned: Mapping[str, Any]) -> bool:
    """Whether this is the command that made the outdated folder."""
    chosen = state.pilot and state.pilot.proposed_cutoff
    same_cutoff = scenario.cutoff is not None or state.cutoff in (None, chosen)
    return same_cutoff and not differences_text(*_comparable(state, scenario, pinned))


def refuse_another_scenario(
    path: Path, state: State, scenario: Scenario, pinned: Mapping[str, Any]
) -> None:
    """As `RunFolder.pin` would, but for what releases change."""
    refuse_differences(path, *_comparable(state, scenario, pinned))


def renew(folder: RunFolder, scenario: Scenario, pinned: Mapping[str, Any]) -> None:
    """Keep a copy, and begin again with the targets and the incumbents. The journals stay.

    A stored target may be that of a tour with a missing road, so those instances lose theirs.
    The folder's own state changes last, so a renewal that is interrupted is made again.
    """
    state, solver = folder.state, scenario.settings.solver
    refuse_another_scenario(folder.path, state, scenario, pinned)
    copy = folder.path / f"version-{state.search_version}"
    _keep_copy(folder.path, copy)
    wanted = as_stored(state, pinned)
    for search in folder.path.glob(f"searches/*/{SCENARIO}"):
        _begin_again(search.parent, solver.version, {"programs": wanted["programs"]})
    for pattern in ("targets", "searches/*/targets"):
        for attempts in folder.path.glob(f"{pattern}/{SCENARIO}"):
            _begin_again(attempts.parent, solver.embedded.version, {})
    whole = {member.hash for member in scenario.members if member.instance.no_road is None}
    wanted["targets"] = [row.model_dump() for row in state.targets if row.hash in whole]
    folder.state = _begin_again(folder.path, solver.version, wanted)
    searched = isinstance(state, SpaceState)
    how = "goes on from its best configurations, with its whole budget" if searched else "goes on"
    log.info(
        f"{folder.path} was made by an earlier release, whose times do not compare with today's. "
        f"It {how}. The earlier runs stay in the journal as superseded, and {copy} is the folder "
        "as it was."
    )


def _comparable(
    state: State, scenario: Scenario, pinned: Mapping[str, Any]
) -> tuple[dict[str, Any], dict[str, Any]]:
    """What is stored and what is wanted, without `auto`, the built-in spaces and solver files."""
    settings, stored, wanted = scenario.settings, state.to_dict(), as_stored(state, pinned)
    for each in (stored, wanted):
        each["programs"] = list(each["programs"])
        each.pop("space_rules", None)
    if isinstance(state, SpaceState) and (name := search_space(scenario).name) in builtin_spaces():
        stored["space"], wanted["space"] = state.space_name or name, name
    auto = settings.solver.presets["auto"].changes()
    wanted = {key: value for key, value in wanted.items() if value != auto or not stored.get(key)}
    for row, member in zip(wanted["instances"], scenario.members, strict=True):
        if member.hash_in_degrees in state.hashes():  # as release 0.1 measured places
            row["hash"] = member.hash_in_degrees
    listed = {m.name: m.target.length for m in scenario.members if m.target and m.target.is_typed}
    stored["listed_targets"] = {name: state.listed_targets.get(name) for name in listed}
    return stored, wanted | {"listed_targets": listed}


def _keep_copy(folder: Path, copy: Path) -> None:
    if not copy.exists():
        draft = folder / ".version"
        ignored = shutil.ignore_patterns(".*", "version-*")
        with writing(copy):
            shutil.copytree(folder, draft, symlinks=True, ignore=ignored, dirs_exist_ok=True)
            draft.rename(copy)


def _begin_again(folder: Path, version: int, pinned: Mapping[str, Any]) -> State:
    old = read_state(folder)
    if (old.folder_format, old.search_version) == (FORMAT, version):
        return old
    new = {key: value for key, value in old.to_dict().items() if key in _LASTING}
    if isinstance(old, SpaceState):
        new["carried_over"] = read_incumbent(folder, old)
    if isinstance(old, TestedState):
        new["earlier_looks"] = old.looks_taken - (old.origin.looks if old.origin else 0)
    for name in (SUMMARY, RESULTS):
        (folder / name).unlink(missing_ok=True)
    head = {"folder_format": FORMAT, "search_version": version}
    state = write_state(folder, type(old), head | new | dict(pinned))
    (folder / TRAJECTORY).unlink(missing_ok=True)  # only now, since it held the incumbent
    return state
