"""Results in plain words."""

import math
import shlex
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple, Self

from eax.parameters import Value
from eaxtune.experiment.paired import Score
from eaxtune.experiment.records import Records
from eaxtune.instances.split import MIN_TEST_INSTANCES
from eaxtune.optima.findings import Finding
from eaxtune.report.measures import TIMES, Measure
from eaxtune.report.programs import use_of
from eaxtune.scenario.durations import show
from eaxtune.scoring.objective import OBJECTIVES
from eaxtune.solvers.outside.program import ProgramConfig
from eaxtune.solvers.solver import Configuration, Solver, config_name, differing_values
from eaxtune.store.state import State
from eaxtune.text import counted

_NAMES_SHOWN = 5


def differing_rows(configs: Sequence[Configuration]) -> list[tuple[Value, ...]]:
    """Each parameter in which any differs from the first: its name, and then all their values."""
    changed = {name for config in configs for name in differing_values(configs[0], config)}
    values = [config.to_dict() for config in configs]
    names = dict.fromkeys(name for each in values for name in each if name in changed)
    return [(name, *(each.get(name, "") for each in values)) for name in names]


class Usage(NamedTuple):
    """What `solve` must be told, so that it runs as a folder's runs did."""

    deadline: float | None = None
    threads: int = 1
    open: bool = False

    @classmethod
    def of(cls, state: State) -> Self:
        timed = OBJECTIVES[state.scored_by].needs_target
        return cls(None if timed else state.cutoff, state.threads, state.open)

    def line(self, options: str, cutoff: str = "SECONDS") -> str:
        """A tuned configuration counts on the restarts or the plan that a cutoff brings."""
        cutoff = f"{self.deadline:g}" if self.deadline else cutoff
        words = [f"--cutoff {cutoff}"] * bool(cutoff) + ["--open"] * self.open
        words += [f"--threads {self.threads}"] * (self.threads > 1)
        return " ".join(["eaxtune solve FILE", options, *words])

    def line_with_file(self, config: Configuration, file: str) -> str:
        """The command that solves with `config`, which is exported to the quoted `file`."""
        return (
            use_of(config) if isinstance(config, ProgramConfig) else self.line(f"--config {file}")
        )

    def line_for(self, config: Configuration, solver: Solver) -> str:
        """The command that solves with `config`, and needs no file."""
        if isinstance(config, ProgramConfig):
            return use_of(config)
        if (name := config_name(config, solver)) in solver.presets:
            return self.line(f"--config {name}", cutoff="")
        return self.line(as_arguments(config.changes()))


def as_arguments(values: Mapping[str, Value]) -> str:
    """Options of `solve`. They start from vanilla, since its default may change with a release."""
    pairs = (shlex.quote(f"{name}={value}") for name, value in values.items())
    return " ".join(["--config vanilla", *(f"--set {pair}" for pair in pairs)])


def baseline_name(folder: Records, config: Configuration) -> str:
    """Such as "vanilla EAX", for a sentence."""
    if isinstance(config, ProgramConfig):
        return "the baseline" if config.own_changes() else f"the defaults of {config.name}"
    name = config_name(config, folder.solver)
    if name == "auto":
        return "the preset auto"
    return f"{name} EAX" if name in folder.solver.presets else "the baseline"


def verdict_text(measure: Measure, verdict: str, row: object, instances: int) -> str:
    """What a validation on held-out instances has shown, and no more."""
    where, spread = f"On {instances} held-out instances", measure.spread(row)
    effect = measure.effect_text(measure.effect(row))
    if math.isnan(measure.effect(row)):
        return f"{where} neither it nor the baseline reached a target."
    if verdict == "better":
        return f"{where} {measure.of('it')} {measure.claim(row, 'the baseline')}."
    if verdict == "worse":
        how_much = f"a {measure.effect_name} of {effect} ({spread})"
        return f"{where} it is {measure.worse} than the baseline: {how_much}."
    measured = f"{where} the {measure.effect_name} is {effect} ({spread})"
    if instances < MIN_TEST_INSTANCES:
        return (
            f"{measured}, but the test is underpowered: a verdict needs {MIN_TEST_INSTANCES} test "
            f"instances, or {2 * MIN_TEST_INSTANCES} in all when they are split in half."
        )
    return f"{measured}, which could be luck. More instances or a larger budget may settle it."


def catch_up_text(seconds: float | None, matched: bool | None, deadline: float) -> list[str]:
    """A sentence on the time that the baseline needs for tours as short, if that was measured."""
    if seconds is None:
        return []
    about = "about" if matched else "more than"
    return [
        f"To match them, the baseline needs {about} {show(seconds)}, which is "
        f"{seconds / deadline:.2g} times the deadline."
    ]


def all_tied(measure: Measure, excesses: Iterable[float | None]) -> list[str]:
    """A sentence, if every run at a deadline ended at the best length known."""
    if measure is TIMES or any(excesses):
        return []
    return [
        "Every run ended at the best length known: the deadline is so long that nothing differs. "
        "Shorten it, or use --objective par10."
    ]


def doubted_targets(findings: Iterable[Finding]) -> list[str]:
    """A sentence on the targets in force that no run is known to reach, if there are any."""
    names = [finding.instance for finding in findings if not finding.replaced]
    if not names:
        return []
    shown = ", ".join(names[:_NAMES_SHOWN]) + ", ..." * (len(names) > _NAMES_SHOWN)
    return [
        f"This rests on {counted(len(names), 'target')} that may be wrong ({shown}). Misses "
        "there count against every configuration, which can hide a real difference."
    ]


def lengths_tell_more(measure: Measure, scores: Sequence[Score]) -> bool:
    """Where most runs time out, their times are mostly penalties."""
    solved, runs = sum(each.solved for each in scores), sum(each.runs for each in scores)
    return measure is TIMES and 2 * solved < runs
