"""Write the pinned runs. Run it with release 0.1.0 installed: see tests/fixtures/README.md."""

import json

import eax
from tests.released.pinned_runs import PINS, instance_named, outcome

PRESETS = ("vanilla", "only-complete", "ratio-based", "auto")
OTHER_KINDS = ("matrix-60", "geo-70", "duplicates-110", "fractions-60", "ties-80", "space-60")
OTHER_VALUES = (
    {"selection": "greedy", "stage2": "off", "restart_growth": 1.5},
    {"selection": "distance", "stage2": "guided", "neighbors": 3, "tabu_iterations": 5},
    {"first_tours": "nearest", "repair": "promising", "elites": 3, "population_exponent": 0.3},
    {"filter": "ratio", "ratio_threshold": 1.15, "offspring_stage1": 4, "offspring_stage2": 7},
)


def cases():
    """Each run's instance, configuration, seed and limits."""
    target = eax.solve(instance_named("uniform-200"), "vanilla").length
    for preset in PRESETS:
        for seed in (1, 2):
            yield "uniform-200", preset, seed, {"target": target, "cutoff": 0.5}
            yield "uniform-60", preset, seed, {"cutoff": 0.05}
            yield "uniform-120", preset, seed, {}
        for name in OTHER_KINDS:
            yield name, preset, 3, {}
        yield "uniform-8", preset, 0, {}
    for name in ("uniform-200", "uniform-1000", "matrix-200", "geo-200", "duplicates-250"):
        yield name, "auto", 4, {"cutoff": 0.15}
    yield "uniform-200", "auto", 4, {}
    yield "uniform-3000", "auto", 4, {"cutoff": 0.3}
    yield "uniform-10000", "auto", 4, {"cutoff": 0.1}
    yield "uniform-1000", "vanilla", 4, {"cutoff": 0.3}
    for values in OTHER_VALUES:
        small = {"population": 12, "stagnation": 100, **values}
        yield "uniform-200", small, 5, {"cutoff": 0.06}
        yield "ties-80", small, 5, {"cutoff": 0.02}


def pin(name, source, seed, limits):
    preset = source if isinstance(source, str) else None
    given = eax.Config.load(preset) if preset else eax.Config(**source)
    readings, ran = outcome(name, given, seed, limits)
    return {
        "instance": name,
        "hash": instance_named(name).hash,
        "preset": preset,
        "seed": seed,
        "limits": limits,
        "given": given.changes(),
        "ran": ran.changes(),
        "id": ran.id,
        "readings": readings,
    }


if __name__ == "__main__":
    PINS.write_text("".join(json.dumps(pin(*case)) + "\n" for case in cases()))
