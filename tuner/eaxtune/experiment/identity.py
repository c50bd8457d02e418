"""What a run folder belongs to, and which folder a command means when it names none."""

import glob
import hashlib
import os
import re
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple, cast

from eax.errors import InputError
from eaxtune.scenario.scenario import Scenario, as_stored, search_space
from eaxtune.solvers.solver import Solver
from eaxtune.store.folder import read_state
from eaxtune.store.jsontext import to_json
from eaxtune.store.lineup import programs_of
from eaxtune.store.state import IMPLIED, FolderState, ObjectiveName, StoredInstance

Pinned = Callable[[Scenario, Solver], FolderState]
"""What a command ties its folder to, besides the scenario."""

_RESULTS = Path("results")
_DIGITS = 6


class Identity(NamedTuple):
    """A scenario and a solver as one folder knows them, and what must not change in it."""

    scenario: Scenario
    solver: Solver
    pinned: FolderState


def identity_in(folder: Path | None, scenario: Scenario, pinned: Pinned) -> Identity:
    """A folder that has begun keeps its `auto` and its built-in space, whatever ships now."""
    solver, state = scenario.settings.solver, begun_state(folder)
    if state is not None and state.programs == programs_of(solver):  # or else it is refused
        solver = solver.with_auto(solver.configuration(state.auto))
        scenario = as_stored(scenario, state)
    return Identity(scenario, solver, _of_scenario(scenario) | pinned(scenario, solver))


def folder_stem(command: str, scenario: Scenario) -> Path:
    """The default folder of a tuning, and the start of that of any other command."""
    if not os.access(_RESULTS if _RESULTS.exists() else ".", os.W_OK):
        raise InputError("Cannot write results/ in this folder. Choose another with --out.")
    name = "-".join([scenario.name, *programs_of(scenario.settings.solver)])
    stem = command + "-" + re.sub(r"[^\w.-]+", "_", name)[:80]
    return _RESULTS / stem


def default_folder(command: str, scenario: Scenario, pinned: Pinned) -> Path:
    """A tuning has one folder, so that a changed resume is refused and not started afresh."""
    stem = folder_stem(command, scenario).name
    if command == "tune":
        return _RESULTS / stem
    for folder in sorted(_RESULTS.glob(f"{glob.escape(stem)}-{'?' * _DIGITS}")):
        with suppress(InputError):
            if folder.name.endswith(_digest(identity_in(folder, scenario, pinned))):
                return folder
    return _RESULTS / f"{stem}-{_digest(identity_in(None, scenario, pinned))}"


def with_space(scenario: Scenario, _: Solver) -> FolderState:
    """What a search is tied to. The space goes by parameter, so that a refusal can name one."""
    space, seeds = search_space(scenario), scenario.settings.test_seeds
    state = FolderState(space_name=space.name, **space.stored())
    return state | FolderState(test_seeds=seeds) if seeds else state


def begun_state(folder: Path | None) -> FolderState | None:
    """A folder that cannot be read is refused when it is opened."""
    with suppress(InputError):
        if folder is not None and (state := read_state(folder)).instances:
            return state
    return None


def _of_scenario(scenario: Scenario) -> FolderState:
    """A cutoff that is left out is the folder's own."""
    settings, held_out = scenario.settings, {member.hash for member in scenario.test}
    instances = [
        StoredInstance(
            name=member.name,
            hash=member.hash,
            label=member.label,
            cities=member.instance.cities,
            split="test" if member.hash in held_out else "train",
        )
        for member in scenario.members
    ]
    state = FolderState(
        seed=settings.seed,
        gap=settings.gap,
        baseline=settings.baseline.changes(),
        instances=instances,
        threads=settings.threads,
        scored_by=cast(ObjectiveName, settings.objective),
        programs=programs_of(settings.solver),
    )
    return state if settings.cutoff is None else state | FolderState(cutoff=settings.cutoff)


def _digest(identity: Identity) -> str:
    scenario, values = identity.scenario, identity.pinned.to_dict()
    values.pop("space_name", None)
    for key, default in FolderState().model_dump(include=IMPLIED).items():
        if values[key] == default:
            del values[key]
    targets = filter(None, (member.target for member in scenario.members))
    listed = [target.length for target in targets if target.kind != "best-known"]
    text = to_json(values | {"clock": scenario.settings.clock, "listed": listed})
    return hashlib.sha256(text.encode()).hexdigest()[:_DIGITS]
