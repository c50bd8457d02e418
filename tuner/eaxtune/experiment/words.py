"""Results in plain words."""

import shlex
from collections.abc import Mapping, Sequence

from eax.config import PRESETS, Config, Value
from eaxtune.scoring.statistics import MIN_TEST_INSTANCES


def config_name(config: Config) -> str:
    """The preset's name if it is one, and else its id."""
    return next((name for name, preset in PRESETS.items() if preset.id == config.id), config.id)


def differences(baseline: Config, config: Config) -> dict[str, tuple[Value, Value]]:
    """The old and new value of each parameter that differs and has an effect."""
    old, new = baseline.to_dict(), config.to_dict()
    active = baseline.changes() | config.changes()
    return {
        name: (old[name], new[name]) for name in old if name in active and old[name] != new[name]
    }


def differing_rows(configs: Sequence[Config]) -> list[tuple[Value, ...]]:
    """Each parameter in which any differs from the first: its name, and then all their values."""
    changed = {name for config in configs for name in differences(configs[0], config)}
    values = [config.to_dict() for config in configs]
    return [(name, *(each[name] for each in values)) for name in values[0] if name in changed]


def solve_line(config: Config) -> str:
    """The command that solves with `config`, and needs no file."""
    if (name := config_name(config)) in PRESETS:
        return f"eaxtune solve FILE --config {name}"
    return tuned_line(as_arguments(config.changes()))


def tuned_line(options: str) -> str:
    """The command for a tuned configuration, which counts on the restarts that a cutoff brings."""
    return f"eaxtune solve FILE {options} --cutoff SECONDS"


def as_arguments(values: Mapping[str, Value]) -> str:
    """Options of `solve`. They start from vanilla, since its default may change with a release."""
    pairs = (shlex.quote(f"{name}={value}") for name, value in values.items())
    return " ".join(["--config vanilla", *(f"--set {pair}" for pair in pairs)])


def counted(count: int, noun: str) -> str:
    """Such as "1 run" and "1,200 runs"."""
    return f"{count:,} {noun}" + ("" if count == 1 else "es" if noun.endswith("s") else "s")


def counts_text(counts: Mapping[str, int]) -> str:
    """Such as "20 table, 4 best-known", without the kinds that do not occur."""
    return ", ".join(f"{count} {name}" for name, count in counts.items() if count)


def range_text(low: float, high: float) -> str:
    """Such as "500 to 1000", or just "500"."""
    return str(low) if low == high else f"{low} to {high}"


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
