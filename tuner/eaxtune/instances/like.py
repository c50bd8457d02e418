"""Smaller instances that are drawn from the user's own."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from eax.errors import InputError, NoTourError
from eax.problem.instance import Instance
from eax.problem.metrics import edge_lengths
from eax.problem.roads import check_roads
from eaxtune.instances.member import Member
from eaxtune.instances.portable import Random
from eaxtune.instances.supply import FIRST_TEST, Supply
from eaxtune.text import counted

_LEAST_CITIES = 4
_TRIES = 20
_ENOUGH_TO_HOLD_OUT = 8
_REGION_MARGIN = 1.25
"""A region is drawn from this many times its cities, so that one centre gives many regions."""


class Like(Supply):
    """Random subsets of the cities of each original in turn, or with `regions` nearby ones.

    A subset keeps the first city, which is often a depot. Without a count, and given enough
    originals, half of them serve only the test.
    """

    def __init__(
        self,
        originals: Sequence[Member],
        cities: int,
        count: int | None = None,
        seed: int = 0,
        regions: bool = False,
    ) -> None:
        self.cities, self.count, self.seed, self._regions = cities, count, seed, regions
        largest = max(member.instance.cities for member in originals)
        if cities >= largest:
            raise InputError(
                f"Instances like yours must be smaller than yours, and the largest has {largest} "
                f"cities. Ask for fewer than {cities}."
            )
        self.check_sizes(_LEAST_CITIES, largest - 1)
        large = [member for member in originals if member.instance.cities > cities]
        self._originals = sorted(large, key=lambda m: Random("like", seed, m.hash).between(0, 1))
        self._stem = re.sub(r"[^\w.-]+", "_", min(member.label for member in large))
        self.scope = (
            f"The result holds for {'regions' if regions else 'random subsets'} of {cities} cities "
            f"of your {counted(len(large), 'instance')}, and may not hold at their full size."
        )

    @property
    def label(self) -> str:
        return f"like-{self._stem}-{self.cities}"

    def instance(self, index: int) -> Instance:
        originals = self._originals
        if self.count is None and len(originals) >= _ENOUGH_TO_HOLD_OUT:
            originals = originals[int(index >= FIRST_TEST) :: 2]
        original = originals[index % FIRST_TEST % len(originals)]
        rng = Random("like", self.cities, self.seed, index)
        for _ in range(_TRIES):
            part = _part(original.instance, self._rows(original.instance, rng), self.name(index))
            with suppress(NoTourError):
                check_roads(part)
                return part
        raise InputError(
            f"{original.name} has too few roads: {_TRIES} draws of {self.cities} of its cities "
            "allowed no tour. Give it as a matrix of the shortest ways between all cities."
        )

    def _rows(self, original: Instance, rng: Random) -> NDArray[np.intp]:
        if not self._regions:
            return np.r_[0, 1 + np.sort(rng.permutation(original.cities - 1)[: self.cities - 1])]
        distances = edge_lengths(original, rng.below(original.cities), np.arange(original.cities))
        near = np.argsort(distances, kind="stable")[: int(_REGION_MARGIN * self.cities) + 4]
        return np.sort(near[rng.permutation(len(near))[: self.cities]])


def _part(original: Instance, rows: NDArray[np.intp], name: str) -> Instance:
    """With the original's distances, and its fixed edges among these sorted rows."""
    points, display = (None if a is None else a[rows] for a in (original.points, original.display))
    matrix = None if original.matrix is None else original.matrix[np.ix_(rows, rows)]
    no_road = original.no_road
    inside = original.fixed_edges[np.isin(original.fixed_edges, rows).all(axis=1)]
    return replace(
        original,
        name=name,
        cities=len(rows),
        labels=np.arange(1, len(rows) + 1),
        ids=None,
        points=points,
        display=display,
        matrix=matrix,
        no_road=no_road if no_road and matrix is not None and matrix.max() >= no_road else None,
        fixed_edges=np.searchsorted(rows, inside).astype(np.int64),
        path=None,
    )
