import itertools
import math

import numpy as np
import pytest

from eax import InputError, InputWarning, Instance
from eax.problem.metrics import edge_lengths


def haversine(a, b):
    (lat1, lon1), (lat2, lon2) = map(math.radians, a), map(math.radians, b)
    across = math.cos(lat1) * math.cos(lat2) * math.sin((lon2 - lon1) / 2) ** 2
    return 2 * 6378388 * math.asin(math.sqrt(math.sin((lat2 - lat1) / 2) ** 2 + across))


def true_length(points, distance):
    return sum(itertools.starmap(distance, itertools.pairwise([*points, points[0]])))


@pytest.mark.parametrize("centre", [(0, 0), (48, 11), (89, 0), (-89, 0), (-17, 180)])
@pytest.mark.parametrize("spread", [1e-5, 1e-2, 1])
def test_lengths_on_the_globe_are_true_within_the_stated_error(centre, spread):
    points = centre + np.random.default_rng(1).uniform(-spread, spread, (30, 2))
    points[:, 1] = (points[:, 1] + 180) % 360 - 180
    instance, expected = Instance.from_points(points, "GEOM"), true_length(points, haversine)
    assert abs(instance.length(range(30)) - expected) <= instance.length_error < expected / 100


def test_geom_gives_whole_metres_across_a_pole_and_to_the_antipodes():
    instance = Instance.from_points([[89, 0], [89, 180], [-89, 180], [90, 5], [90, 77]], "GEOM")
    degree = math.radians(6378388)
    lengths = edge_lengths(instance, [0, 0, 3], [1, 2, 4]).tolist()
    assert lengths == [int(2 * degree + 1), int(180 * degree + 1), 1]


@pytest.mark.parametrize("unit", [1e-300, 1e-9, 1, 1e3, 1e9])
def test_points_in_any_unit_are_true_within_the_stated_error(unit):
    points = np.random.default_rng(2).random((40, 2)) * unit
    instance, expected = Instance.from_points(points), true_length(points, math.dist)
    assert abs(instance.length(range(40)) - expected) <= instance.length_error < expected / 1e5


@pytest.mark.parametrize(("unit", "stray"), [(1e-320, 0), (1, 1e11)])
def test_short_edges_that_no_scale_can_keep_are_refused(unit, stray):
    points = np.random.default_rng(3).random((40, 2)) * unit
    points[0] += stray
    with pytest.raises(InputError, match=r"distort the short edges.*--scale"):
        Instance.from_points(points)


def test_a_second_reading_of_each_place_is_no_short_edge():
    points = np.random.default_rng(4).random((20, 2))
    instance = Instance.from_points(np.r_[points, points + 1e-15])
    assert instance.length_error < 1e-9


def test_a_scale_that_ruins_the_distances_gets_a_warning():
    with pytest.warns(InputWarning, match="rounds every distance"):
        Instance.from_points(np.random.default_rng(5).random((9, 2)), scale=1)
    with pytest.warns(InputWarning, match="rounds every distance"):
        Instance.from_matrix(np.random.default_rng(5).random((9, 9)), scale=1)


def roads(cities=30):
    points = np.random.default_rng(6).random((cities, 2))
    return np.linalg.norm(points[:, None] - points, axis=2)


@pytest.mark.parametrize("huge", [[1e6], [999999999], [1e9, 1.3e9], [1e5, 1e12], [np.inf, 1e300]])
def test_huge_entries_do_not_drop_the_scale(huge):
    matrix = roads()
    expected = sum(matrix[row, row - 1] for row in range(30))
    for row, entry in enumerate(huge):
        matrix[row, 9] = matrix[9, row] = entry
    instance = Instance.from_matrix(matrix)
    assert abs(instance.length(range(30)) - expected) <= instance.length_error < 1e-5
    assert (instance.matrix >= instance.no_road).sum() == 2 * len(huge)


def test_whole_numbers_with_a_huge_one_stay_as_they_are():
    matrix = [[0, 999999, 5, 6], [999999, 0, 7, 8], [5, 7, 0, 9], [6, 8, 9, 0]]
    assert Instance.from_matrix(matrix).matrix.tolist() == matrix


def test_a_far_city_is_no_missing_road():
    matrix = roads()
    matrix[0] = matrix[:, 0] = matrix[0] + 1e4
    assert Instance.from_matrix(matrix).no_road is None
    matrix[0] = matrix[:, 0] = matrix[0] + 1e9
    with pytest.raises(InputError, match="distort the short edges"):
        Instance.from_matrix(matrix)
