import numba
import numpy as np
import pytest

import eax
from eax.engine.prepare.layout import layout_of
from eax.kernel.distance import CITY_BITS, CITY_MASK, FORBIDDEN, distance
from eax.kernel.memory import borrow
from eax.problem.metrics import edge_lengths
from tests.eax.test_problems import ENDS, KINDS, problem

CENTRES = {"town": (48.1, 11.6), "date line": (-16.8, 180), "north": (90, 0), "south": (-90, 40)}


@numba.njit
def _fill(arrays, table):
    geometry = borrow(arrays)
    for a in range(geometry.cities):
        for b in range(geometry.cities):
            if a != b:
                table[a, b] = distance(geometry, a, b)


def kernel_distances(geometry):
    table = np.zeros((geometry.cities, geometry.cities), np.int64)
    _fill(geometry, table)
    return table


def around(rng, centre, degrees, cities):
    latitude, longitude = (centre + degrees * rng.uniform(-1, 1, (cities, 2))).T
    if abs(centre[0]) == 90:
        longitude = rng.uniform(-180, 180, cities)
    return np.c_[np.sign(latitude) * (90 - abs(90 - abs(latitude))), (longitude + 180) % 360 - 180]


@pytest.mark.parametrize("centre", CENTRES.values(), ids=CENTRES)
@pytest.mark.parametrize("scale", [1, 1000])
def test_the_globe_equals_its_reference_from_twins_to_antipodes(centre, scale):
    rng = np.random.default_rng(0)
    near = np.concatenate([around(rng, centre, size, 60) for size in (1e-4, 0.01, 2, 60)])
    antipodes = np.c_[-near[:20, 0], near[:20, 1] % 360 - 180]
    instance = eax.Instance.from_points(np.r_[near, near[:5], antipodes], "GEOM", scale)
    layout = layout_of(instance)
    reference = edge_lengths(instance, layout.rows[:, None], layout.rows)
    assert np.array_equal(kernel_distances(layout.geometry), reference)


@pytest.mark.parametrize("centre", CENTRES.values(), ids=CENTRES)
def test_the_curve_and_the_neighbours_know_no_pole_and_no_date_line(centre):
    instance = eax.Instance.from_points(around(np.random.default_rng(1), centre, 0.05, 400), "GEOM")
    layout = layout_of(instance)
    lengths = edge_lengths(instance, layout.rows[:, None], layout.rows)
    nearest = np.sort(lengths)[:, 1:51]
    assert np.array_equal(layout.geometry.neighbors.reshape(400, -1) >> CITY_BITS, nearest)
    assert np.diagonal(lengths, 1).mean() < 2.2 * nearest[:, 0].mean()


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("ends", ENDS)
def test_neighbour_lists_hold_the_nearest_by_the_kernel_s_own_distances(kind, ends):
    geometry = layout_of(problem(np.random.default_rng(2), 90, kind, ends, fixed=0.2)).geometry
    table = kernel_distances(geometry)
    assert np.array_equal(table, table.T)
    arcs = geometry.neighbors.reshape(geometry.cities, -1)
    assert np.array_equal(arcs >> CITY_BITS, np.take_along_axis(table, arcs & CITY_MASK, axis=1))
    np.fill_diagonal(table, FORBIDDEN)
    if kind == "asymmetric":
        table[np.arange(geometry.cities), geometry.partner] = FORBIDDEN
    assert table.min() >= 0
    assert np.array_equal(arcs[:, :-1] >> CITY_BITS, np.sort(table)[:, : geometry.width - 1])
