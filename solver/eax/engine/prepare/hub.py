"""The hub: one more city, equally far from all others, which closes an open path into a tour.

Any distance gives the same best path. At about that of a tenth neighbour, the search tries to end
the path where an edge is long, and is not drawn to the hub everywhere else.
"""

import numpy as np

from eax.kernel.distance import CITY_BITS
from eax.problem.constraints import Rows
from eax.problem.instance import Instance
from eax.problem.metrics import edge_lengths

_RANK = 10
_SAMPLE = 101


def hub_length_of(instance: Instance, rows: Rows) -> int:
    """The hub's distance, from a sample of the `rows`, which follow the curve if there is one."""
    rows = rows[rows < instance.cities]
    if instance.path is None or len(rows) < 2:
        return 0
    rank = min(_RANK, len(rows) // 2)
    sample = np.linspace(0, len(rows) - rank - 1, _SAMPLE).astype(int)
    if instance.matrix is None:
        lengths = edge_lengths(instance, rows[sample], rows[sample + rank])
    else:
        rank = min(_RANK, instance.cities // 2)
        lengths = np.partition(instance.matrix[rows[sample]], rank, axis=1)[:, rank]
    return int(np.median(lengths))


def with_hub(neighbors: Rows, hub_length: int, width: int) -> Rows:
    """Neighbour lists of `width` arcs that all hold the hub, and then the hub's own.

    Its own neighbours are the loneliest cities, where a path is likeliest to end.
    """
    hub, to_hub = len(neighbors), hub_length << CITY_BITS
    arcs = np.empty((hub + 1, width), np.int64)
    arcs[:hub, :-1], arcs[:hub, -1] = neighbors[:, : width - 1], to_hub | hub
    arcs[:hub].sort(axis=1, kind="stable")
    arcs[hub] = to_hub | np.argsort(-(neighbors[:, 1] >> CITY_BITS), kind="stable")[:width]
    return arcs
