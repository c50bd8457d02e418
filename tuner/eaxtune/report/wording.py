"""Results in plain words."""

import shlex
from collections.abc import Iterable, Mapping, Sequence

from eax.parameters import Value
from eaxtune.instances.split import MIN_TEST_INSTANCES
from eaxtune.optima.findings import Finding
from eaxtune.runs.solver import Configuration, Solver, config_name, differing_values
from eaxtune.text import counted

_NAMES_SHOWN = 5


def differing_rows(configs: Sequence[Configuration]) -> list[tuple[Value, ...]]:
    """Each parameter in which any differs from the first: its name, and then all their values."""
    changed = {name for config in configs for name in differing_values(configs[0], config)}
    values = [config.to_dict() for config in configs]
    return [(name, *(each[name] for each in values)) for name in values[0] if name in changed]


def solve_line(config: Configuration, solver: Solver) -> str:
    """The command that solves with `config`, and needs no file."""
    if (name := config_name(config, solver)) in solver.presets:
        return f"eaxtune solve FILE --config {name}"
    return tuned_line(as_arguments(config.changes()))


def tuned_line(options: str) -> str:
    """The command for a tuned configuration, which counts on the restarts that a cutoff brings."""
    return f"eaxtune solve FILE {options} --cutoff SECONDS"


def as_arguments(values: Mapping[str, Value]) -> str:
    """Options of `solve`. They start from vanilla, since its default may change with a release."""
    pairs = (shlex.quote(f"{name}={value}") for name, value in values.items())
    return " ".join(["--config vanilla", *(f"--set {pair}" for pair in pairs)])


def interval_text(interval: tuple[float, float] | None) -> str:
    """A confidence interval, or a dash where there is none."""
    return "-" if interval is None else f"{interval[0]:.2f} to {interval[1]:.2f}"


def verdict_text(
    verdict: str, speedup: float, interval: tuple[float, float] | None, instances: int
) -> str:
    """What a validation on held-out instances has shown, and no more."""
    spread = f"95% interval {interval_text(interval)}"
    where = f"On {instances} held-out instances"
    if verdict == "better":
        return f"{where} it is {speedup:.2f} times as fast as the baseline ({spread})."
    if verdict == "worse":
        return f"{where} it is slower than the baseline: a speed-up of {speedup:.2f} ({spread})."
    measured = f"{where} the speed-up is {speedup:.2f} ({spread})"
    if instances < MIN_TEST_INSTANCES:
        return (
            f"{measured}, but the test is underpowered: a verdict needs {MIN_TEST_INSTANCES} test "
            f"instances, or {2 * MIN_TEST_INSTANCES} in all when they are split in half."
        )
    return f"{measured}, which could be luck. More instances or a larger budget may settle it."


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
