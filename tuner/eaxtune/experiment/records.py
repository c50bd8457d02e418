"""A run folder as it is read afterwards: once, without its lock, and however early it stopped."""

import json
import math
import shlex
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Generic, TypeVar, cast

import pandas as pd

from eaxtune.optima.findings import goal
from eaxtune.scoring.objective import Objective, objective_with
from eaxtune.solvers.solver import Configuration, Solver
from eaxtune.store.folder import SCENARIO, read_runs, read_state
from eaxtune.store.record import Run
from eaxtune.store.state import S, SearchState, State, StudyState
from eaxtune.store.tables import runs_table

SUMMARY = "summary.json"
SUMMARY_FORMAT = 1

T = TypeVar("T", bound=State)


@dataclass(frozen=True)
class Records(Generic[S]):
    """`state` is what scenario.toml holds, and `runs` is the journal."""

    path: Path
    state: S
    runs: list[Run]
    solver: Solver

    @staticmethod
    def read(path: Path, solver: Solver | None = None) -> "Records":
        """The journal comes first, so that the state covers all its runs while more come in."""
        solver = solver or read_state(path).solver
        runs = read_runs(path, solver)
        return Records(path, read_state(path), runs, solver)

    def of(self, kind: type[T]) -> "Records[T] | None":
        """The same records, if they are those of such a folder."""
        return cast("Records[T]", self) if isinstance(self.state, kind) else None

    @property
    def command(self) -> str:
        """The command that owns the folder."""
        return self.state.command

    @property
    def objective(self) -> Objective:
        """What the runs are scored by."""
        return objective_with(self.state.scored_by, self.state.gap)

    @property
    def name(self) -> str:
        """The scenario's name."""
        return self.state.name or self.path.resolve().name

    @property
    def cutoff(self) -> float:
        """It is known before any run but the pilot's."""
        assert self.state.cutoff is not None
        return self.state.cutoff

    @property
    def margin(self) -> float:
        """The least gain that matters."""
        return self.objective.margin if self.state.margin is None else self.state.margin

    @property
    def baseline(self) -> Configuration:
        """What speed-ups are over."""
        return self.solver.configuration(self.state.baseline)

    @property
    def unit(self) -> str:
        """What the times are in."""
        return "work s" if self.state.clock == "work" else "CPU s"

    @cached_property
    def current(self) -> list[Run]:
        """The runs of the folder's search version that aimed at the targets now in force."""
        goals = {row.hash: goal(row.length, self.state.gap) for row in self.state.targets}
        runs = (run for run in self.runs if run.search_version == self.state.search_version)
        return [run for run in runs if run.target in (None, goals.get(run.instance_hash))]

    @cached_property
    def best_lengths(self) -> dict[str, float]:
        """The shortest known for each instance: its target's, or that of any run."""
        best = {row.hash: float(row.length) for row in self.state.targets}
        for run in self.runs:
            length = math.inf if run.length is None else run.length
            best[run.instance_hash] = min(length, best.get(run.instance_hash, math.inf))
        return best

    def cost(self, run: Run, objective: Objective | None = None) -> float:
        """Above the best length, under the folder's objective unless told."""
        objective, best = objective or self.objective, self.best_lengths[run.instance_hash]
        cutoff = self.state.cutoff if run.capped else None
        return objective.above_best(objective.cost(run, cutoff), best)

    def phase(self, name: str) -> list[Run]:
        """The current runs of one phase."""
        return [run for run in self.current if run.phase == name]

    def searches(self) -> dict[str, list["Records[SearchState]"]]:
        """A study's searches that have begun, by the name of the configuration they look for."""
        planned = self.state.search_folders if isinstance(self.state, StudyState) else {}
        return {
            name: [
                cast("Records[SearchState]", Records.read(self.path / folder, self.solver))
                for folder in folders
                if (self.path / folder / SCENARIO).exists()
            ]
            for name, folders in planned.items()
        }

    def runs_table(self) -> pd.DataFrame:
        """One row a run, with a mark on those that count no more."""
        current = set(map(id, self.current))
        superseded = pd.Series([id(run) not in current for run in self.runs], dtype=bool)
        return runs_table(self.runs, self.solver).assign(superseded=superseded)

    def quoted(self, *parts: str) -> str:
        """The folder, or a file in it, for a shell."""
        return shlex.quote(str(self.path.joinpath(*parts)))


def read_summary(folder: Path) -> dict[str, Any] | None:
    """The file is derived, so a missing or damaged one only means that there is none."""
    try:
        return dict(json.loads((folder / SUMMARY).read_bytes()))
    except (OSError, ValueError, TypeError):
        return None
