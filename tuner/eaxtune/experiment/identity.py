"""What a run folder is tied to, and which folder a command means when it names none."""

import glob
import hashlib
import json
import os
import re
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from eax.errors import InputError
from eaxtune.experiment.renewal import is_outdated, would_go_on
from eaxtune.instances.member import Member
from eaxtune.scenario.scenario import Scenario, search_space
from eaxtune.store.folder import as_stored, read_state
from eaxtune.store.state import Side, State, StoredInstance

_RESULTS = Path("results")
_DIGITS = 6


def identity(scenario: Scenario) -> dict[str, Any]:
    """What must not change in any command's folder. A cutoff that is left out is the folder's."""
    settings, held_out = scenario.settings, {member.hash for member in scenario.test}
    instances = [row_of(m, "test" if m.hash in held_out else "train") for m in scenario.members]
    return {
        "clock": settings.clock,
        "threads": settings.threads,
        "programs": settings.solver.programs,
        "scored_by": settings.objective,
        **({} if settings.cutoff is None else {"cutoff": settings.cutoff}),
        "seed": settings.seed,
        "gap": settings.gap,
        "baseline": settings.baseline.changes(),
        "instances": instances,
    }


def row_of(member: Member, side: Side) -> StoredInstance:
    """What a folder stores of it."""
    cities = member.instance.cities
    return StoredInstance(
        name=member.name, hash=member.hash, label=member.label, cities=cities, split=side
    )


def with_space(scenario: Scenario) -> dict[str, Any]:
    """What a search is tied to. The space goes by parameter, so that a refusal can name one."""
    return search_space(scenario).stored()


def folder_key(blank: State, scenario: Scenario, pinned: Mapping[str, Any]) -> str:
    """It differs whenever one folder could not hold both scenarios."""
    targets = filter(None, (member.target for member in scenario.members))
    listed = [target.length for target in targets if not target.is_computed]
    text = json.dumps([as_stored(blank, pinned), listed], sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:_DIGITS]


def folder_stem(command: str, scenario: Scenario) -> Path:
    """The default folder of a tuning, and the start of that of any other command."""
    if not os.access(_RESULTS if _RESULTS.exists() else ".", os.W_OK):
        raise InputError("Cannot write results/ in this folder. Choose another with --out.")
    name = "-".join([scenario.name, *scenario.settings.solver.programs])
    stem = command + "-" + re.sub(r"[^\w.-]+", "_", name)[:80]
    return _RESULTS / stem


def default_folder(blank: State, scenario: Scenario, pinned: Mapping[str, Any]) -> Path:
    """A tuning has one folder, so that a changed resume is refused and not started afresh."""
    stem, key = folder_stem(blank.command, scenario).name, folder_key(blank, scenario, pinned)
    if blank.command == "tune":
        return _RESULTS / stem
    folders = sorted(_RESULTS.glob(f"{glob.escape(stem)}-{'?' * _DIGITS}"))
    states = {folder: state for folder in folders if (state := begun_state(folder))}
    same = [folder for folder, state in states.items() if state.key == key]
    same += [
        folder
        for folder, state in states.items()
        if is_outdated(state, scenario) and would_go_on(state, scenario, pinned)
    ]
    return same[0] if same else _RESULTS / f"{stem}-{key}"


def begun_state(folder: Path | None) -> State | None:
    """A folder that cannot be read is refused when it is opened."""
    with suppress(InputError):
        if folder is not None and (state := read_state(folder)).instances:
            return state
    return None
