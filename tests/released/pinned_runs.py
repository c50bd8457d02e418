"""The instances of the pinned runs, and what is recorded of a run."""

import hashlib
import json
import random
from functools import cache
from pathlib import Path

import eax

PINS = Path(__file__).parents[1] / "fixtures" / "release-0.1" / "pinned-runs.jsonl"


@cache
def instance_named(name):
    """An instance such as `uniform-200`. Python promises the same `random()` in every version."""
    kind, size = name.split("-")
    cities, draw = int(size), random.Random(name).random

    def points(count, side, axes=2):
        return [[int(side * draw()) for _ in range(axes)] for _ in range(count)]

    match kind:
        case "uniform":
            return eax.Instance.from_points(points(cities, 100_000), scale=1)
        case "fractions":
            return eax.Instance.from_points([(draw(), draw()) for _ in range(cities)])
        case "ties":
            return eax.Instance.from_points(points(cities, 30), "MAN_2D", scale=1)
        case "space":
            return eax.Instance.from_points(points(cities, 1000, axes=3), scale=1)
        case "duplicates":
            places = points(cities - 45, 10_000)
            piled = places + places[:20] + 25 * places[-1:]
            return eax.Instance.from_points(piled, scale=1)
        case "geo":
            degrees = [
                (x // 60 + x % 60 / 100, y // 60 + y % 60 / 100) for x, y in points(cities, 4000)
            ]
            return eax.Instance.from_points(degrees, "GEO")
        case "matrix":
            half = points(cities, 1000, axes=cities)
            rows = range(cities)
            matrix = [[half[a][b] + half[b][a] if a != b else 0 for b in rows] for a in rows]
            return eax.Instance.from_matrix(matrix)
    raise ValueError(name)


def outcome(name, config, seed, limits):
    """All that must repeat of a run on the work clock, and the values that ran."""
    result = eax.solve(instance_named(name), config, seed=seed, clock="work", **limits)
    readings = {
        "length": result.length,
        "work": result.work,
        "generations": result.generations,
        "restarts": result.restarts,
        "stopped": result.stopped,
        "tour": _digest(result.tour.tolist()),
        "trace": _digest([(step.work, float(step.length)) for step in result.trace]),
    }
    return readings, result.config


def _digest(values):
    return hashlib.sha256(json.dumps(values).encode()).hexdigest()[:16]
