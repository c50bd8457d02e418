"""An earlier folder's runs: the copy that a new folder keeps, and those that a search may use."""

import logging
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

from eax.errors import InputError, InputWarning
from eaxtune.experiment.experiment import Experiment
from eaxtune.experiment.pilot import PILOT
from eaxtune.lineage.origin import ALL_CLASSES, read_earlier, search_paths
from eaxtune.scenario.scenario import search_space
from eaxtune.scoring.objective import OBJECTIVES, share_runs
from eaxtune.search.loop import Prior
from eaxtune.solvers.solver import Configuration, Solver, Values
from eaxtune.store.differences import differences_text
from eaxtune.store.folder import JOURNAL
from eaxtune.store.journal import read_journal, write_journal
from eaxtune.store.journal_lines import decode, encode
from eaxtune.store.record import Run
from eaxtune.store.state import Origin, SpaceState, TestedState
from eaxtune.text import counted

log = logging.getLogger("eaxtune")

FOLDER = "earlier"
"""It has a journal for each of the origin's searches."""
SearchName = tuple[str, int]
"""A class's label, and a repetition."""
_CONDITIONS = {"search_version", "clock", "threads", "cutoff", "gap", "programs"}
"""Runs under other values of these are other runs. A cutoff can change how the solver searches."""


def copy_earlier_runs(experiment: Experiment[TestedState], earlier: Path | None) -> None:
    """Once, before any run. Only instances that are for training in both folders count."""
    origin, solver = experiment.state.origin, experiment.solver
    if origin is None or all(path.exists() for path in _copies(experiment.path, origin).values()):
        return
    copies = _copies(experiment.path, origin)
    runs: dict[SearchName, list[Run]] = {name: [] for name in copies}
    if earlier is None:
        _warn(f"{origin.path} went before its runs were copied, so not all of them are reused.")
    elif cause := _incomparable(state := read_earlier(earlier), experiment.state):
        _warn(f"No run of {earlier} is reused: {cause}.")
    else:
        shared = set(state.hashes("train")).intersection(experiment.state.hashes("train"))
        for name in runs:
            runs[name] = _worth_keeping(_runs_of(earlier, state, name, solver), shared, state)
    for name, path in copies.items():
        if not path.exists():
            write_journal(path, map(encode, runs[name]))


class Inheritance:
    """What the searches of one folder begin with."""

    def __init__(self, owner: Experiment[TestedState]) -> None:
        self._owner, self._origin = owner, owner.state.origin
        self._reused: dict[Path, list[Run]] = {}

    @property
    def reused(self) -> list[Run]:
        """Each run that any search was last given, once."""
        return list({run.key: run for runs in self._reused.values() for run in runs}.values())

    def prior(self, search: Experiment[SpaceState], name: SearchName | None = None) -> Prior:
        """A search of a study goes on from its namesake, and a tuning from all."""
        carried = search.state.carried_over
        if (origin := self._origin) is None:
            return Prior(self._within(search, carried))
        known = {(each.label, each.repetition): each.incumbent for each in origin.searches}
        choices = carried, known.get(name) if name else None, origin.incumbent
        incumbent = self._within(search, next((each for each in choices if each is not None), None))
        copied = _copied_runs(self._owner.path, origin, name, self._owner.solver)
        usable = _in_scope(search, self._timed_alike(copied))

        def runs() -> list[Run]:
            self._reused[search.path] = [run for run in usable if _has_its_target(run, search)]
            return self._reused[search.path]

        log.info(f"Reusing {counted(len(runs()), 'run')} of {origin.path}.")
        return Prior(incumbent, runs, origin.generation)

    def _within(self, search: Experiment, values: Values | None) -> Configuration | None:
        if values is None:
            return None
        try:
            incumbent = search_space(search.scenario).project(search.solver.configuration(values))
        except InputError:  # of another solver
            incumbent = None
        if incumbent is None:
            _warn("The earlier incumbent lies outside today's space, so it does not race.")
        return incumbent

    def _timed_alike(self, runs: list[Run]) -> list[Run]:
        """CPU times count only from the kinds of processor that today's pilot ran on."""
        if not runs or self._owner.settings.clock == "work":
            return runs
        ours = {run.cpu_model for run in self._owner.runner.runs(PILOT)}
        if foreign := {run.cpu_model for run in runs} - ours:
            _warn(f"CPU times from another processor ({min(foreign)}) are not reused.")
        return [run for run in runs if run.cpu_model in ours]


def _in_scope(search: Experiment, runs: Iterable[Run]) -> list[Run]:
    """Of its search version, on its training instances, and with values that it could propose."""
    space, train = search_space(search.scenario), set(search.state.hashes("train"))

    @cache
    def is_inside(config: Configuration) -> bool:
        return config.id in {each.id for each in (space.baseline, space.project(config)) if each}

    current = (run for run in runs if run.search_version == search.solver.version)
    return [run for run in current if run.instance_hash in train and is_inside(run.config)]


def _has_its_target(run: Run, search: Experiment) -> bool:
    """A target may change during the search."""
    return run.target is None or run.target == search.targets.goal(run.instance_hash)


def _incomparable(earlier: TestedState, today: TestedState) -> str:
    if not share_runs(earlier.scored_by, today.scored_by):
        return f"the objective was {earlier.scored_by} and is now {today.scored_by}"
    conditions = _CONDITIONS - ({"gap"} if OBJECTIVES[today.scored_by].whole_call else set())
    old, new = (
        state.model_dump(include=conditions, exclude_none=True) for state in (earlier, today)
    )
    return differences_text(old, new)


def _runs_of(folder: Path, state: TestedState, name: SearchName, solver: Solver) -> list[Run]:
    """What that search began with, and what it added."""
    runs = []
    if state.origin is not None:
        namesake = name if state.command == "study" else None
        runs += _copied_runs(folder, state.origin, namesake, solver)
    return runs + _read(search_paths(folder, state)[name] / JOURNAL, solver)


def _worth_keeping(runs: Sequence[Run], shared: set[str], state: TestedState) -> list[Run]:
    """A crash says little of a configuration, and a pilot may have had a cutoff of its own."""
    return [
        replace(run, tour=None, spent={})
        for run in runs
        if run.instance_hash in shared
        and run.status != "crashed"
        and (run.capped or run.cutoff == state.cutoff)
    ]


def _copies(folder: Path, origin: Origin) -> dict[SearchName, Path]:
    return {
        (search.label, search.repetition): folder / FOLDER / f"{place:02}.jsonl"
        for place, search in enumerate(origin.searches)
    }


def _copied_runs(
    folder: Path, origin: Origin, name: SearchName | None, solver: Solver
) -> list[Run]:
    """Repetitions share no runs, since a study measures how much they differ."""
    copies = _copies(folder, origin)
    if name is not None:
        path = copies.get(name) or copies.get((ALL_CLASSES, name[1]))
        copies = {name: path} if path else {}
    runs = (run for path in copies.values() for run in _read(path, solver))
    return list({run.key: run for run in runs}.values())


def _read(journal: Path, solver: Solver) -> list[Run]:
    return list(read_journal(journal, partial(decode, solver)).values())


def _warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=3)
