"""Missing roads as the strategies see them: as roads that are too long to take."""

from dataclasses import replace
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from eax.problem.instance import Instance
from eax.problem.limits import MAX_MATRIX_ENTRY
from eax.problem.roads import check_roads


class Penalized(NamedTuple):
    """An instance with no missing road, to search in place of one that may have some."""

    instance: Instance
    unit: int = 1
    """Its lengths are the true ones divided by this, and rounded up."""
    penalty: int | None = None
    """The length of a missing road."""
    strict: bool = True
    """Whether a tour with fewer missing roads is always the shorter."""

    def target(self, length: int) -> int:
        """The length here that ensures this true length, and if `strict` no missing road."""
        length //= self.unit
        return min(length, self.penalty - 1) if self.strict and self.penalty else length


_made: WeakKeyDictionary[Instance, dict[bool, Penalized]] = WeakKeyDictionary()


def penalized(instance: Instance, *, strict: bool) -> Penalized:
    """A missing road is longer than any tour without one, if that fits into a matrix's entry.

    If not, it gets the largest entry, which is nearly always enough. A `strict` instance makes
    room instead by a coarser unit. Roads that plainly allow no tour are refused.
    """
    if instance.matrix is None or instance.no_road is None:
        return Penalized(instance)
    if instance not in _made:
        check_roads(instance)
    made = _made.setdefault(instance, {})
    if strict not in made:
        made[strict] = _penalized(instance, instance.no_road, strict)
    return made[strict]


def _penalized(instance: Instance, no_road: int, strict: bool) -> Penalized:
    assert instance.matrix is not None
    longest = [int(row.max(where=row < no_road, initial=0)) for row in instance.matrix]
    unit = sum(longest) // (MAX_MATRIX_ENTRY - instance.cities - 1) + 1 if strict else 1
    needed = sum(-(-length // unit) for length in longest) + 1
    penalty = min(needed, MAX_MATRIX_ENTRY)
    matrix = np.empty_like(instance.matrix)
    for row, entries in enumerate(instance.matrix):
        matrix[row] = np.where(entries < no_road, -(-entries // unit), penalty)
    stand_in = replace(instance, matrix=matrix, no_road=None)
    vars(stand_in)["asymmetric"] = instance.asymmetric  # even if the two directions are now equal
    return Penalized(stand_in, unit, penalty, strict=penalty == needed)
