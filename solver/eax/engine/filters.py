"""Which types (portals, subtours) of AB-cycle a configuration admits in stage I."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from eax.config import Config
from eax.ratio_table import table_of

_SIDE = 101
"""Beyond 200 portals, every type with several subtours has the table's `other` ratio."""


def admitted_types(config: Config) -> tuple[NDArray[np.bool_], bool]:
    """A square table by portals / 2 and subtours, and whether larger types may need a repair."""
    if config.filter == "ratio":
        table = _ratios(config.ratio_table) > config.ratio_threshold
        return table, table_of(config.ratio_table).other > config.ratio_threshold
    return np.ones((2, 2), bool), config.filter == "none"


@lru_cache(maxsize=64)
def _ratios(word: str) -> NDArray[np.float64]:
    """A child that needs no repair passes any threshold."""
    table = table_of(word)
    ratios = np.array([[table.ratio(2 * half, s) for s in range(_SIDE)] for half in range(_SIDE)])
    ratios[:, 1] = np.inf
    return ratios
