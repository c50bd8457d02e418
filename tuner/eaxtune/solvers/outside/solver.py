"""A program or a function behind the solver's seam."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from os import PathLike
from typing import Any, Protocol

from eax.engine.strategies.strategy import RunProfile
from eax.errors import InputError, did_you_mean
from eax.formats.configurations import PROGRAM, read_document
from eax.formats.paths import user_path
from eax.formats.text import blaming
from eax.parameters import Parameter
from eax.problem.instance import Instance
from eaxtune.solvers.embedded import EMBEDDED
from eaxtune.solvers.outside.posing import has_coordinates
from eaxtune.solvers.outside.program import SOLVER_KEY, Program, ProgramConfig, parameters_of
from eaxtune.solvers.outside.watching import Watched
from eaxtune.solvers.solver import (
    CannotRun,
    ConfigSource,
    Configuration,
    Outcome,
    RunLimits,
    Values,
)

DEFAULTS = "defaults"


class Launch(Protocol):
    """A command or a function."""

    def prepare(self) -> None:
        """In a worker, before anything is timed."""

    def __call__(self, instance: Instance, values: Values, seed: int, limits: RunLimits) -> Watched:
        """Make one run, or raise `Crashed`."""


@dataclass(frozen=True, eq=False)
class OutsideSolver:
    """One that comes from a run folder has no `launch`, so it can run nothing."""

    name: str
    program: Program
    launch: Launch | None = field(default=None, repr=False)
    own_space: Any = field(default=None, repr=False)

    version = 2
    initial_configs: Sequence[Configuration] = field(default=(), init=False, repr=False)
    specialists: Sequence[Configuration] = field(default=(), init=False, repr=False)
    proves_targets = False
    embedded = EMBEDDED

    @cached_property
    def parameters(self) -> Mapping[str, Parameter]:
        return parameters_of(self.program)

    @cached_property
    def default(self) -> ProgramConfig:
        return ProgramConfig(self.name, self.program, {})

    @property
    def presets(self) -> Mapping[str, ProgramConfig]:
        """Without tuning, a user gets the defaults."""
        return {DEFAULTS: self.default, "auto": self.default}

    def worth_tuning(
        self, runs: Collection[RunProfile], baseline: Configuration
    ) -> Mapping[str, Parameter]:
        return {}

    def stand_in(self, config: Configuration, runs: Collection[RunProfile]) -> Configuration:
        return config

    def target_attempts(self, instance: Instance) -> Sequence[Configuration]:
        return ()

    def target_seconds(self, cities: int) -> float:
        return EMBEDDED.target_seconds(cities)

    @property
    def programs(self) -> Mapping[str, Program]:
        return {self.name: self.program}

    def as_program(self, config: Configuration) -> ProgramConfig | None:
        """A selector is none."""
        return config if isinstance(config, ProgramConfig) else None

    def configuration(self, values: Mapping[str, object]) -> ProgramConfig:
        if (name := values.get(SOLVER_KEY, self.name)) != self.name:
            raise InputError(f"These values are for the program {name}, not for {self.name}.")
        return self.default.replace(**{key: values[key] for key in values if key != SOLVER_KEY})

    def load(self, source: ConfigSource) -> ProgramConfig:
        if isinstance(source, Mapping):
            return self.configuration(source)
        if source == DEFAULTS:
            return self.default
        if not isinstance(source, str | PathLike) or source in EMBEDDED.presets:
            shown = source if isinstance(source, str) else "That"
            raise InputError(
                f"{shown} is a configuration of EAX, but the solver is {self.name}. "
                "`compare` sets the two side by side."
            )
        if not user_path(source).exists():
            hint = did_you_mean(str(source), [DEFAULTS])
            raise InputError(f"'{source}' is no preset of {self.name} and no file. {hint}")
        document = read_document(source)
        with blaming(source):
            return self.configuration(_values_in(document))

    def prepare(self) -> None:
        if self.launch is not None:
            self.launch.prepare()

    def run(
        self, instance: Instance, config: Configuration, seed: int, limits: RunLimits
    ) -> Outcome:
        if self.launch is None:
            raise CannotRun(f"A run folder cannot start {self.name}. Name it with --solver.")
        values = self.load(config).own_values()
        for key, refused in self.program.needs_coordinates.items():
            if values[key] in refused and not has_coordinates(instance):
                raise CannotRun(
                    f"{self.name} needs coordinates for {key} = {values[key]}, but it gets "
                    f"{instance.name} as a matrix."
                )
        watched = self.launch(instance, values, seed, limits)
        return Outcome(
            tour=watched.tour,
            length=watched.length,
            config=config,
            seconds=watched.seconds,
            wall_seconds=watched.wall_seconds,
            work=0.0,
            trace=watched.trace,
            capped=watched.capped,
        )


def program_named_in(document: Mapping[str, Any]) -> object:
    """The program that a file of values says it is for, or None."""
    return _values_in(document).get(SOLVER_KEY)


def _values_in(document: Mapping[str, Any]) -> dict[str, Any]:
    others = ("format", "config", "provenance", PROGRAM)
    values = {key: document[key] for key in document if key not in others}
    if isinstance(program := document.get(PROGRAM), dict) and "name" in program:
        values[SOLVER_KEY] = program["name"]
    return values | document.get("config", {})
