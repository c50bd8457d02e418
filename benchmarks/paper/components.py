"""How many components of partition crossover each test admits, on pairs of real tours.

    python -m benchmarks.paper.components DATA

A component is counted if its pair has others, since a lone one only turns A into B. It is usable
if A with that one component of B is a tour. "Combined" is the best child of all combinations.
All tests see the same components, with shared paths inside a component counted as inner. GPX2's
splitting of cities with four edges, and its fusions, are left out; they would find some of the
combined children.
"""

import itertools
import sys
from collections import Counter
from pathlib import Path

import numpy as np

import eax
from benchmarks.sides import evolved
from benchmarks.solver.common import print_table
from eax.engine.improve.partition_crossover import Partition
from eax.problem.metrics import edge_lengths

INSTANCES, TOURS = 10, 8
_PLAIN = eax.Config.load("auto").replace(strategy="restarts", population_exponent=0)
PARENTS = {
    "Lin-Kernighan, 10 ms": (eax.Config(strategy="anytime", eax_from=10**6), {"cutoff": 0.01}),
    "EAX attempts of 8 tours": (_PLAIN.replace(population=8), {}),
}


def counts_of(instance: eax.Instance, a: np.ndarray, b: np.ndarray) -> Counter[str]:
    """A is the shorter tour."""
    steps = (edge_lengths(instance, tour, np.roll(tour, -1))[np.argsort(tour)] for tour in (a, b))
    partition = Partition(a, b, *steps)
    if partition.count < 2:
        return Counter(pairs=1)
    admitted = {
        "two": partition.has_two_portals(),
        "alike": partition.connects_alike(),
        "exact": np.array([partition.is_tour({each}) for each in range(partition.count)]),
    }
    counts = Counter(pairs=1, components=partition.count)
    for test, flags in admitted.items():
        counts[test] = int(flags.sum())
        counts[f"{test} improves"] = int((partition.gains[flags] > 0).any())
    counts["combined improves"] = int(partition.gains[list(partition.best_choice(4096))].sum() > 0)
    return counts


def main(data: Path) -> None:
    groups = {
        "LKH-friendly": evolved(data, "lkh-friendly-1000", "test"),
        "Uniform": sorted(data.glob("uniform-1000/*.tsp")),
    }
    rows = []
    for (parents, (config, limits)), (group, files) in itertools.product(
        PARENTS.items(), groups.items()
    ):
        total = Counter[str]()
        for instance in map(eax.read, files[:INSTANCES]):
            runs = (
                eax.solve(instance, config, seed=s, clock="work", **limits) for s in range(TOURS)
            )
            tours = sorted((run.tour for run in runs), key=instance.length)
            for a, b in itertools.combinations(tours, 2):
                total.update(counts_of(instance, a, b))
        usable = [total[key] for key in ("pairs", "components", "two", "alike", "exact")]
        improved = [total[f"{test} improves"] for test in ("two", "alike", "exact", "combined")]
        rows.append([parents, group, *usable, " / ".join(map(str, improved))])
    header = ["Parents", "Instances", "Pairs", "Components", "Two portals", "GPX2", "Exact"]
    print_table([*header, "Pairs improved: two portals / GPX2 / exact / combined"], rows)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
