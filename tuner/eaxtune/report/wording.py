"""Configurations in plain words, and the commands that use them."""

import shlex
from collections.abc import Mapping, Sequence
from typing import NamedTuple, Self

from eax.parameters import Value
from eaxtune.experiment.records import Records
from eaxtune.report.programs import use_of
from eaxtune.scoring.objective import OBJECTIVES
from eaxtune.solvers.solver import Configuration, Solver, config_name, differing_values, matters
from eaxtune.store.state import State


def differing_rows(configs: Sequence[Configuration]) -> list[tuple[Value, ...]]:
    """Each parameter in which any differs from the first: its name, and then all their values.

    A configuration on which it has no effect shows none.
    """
    changed = {name for config in configs for name in differing_values(configs[0], config)}
    values = [config.to_dict() for config in configs]
    names = dict.fromkeys(name for each in values for name in each if name in changed)

    def shown(config: Configuration, name: str) -> Value:
        others = (each.get(name, "") for each in values)
        read = name in config.changes() or any(matters(config, name, own) for own in others)
        return config.to_dict().get(name, "") if read else ""

    return [(name, *(shown(config, name) for config in configs)) for name in names]


class Usage(NamedTuple):
    """What `solve` must be told, so that it runs as a folder's runs did."""

    deadline: float | None = None
    threads: int = 1
    open: bool = False
    stops_by_itself: bool = False

    @classmethod
    def of(cls, state: State) -> Self:
        objective = OBJECTIVES[state.scored_by]
        deadline = state.cutoff if objective.has_deadline else None
        return cls(deadline, state.threads, state.open, objective.whole_call)

    def line(self, options: str, cutoff: str = "SECONDS") -> str:
        """A tuned configuration counts on the restarts or the plan that a cutoff brings."""
        cutoff = f"{self.deadline:g}" if self.deadline else cutoff
        words = [f"--cutoff {cutoff}"] * (bool(cutoff) and not self.stops_by_itself)
        words += ["--open"] * self.open
        words += [f"--threads {self.threads}"] * (self.threads > 1)
        return " ".join(["eaxtune solve FILE", options, *words])

    def line_with_file(self, config: Configuration, solver: Solver, file: str) -> str:
        """The command that solves with `config`, which is exported to the quoted `file`."""
        program = solver.as_program(config)
        return self.line(f"--config {file}") if program is None else use_of(program)

    def line_for(self, config: Configuration, solver: Solver) -> str:
        """The command that solves with `config`, and needs no file."""
        if (program := solver.as_program(config)) is not None:
            return use_of(program)
        if (name := config_name(config, solver)) in solver.presets:
            return self.line(f"--config {name}", cutoff="")
        return self.line(as_arguments(config.changes()))


def as_arguments(values: Mapping[str, Value]) -> str:
    """Options of `solve`. They start from vanilla, since its default may change with a release."""
    pairs = (shlex.quote(f"{name}={value}") for name, value in values.items())
    return " ".join(["--config vanilla", *(f"--set {pair}" for pair in pairs)])


def baseline_name(folder: Records, config: Configuration) -> str:
    """Such as "vanilla EAX", for a sentence."""
    if (program := folder.solver.as_program(config)) is not None:
        return "the baseline" if program.own_changes() else f"the defaults of {program.name}"
    name = config_name(config, folder.solver)
    if name == "auto":
        return "the preset auto"
    return f"{name} EAX" if name in folder.solver.presets else "the baseline"


def compare_line(folder: Records, reference: Configuration, file: str) -> str:
    """The command that tests the export in the quoted `file` on other instances."""
    state, have = folder.state, config_name(reference, folder.solver)
    if state.programs or have not in folder.solver.presets:
        have = "BASELINE"
    words = [f"eaxtune compare MORE-INSTANCES --config {have} --config {file}"]
    words += ["--solver SOLVER"] * bool(state.programs) + ["--open"] * state.open
    words += [f"--objective {state.scored_by} --cutoff {folder.cutoff:g} --clock {state.clock}"]
    words += [f"--gap {state.gap:g}"] * bool(state.gap)
    words += [f"--threads {state.threads}"] * (state.threads > 1)
    return " ".join([*words, f"--margin {100 * folder.margin:g}%"])
