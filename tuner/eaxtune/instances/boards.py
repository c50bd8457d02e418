"""Holes of a circuit board: rows of pins on a lattice, so that many distances are tied."""

import math

import numpy as np

from eaxtune.instances.portable import Floats, Random

_CELLS_PER_HOLE = 8


def drilling(cities: int, side: int, rng: Random) -> Floats:
    """Different points of the unit square that are whole multiples of one pitch, times `side`."""
    cells = math.isqrt(_CELLS_PER_HOLE * cities) + 1
    holes: dict[tuple[int, int], None] = {}
    while len(holes) < cities:
        left, bottom, upright = rng.below(cells), rng.below(cells), rng.below(2)
        for along, across in _part(rng):
            x, y = (across, along) if upright else (along, across)
            if left + x < cells and bottom + y < cells:
                holes[left + x, bottom + y] = None
    return np.array(list(holes)[:cities]) * (side // cells) / side


def _part(rng: Random) -> list[tuple[int, int]]:
    """A lone hole, a resistor, a connector, a chip with two rows, or a small array of pins."""
    pins = 4 + rng.below(9)
    shapes = (
        ([0], [0]),
        ([0, 2 + rng.below(3)], [0]),
        (range(pins), [0]),
        (range(pins), [0, 3]),
        (range(pins // 2), range(3)),
    )
    columns, rows = shapes[rng.below(len(shapes))]
    return [(column, row) for column in columns for row in rows]
