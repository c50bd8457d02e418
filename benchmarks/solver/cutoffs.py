"""How late a cutoff can be met: the longest stretch of search between two readings of the clock.

    python benchmarks/solver/cutoffs.py

A population of 2 passes through the first tours and both stages within seconds at any size.
"""

import time

import numpy as np
from common import print_table

import eax

SIZES = (1000, 10_000, 100_000)
CUTOFF = 4.0
CONFIGS = {"Two tours": eax.Config(population=2, stagnation=60), "`auto`": "auto"}


def row(name: str, cities: int) -> list[object]:
    """One run on a uniform instance. The readings show from its first tour on."""
    instance = eax.Instance.from_points(np.random.default_rng(0).random((cities, 2)))
    readings, began = list[float](), time.process_time()
    result = eax.solve(
        instance,
        CONFIGS[name],
        cutoff=CUTOFF,
        callback=lambda progress: readings.append(progress.seconds),
    )
    late, longest = result.seconds - CUTOFF, np.diff(readings).max()
    outside = time.process_time() - began - result.seconds
    return [name, cities, f"{outside:.2f}", f"{1000 * late:.1f}", f"{1000 * longest:.0f}"]


if __name__ == "__main__":
    eax.warmup()
    rows = [row(name, cities) for name in CONFIGS for cities in SIZES]
    print_table(
        ["Search", "Cities", "Set-up and answer, s", "Late, ms", "Longest stretch, ms"], rows
    )
