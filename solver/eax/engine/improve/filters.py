"""Which types (portals, subtours) of AB-cycle a configuration admits in stage I."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from eax.kernel.attempt import CycleFilter
from eax.parameters import AttemptValues
from eax.ratio_table import table_of

_SIDE = 101
"""Beyond 200 portals, every type with several subtours has the table's `other` ratio."""


def cycle_filter_of(config: AttemptValues) -> CycleFilter:
    """The configuration's filter, as a table for the kernels."""
    table, admits_larger = np.ones((2, 2), bool), config.filter == "none"
    if config.filter == "ratio":
        table = _ratios(config.ratio_table) > config.ratio_threshold
        admits_larger = table_of(config.ratio_table).other > config.ratio_threshold
    return CycleFilter(len(table), np.append(table, admits_larger).astype(np.int32))


@lru_cache(maxsize=64)
def _ratios(word: str) -> NDArray[np.float64]:
    """A child that needs no repair passes any threshold."""
    table = table_of(word)
    ratios = np.array([[table.ratio(2 * half, s) for s in range(_SIDE)] for half in range(_SIDE)])
    ratios[:, 1] = np.inf
    return ratios
