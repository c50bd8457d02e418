"""Several solvers in one run folder, and which of them a stored folder has."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

from eax.errors import InputError
from eax.parameters import Parameter
from eax.problem.instance import Instance
from eaxtune.solvers.embedded import EMBEDDED
from eaxtune.solvers.outside.program import SOLVER_KEY, Program, ProgramConfig
from eaxtune.solvers.outside.solver import OutsideSolver
from eaxtune.solvers.solver import ConfigSource, Configuration, Outcome, RunLimits, Solver
from eaxtune.store.state import State

_WHICH = Parameter(name=SOLVER_KEY, vanilla="", meaning="the program that runs in place of EAX")


@dataclass(frozen=True, eq=False)
class Lineup:
    """`ours` with programs beside it. A configuration of a program holds that program's name."""

    ours: Solver
    programs: Mapping[str, OutsideSolver]

    def __getattr__(self, name: str) -> Any:
        if name == "ours":  # while it is being unpickled
            raise AttributeError(name)
        return getattr(self.ours, name)

    @property
    def parameters(self) -> Mapping[str, Parameter]:
        theirs = {k: v for each in self.programs.values() for k, v in each.parameters.items()}
        return {SOLVER_KEY: _WHICH, **theirs, **self.ours.parameters}

    def with_auto(self, auto: Configuration) -> Self:
        return replace(self, ours=self.ours.with_auto(auto))

    def configuration(self, values: Mapping[str, object]) -> Configuration:
        if SOLVER_KEY not in values:
            return self.ours.configuration(values)
        return self.load(self._program(values[SOLVER_KEY]).configuration(values))

    def load(self, source: ConfigSource) -> Configuration:
        if isinstance(source, ProgramConfig):
            return replace(self._program(source.name).load(source), among_others=True)
        return self.ours.load(source)

    def run(
        self, instance: Instance, config: Configuration, seed: int, limits: RunLimits
    ) -> Outcome:
        solver = self._program(config.name) if isinstance(config, ProgramConfig) else self.ours
        return solver.run(instance, config, seed, limits)

    def _program(self, name: object) -> OutsideSolver:
        if name not in self.programs:
            raise InputError(f"These values are for the program {name}. Name it with --solver.")
        return self.programs[str(name)]


def outside_solvers(solver: Solver) -> Mapping[str, OutsideSolver]:
    """Those that `solver` is or holds, by name."""
    if isinstance(solver, OutsideSolver):
        return {solver.name: solver}
    return solver.programs if isinstance(solver, Lineup) else {}


def programs_of(solver: Solver) -> dict[str, Program]:
    """What a run folder stores of them."""
    return {name: each.program for name, each in outside_solvers(solver).items()}


def target_solver(solver: Solver) -> Solver:
    """The one that computes targets. A program's word for them would not do."""
    if isinstance(solver, Lineup):
        return solver.ours
    return EMBEDDED if isinstance(solver, OutsideSolver) else solver


def stored_solver(state: State) -> Solver:
    """It reads a folder's configurations, and starts no program."""
    programs = {name: OutsideSolver(name, each) for name, each in state.programs.items()}
    if not programs:
        return EMBEDDED
    if state.command == "compare":
        return Lineup(EMBEDDED, programs)
    return next(iter(programs.values()))
