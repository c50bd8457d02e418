"""Missing roads: the entries of a matrix that say "no way", and what plainly rules out a tour."""

import math
import re
from collections.abc import Sequence
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from eax.errors import NoTourError
from eax.problem.constraints import PathEnds, Rows, listed
from eax.problem.limits import MAX_MATRIX_ENTRY
from eax.problem.metrics import Distances, to_user_units
from eax.problem.scaling import is_whole, row_blocks

_LEAST_HUGE = 9999
_JUMP = 50
"""Huge numbers are this many times as large as all others."""
_ROUND_JUMP = 5
"""For a number such as 9999 or 100000 this is enough."""
_MOST_KINDS = 3


class RoadMap(Distances, Protocol):
    """Distances of which some may be missing. An `Instance` has them."""

    @property
    def name(self) -> str: ...
    @property
    def no_road(self) -> int | None: ...
    @property
    def path(self) -> PathEnds | None: ...
    @property
    def fixed_edges(self) -> Rows: ...
    @property
    def asymmetric(self) -> bool: ...
    def city_id(self, row: int) -> str: ...


def least_missing(matrix: NDArray[np.float64]) -> float:
    """The least entry that stands for no road: a huge number, or else infinity.

    A matrix with infinity has its own way to say "no road". Every
    number in it that the solver can hold is a road.
    """
    least, largest = math.inf, float(matrix.max())
    is_explicit = largest in (math.inf, MAX_MATRIX_ENTRY)
    for _ in range(_MOST_KINDS):
        huge = _huge_below(matrix, least)
        if huge is None or (is_explicit and huge < MAX_MATRIX_ENTRY):
            break
        least = huge
    return least


def largest_below(matrix: NDArray[np.float64], limit: float) -> float:
    """The largest entry that is less than `limit`."""
    return max(float(rows.max(where=rows < limit, initial=0)) for rows in row_blocks(matrix))


def check_roads(instance: RoadMap) -> None:
    """Refuse an instance whose roads plainly allow no tour, in O(n^2). Others may have none too."""
    matrix, limit = instance.matrix, instance.no_road
    if matrix is None or limit is None:
        return
    for find in (_fixed_without_road, _dead_ends, _cut_off):
        if cause := find(instance, matrix, limit):
            raise _no_tour(instance, f"has no {_kind(instance)}: {cause}.")


def none_found(instance: RoadMap, best: Rows, seconds: float, work: float) -> NoTourError:
    """The error of a search whose `best` order still needs missing roads."""
    assert instance.matrix is not None and instance.no_road is not None
    steps = np.c_[best, np.roll(best, -1)][: None if instance.path is None else -1]
    steps = steps[instance.matrix[tuple(steps.T)] >= instance.no_road]
    lacking = listed([f"from {instance.city_id(a)} to {instance.city_id(b)}" for a, b in steps])
    error = _no_tour(
        instance,
        f"may have no {_kind(instance)}: the best one found in {seconds:.2g} s has no road "
        f"{lacking}. A longer cutoff may find one.",
    )
    return NoTourError(str(error), False, seconds, work)


def no_order(instance: RoadMap) -> NoTourError:
    """The error once all orders are ruled out."""
    return _no_tour(instance, f"has no {_kind(instance)}: every order needs a missing road.")


def _no_tour(instance: RoadMap, finding: str) -> NoTourError:
    """The error, with the number that was read as no road if the data gave one."""
    if instance.no_road is not None and instance.no_road < MAX_MATRIX_ENTRY:
        mark = to_user_units(instance, instance.no_road)
        finding += f" Distances from {mark:.15g} up are read as no road."
    return NoTourError(f"{instance.name} {finding}")


def _kind(instance: RoadMap) -> str:
    return "tour" if instance.path is None else "path"


def _fixed_without_road(instance: RoadMap, matrix: NDArray[np.int32], limit: int) -> str | None:
    for start, end in instance.fixed_edges.tolist():
        if matrix[start, end] >= limit:
            names = _cities(instance, [start]), _cities(instance, [end])
            return "the fixed edge from {} to {} is no road".format(*names)
    return None


def _dead_ends(instance: RoadMap, matrix: NDArray[np.int32], limit: int) -> str | None:
    """Only a path's ends can do with one road, or with none in one direction."""
    ends: tuple[int | None, ...] = instance.path or ()
    if instance.asymmetric:
        sides = [
            (matrix.T, 1, ends[:1], "no road leads to"),
            (matrix, 1, ends[1:], "no road leads out of"),
        ]
    else:
        sides = [(matrix, min(2, len(matrix) - 1), ends, "fewer than two roads lead to")]
    for roads, needed, spared, fault in sides:
        others = np.array([np.count_nonzero(row < limit) - 1 for row in roads])
        stuck = [row for row in np.flatnonzero(others < needed).tolist() if row not in spared]
        if len(stuck) > spared.count(None):
            return f"{fault} {_cities(instance, stuck)}"
    return None


def _cut_off(instance: RoadMap, matrix: NDArray[np.int32], limit: int) -> str | None:
    first, last = instance.path or (0, 0)
    walks = [(first, [matrix], "from {} to {}"), (last, [matrix.T], "from {1} to {0}")]
    if first is None and last is None:
        walks = [(0, [matrix, matrix.T], "between {} and {}")]
    for start, directions, way in walks:
        if start is not None and len(beyond := _unreached(directions, limit, start)):
            names = _cities(instance, [start]), _cities(instance, beyond.tolist())
            return f"no roads lead {way.format(*names)}"
    return None


def _cities(instance: RoadMap, rows: list[int]) -> str:
    names = listed([instance.city_id(row) for row in rows])
    return f"city {names}" if len(rows) == 1 else f"the cities {names}"


def _huge_below(matrix: NDArray[np.float64], limit: float) -> float | None:
    """The least of the largest entries below `limit`, if they stand apart as no distance does.

    Real distances stand apart too, between far clusters. They are not round, and no tour avoids
    them. Several different ones are taken for roads, unless they would crowd out the decimals.
    """
    top = largest_below(matrix, limit)
    if top < _LEAST_HUGE:
        return None
    is_round = re.fullmatch(r"9+|10+", f"{top:.0f}") is not None
    jump = _ROUND_JUMP if is_round else _JUMP
    if top == MAX_MATRIX_ENTRY:
        return top
    if (is_round or top > MAX_MATRIX_ENTRY) and 0 < largest_below(matrix, top) * jump <= top:
        return top
    rest = largest_below(matrix, top / 4)
    least = min(float(row.min(where=row > rest, initial=top)) for row in matrix)
    if rest == 0 or least < max(rest * _JUMP, _LEAST_HUGE) or not least.is_integer():
        return None
    if least < top <= MAX_MATRIX_ENTRY and all(is_whole(row[row < least]) for row in matrix):
        return None
    return None if any(len(_unreached([way], least, 0)) for way in (matrix, matrix.T)) else least


def _unreached(directions: Sequence[NDArray[np.number]], limit: float, start: int) -> Rows:
    """The rows to which no entries below `limit` lead from `start`."""
    reached = np.arange(len(directions[0])) == start
    waiting = [start]
    while waiting and not reached.all():
        row = waiting.pop()
        for matrix in directions:
            found = np.flatnonzero((matrix[row] < limit) & ~reached)
            reached[found] = True
            waiting += found.tolist()
    return np.flatnonzero(~reached)
