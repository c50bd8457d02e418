"""How late a cutoff can be met: the longest stretch of search between two readings of the clock.

    python benchmarks/solver/cutoffs.py

A population of 2 passes through the first tours and both stages within seconds at any size.
"""

import numpy as np
from common import print_table

import eax

SIZES = (1000, 10_000, 100_000)
CUTOFF = 4.0


def row(cities: int) -> list[object]:
    """One run on a uniform instance."""
    instance = eax.Instance.from_points(np.random.default_rng(0).random((cities, 2)))
    readings = [0.0]
    result = eax.solve(
        instance,
        eax.Config(population=2, stagnation=60),
        cutoff=CUTOFF,
        callback=lambda progress: readings.append(progress.seconds),
    )
    late, longest = result.seconds - CUTOFF, np.diff(readings).max()
    return [cities, result.generations, f"{1000 * late:.1f}", f"{1000 * longest:.0f}"]


if __name__ == "__main__":
    print_table(["Cities", "Generations", "Late, ms", "Longest stretch, ms"], map(row, SIZES))
