"""Several solvers in one comparison."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from eax.errors import InputError
from eax.parameters import Parameter
from eax.problem.instance import Instance
from eaxtune.solvers.outside.program import SOLVER_KEY, Program, ProgramConfig
from eaxtune.solvers.outside.solver import OutsideSolver
from eaxtune.solvers.solver import ConfigSource, Configuration, Outcome, RunLimits, Solver

_WHICH = Parameter(name=SOLVER_KEY, vanilla="", meaning="the program that runs in place of EAX")


@dataclass(frozen=True, eq=False)
class SolverSet:
    """EAX with programs beside it. A configuration of a program holds that program's name."""

    embedded: Solver
    outside: Mapping[str, OutsideSolver]

    def __getattr__(self, name: str) -> Any:
        if name == "embedded":  # while it is being unpickled
            raise AttributeError(name)
        return getattr(self.embedded, name)

    @property
    def parameters(self) -> Mapping[str, Parameter]:
        theirs = {k: v for each in self.outside.values() for k, v in each.parameters.items()}
        return {SOLVER_KEY: _WHICH, **theirs, **self.embedded.parameters}

    @property
    def programs(self) -> Mapping[str, Program]:
        return {name: each.program for name, each in self.outside.items()}

    def as_program(self, config: Configuration) -> ProgramConfig | None:
        name = config.changes().get(SOLVER_KEY)
        return None if name is None else self._program(name).as_program(config)

    def configuration(self, values: Mapping[str, object]) -> Configuration:
        if SOLVER_KEY not in values:
            return self.embedded.configuration(values)
        return replace(self._program(values[SOLVER_KEY]).configuration(values), among_others=True)

    def load(self, source: ConfigSource) -> Configuration:
        if isinstance(source, Mapping) and SOLVER_KEY in source:
            return self.configuration(source)
        return self.embedded.load(source)

    def run(
        self, instance: Instance, config: Configuration, seed: int, limits: RunLimits
    ) -> Outcome:
        name = config.changes().get(SOLVER_KEY)
        solver = self.embedded if name is None else self._program(name)
        return solver.run(instance, config, seed, limits)

    def _program(self, name: object) -> OutsideSolver:
        if name not in self.outside:
            raise InputError(f"These values are for the program {name}. Name it with --solver.")
        return self.outside[str(name)]
