"""Mutations of points in the unit square, after Bossek et al., FOGA 2019.

Each takes n rows of x and y and returns n new rows in the unit square. Its input is unchanged.
"""

import math
from collections.abc import Callable, Mapping

import numpy as np
from numpy.typing import NDArray

from eaxtune.instances.portable import Floats, Random, norms

Mutation = Callable[[Floats, Random], Floats]

_SHARE = 0.1
"""The chance of each point to be rotated or projected."""
_OVERSHOOT = 0.1
"""The mean distance by which a pushed point clears the emptied region."""


def explosion(points: Floats, rng: Random) -> Floats:
    """Empty a disc by pushing its points outwards."""
    return _pushed(points, points - rng.uniform(2), rng.between(0.1, 0.4), rng)


def implosion(points: Floats, rng: Random) -> Floats:
    """Pull the points of a disc towards its centre."""
    return _pulled(points, points - rng.uniform(2), rng.between(0.1, 0.3), rng)


def expansion(points: Floats, rng: Random) -> Floats:
    """Empty a tube around a line by pushing its points outwards."""
    return _pushed(points, _offsets_from_line(points, rng), rng.between(0.1, 0.3), rng)


def compression(points: Floats, rng: Random) -> Floats:
    """Pull the points of a tube towards its line."""
    return _pulled(points, _offsets_from_line(points, rng), rng.between(0.1, 0.3), rng)


def rotation(points: Floats, rng: Random) -> Floats:
    """Turn some of the points around a random centre."""
    chosen, centre = rng.uniform(len(points)) < _SHARE, rng.uniform(2)
    return _moved(points, chosen, centre + _turned(points[chosen] - centre, rng), rng)


def projection(points: Floats, rng: Random) -> Floats:
    """Drop some of the points onto a line."""
    chosen = rng.uniform(len(points)) < _SHARE
    return _moved(points, chosen, points[chosen] - _offsets_from_line(points[chosen], rng), rng)


def grid(points: Floats, rng: Random) -> Floats:
    """Set the points of a box on a regular grid, which is turned half of the time."""
    sides = 0.1 + 0.2 * rng.uniform(2)
    centre = sides / 2 + (1 - sides) * rng.uniform(2)
    chosen = np.logical_and(*(np.abs(points - centre) < sides / 2).T)
    count = int(chosen.sum())
    columns = math.isqrt(max(count - 1, 0)) + 1
    cells = np.column_stack(np.divmod(np.arange(count), columns))
    offsets = ((cells + 0.5) / columns - 0.5) * sides
    if rng.below(2):
        offsets = _turned(offsets, rng)
    return _moved(points, chosen, centre + offsets, rng)


MUTATIONS: Mapping[str, Mutation] = {
    mutation.__name__: mutation
    for mutation in (explosion, implosion, expansion, compression, rotation, projection, grid)
}


def _pushed(points: Floats, offsets: Floats, radius: float, rng: Random) -> Floats:
    distance = norms(offsets)
    chosen = (distance > 0) & (distance < radius)
    wanted = radius + _OVERSHOOT * rng.exponential(int(chosen.sum()))
    stretch = wanted / distance[chosen] - 1
    return _moved(points, chosen, points[chosen] + offsets[chosen] * stretch[:, None], rng)


def _pulled(points: Floats, offsets: Floats, radius: float, rng: Random) -> Floats:
    chosen = norms(offsets) < radius
    pull = 0.5 + 0.5 * rng.uniform(int(chosen.sum()), 1)
    return _moved(points, chosen, points[chosen] - offsets[chosen] * pull, rng)


def _offsets_from_line(points: Floats, rng: Random) -> Floats:
    """The vector to each point from the nearest place on a random line through the square."""
    normal = rng.directions(1)[0]
    terms = (points - rng.uniform(2)) * normal
    return (terms[:, 0] + terms[:, 1])[:, None] * normal


def _turned(vectors: Floats, rng: Random) -> Floats:
    cosine, sine = rng.directions(1)[0]
    x, y = vectors.T
    return np.column_stack([cosine * x - sine * y, sine * x + cosine * y])


def _moved(points: Floats, chosen: NDArray[np.bool_], places: Floats, rng: Random) -> Floats:
    """`points` with the chosen ones at `places`. One that leaves the square lands anywhere."""
    outside = ((places < 0) | (places > 1)).any(axis=1, keepdims=True)
    result = points.copy()
    result[chosen] = np.where(outside, rng.uniform(len(places), 2), places)
    return result
