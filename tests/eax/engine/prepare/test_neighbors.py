import numpy as np
import pytest

from eax.engine.prepare.layout import layout_of
from eax.kernel.distance import CITY_BITS
from eax.problem.metrics import METRICS, edge_lengths
from tests.eax.test_solve import instance_under


@pytest.mark.parametrize("metric", METRICS)
@pytest.mark.parametrize("cities", [5, 120, 700])
def test_neighbour_lists_equal_sorting_all_distances(metric, cities):
    instance = instance_under(metric, cities, np.random.default_rng(cities))
    layout = layout_of(instance)
    lengths = edge_lengths(instance, layout.rows[:, None], layout.rows)
    np.fill_diagonal(lengths, 10**9)
    arcs = layout.geometry.neighbors.reshape(cities, -1)
    nearest = arcs & (2**CITY_BITS - 1)
    assert (arcs >> CITY_BITS == np.sort(lengths)[:, : min(50, cities - 1)]).all()
    assert (arcs >> CITY_BITS == np.take_along_axis(lengths, nearest, axis=1)).all()
    assert all(len(set(row)) == len(row) for row in nearest.tolist())
