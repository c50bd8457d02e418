"""The study and the tunings behind `auto`. None of them meets a held-out instance."""

from pathlib import Path
from typing import Any, NamedTuple

from benchmarks.sides import delivery, every_second, evolved
from benchmarks.solver.common import KINDS
from eaxtune.instances.generators import MATRIX_KINDS

Table = dict[str, Any]

STUDY = "study"
_HERE = Path(__file__).resolve().parent
_SEED = 31
_SHARED = {"baseline": "auto", "clock": "work"}


class Part(NamedTuple):
    """A tuning's scenario, and the bounds of the rule that its answer gets."""

    scenario: Table
    above: Table
    at_most: Table


def generated(kinds: str, *sizes: int) -> list[Table]:
    """Groups without an end."""
    return [
        {"generator": kind, "cities": n, "seed": _SEED} for kind in kinds.split() for n in sizes
    ]


def stops(data: Path, *sizes: int) -> list[Table]:
    """Subsets of the stops of real delivery matrices."""
    files = [*map(str, delivery(data, "train"))]
    return [{"like": files, "cities": cities, "seed": _SEED} for cities in sizes]


def study(data: Path) -> Table:
    """For the time to the optimum."""

    def points(cities: int) -> list[str]:
        folders = (data / f"{kind}-{cities}" for kind in KINDS)
        return [str(file) for folder in folders for file in every_second(folder, "train")]

    matrices = ("changeovers", "flow-shop", "crane", "tilted-drill", "symmetric")
    groups = {
        "points-small": generated("uniform clustered drilling", 120, 300),
        "points-500": points(500),
        "points-1000": points(1000),
        "lkh-friendly": [*map(str, evolved(data, "lkh-friendly-1000", "train"))],
        "delivery": stops(data, 100, 200),
        **{kind: generated(kind, 100, 200) for kind in matrices},
        "unstructured": generated("asymmetric shortest-paths superstrings", 100, 200),
    }
    sizes = {"repetitions": 1, "selection_runs": 40, "ablation_runs": 16}
    sizes |= {"budget": "20m", "test_budget": "45m"}
    return _SHARED | sizes | {"cutoff": "3s", "keep_targets": True, "groups": groups}


def tunings(data: Path) -> dict[str, Part]:
    """For calls without a limit, and for deadlines. The first rule that holds counts."""

    def call(instances: list[Table], space: str, gap: str, above: Table, **at_most: float) -> Part:
        limits = {"max_runs": 4000, "test_budget": "4m", "space": str(_HERE / f"{space}.yaml")}
        scenario = _SHARED | limits | {"instances": instances, "objective": "latency", "gap": gap}
        return Part(scenario, above, {"restarts": 0, **at_most})

    def deadline(instances: list[Table], seconds: float, above: Table, **at_most: float) -> Part:
        limits = {"cutoff": seconds, "max_runs": 600, "test_budget": "60s"}
        scenario = _SHARED | limits | {"instances": instances, "objective": "quality"}
        above = above | {"deadline": 0, "seconds": seconds / 2}
        return Part(scenario, above, at_most | {"seconds": 2 * seconds})

    plane, kinds = {"asymmetric": 0, "scatter": 0.25}, "uniform clustered"
    travel = {"asymmetry": 0.1, "nearest_share": 0.55}
    with_roads = {"asymmetric": 0, "nearest_share": 0.005}
    directed, matrices = {"asymmetric": 0}, " ".join(k for k in MATRIX_KINDS if k != "symmetric")
    return {
        "few-points": call(generated(kinds, 20, 35), "iterated", "0.006%", {}, cities=40, **plane),
        "points": call(generated(kinds, 60, 100), "attempt", "0.008%", {}, cities=150, **plane),
        "stops": call(stops(data, 25, 50), "iterated", "0.015%", with_roads, cities=64, **travel),
        "points-deadline": deadline(
            generated("uniform clustered drilling", 3000, 6000),
            0.15,
            {"cities": 2000},
            cities=12_000,
            asymmetric=0,
        ),
        "matrix-deadline": deadline(
            generated(matrices, 300), 0.05, directed | {"cities": 150}, cities=600
        ),
    }
