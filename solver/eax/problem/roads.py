"""Missing roads: the entries of a matrix that say "no way", and tours that need one.

The solver sees a missing road as a very long one, so every instance has a tour.
"""

import math
import re
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from eax.problem.blame import warn
from eax.problem.constraints import PathEnds
from eax.problem.metrics import Distances, to_user_units

_LEAST_HUGE = 9999
_JUMP = 50
"""Huge numbers are this many times as large as all others."""
_ROUND_JUMP = 5
"""For a number such as 9999 or 100000 this is enough."""
_MOST_KINDS = 3
_MOST_NAMED = 5


class RoadMap(Distances, Protocol):
    """Distances of which some may be missing. An `Instance` has them."""

    @property
    def no_road(self) -> int | None: ...
    @property
    def path(self) -> PathEnds | None: ...
    def city_id(self, row: int) -> str: ...


def least_missing(matrix: NDArray[np.float64]) -> float:
    """The least entry that stands for no road: a huge number, or else infinity."""
    least = math.inf
    for _ in range(_MOST_KINDS):
        if (huge := _huge_below(matrix, least)) is None:
            break
        least = huge
    return least


def largest_below(matrix: NDArray[np.float64], limit: float) -> float:
    """The largest entry that is less than `limit`."""
    return max(float(row.max(where=row < limit, initial=0)) for row in matrix)


def missing_roads(instance: RoadMap, tour: NDArray[np.int64]) -> NDArray[np.int64]:
    """The steps of `tour` that have no road, as pairs of rows."""
    if instance.no_road is None or instance.matrix is None:
        return np.empty((0, 2), np.int64)
    steps = np.column_stack([tour, np.roll(tour, -1)])[: None if instance.path is None else -1]
    return steps[instance.matrix[steps[:, 0], steps[:, 1]] >= instance.no_road]


def warn_of_missing_roads(instance: RoadMap, tour: NDArray[np.int64]) -> None:
    """Say so if the best tour found cannot be driven."""
    steps = missing_roads(instance, tour)
    if not len(steps):
        return
    assert instance.matrix is not None
    named = [f"from {instance.city_id(a)} to {instance.city_id(b)}" for a, b in steps[:_MOST_NAMED]]
    more = f" and {len(steps) - _MOST_NAMED} more" if len(steps) > _MOST_NAMED else ""
    penalty = to_user_units(instance, int(instance.matrix[tuple(steps.T)].sum(dtype=np.int64)))
    warn(
        f"No tour was found without a missing road: the matrix has no road {', '.join(named)}"
        f"{more}. The length includes {penalty} for what is missing."
    )


def _huge_below(matrix: NDArray[np.float64], limit: float) -> float | None:
    """The least of the largest entries below `limit`, if they stand apart as no distance does.

    Real distances stand apart too, between far clusters. Those differ, and no tour avoids them.
    """
    top = largest_below(matrix, limit)
    if top < _LEAST_HUGE:
        return None
    jump = _ROUND_JUMP if re.fullmatch(r"9+|10+", f"{top:.0f}") else _JUMP
    if 0 < largest_below(matrix, top) * jump <= top:
        return top
    rest = largest_below(matrix, top / 4)
    least = min(float(row.min(where=row > rest, initial=top)) for row in matrix)
    apart = rest > 0 and least >= max(rest * _JUMP, _LEAST_HUGE)
    return least if apart and _connected(matrix, least) else None


def _connected(matrix: NDArray[np.float64], limit: float) -> bool:
    """Whether the entries below `limit` lead from the first city to all others."""
    reached = np.arange(len(matrix)) == 0
    waiting = [0]
    while waiting:
        found = np.flatnonzero((matrix[waiting.pop()] < limit) & ~reached)
        reached[found] = True
        waiting += found.tolist()
    return bool(reached.all())
