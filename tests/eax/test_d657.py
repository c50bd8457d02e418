"""Why d657's listed optimum is 48912, while the shortest tour that is found measures 48913."""

import math
from fractions import Fraction

import numpy as np

import eax


def test_the_length_depends_on_the_arithmetic(shared_data):
    instance = eax.read(shared_data / "tsplib/d657.tsp")
    result = eax.solve(instance, "vanilla", target=48913, cutoff=60)
    ends = np.stack([instance.points[result.tour], instance.points[np.roll(result.tour, 1)]])
    single = np.floor(np.linalg.norm(np.diff(ends.astype(np.float32), axis=0), axis=2) + 0.5)
    decimals = np.vectorize(lambda value: Fraction(str(value)))(ends)
    squares = (4 * (decimals[0] - decimals[1]) ** 2).sum(axis=1)  # of twice the length
    exact = sum((math.isqrt(int(square)) + 1) // 2 for square in squares)
    halves = sum(math.isqrt(int(square)) ** 2 == square and square % 2 == 1 for square in squares)
    assert (single.sum(), result.length, exact, halves) == (48912, 48913, 48914, 7)
