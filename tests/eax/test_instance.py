import itertools
import math
import pickle

import numpy as np
import pytest

from eax.errors import InputError
from eax.problem.instance import Instance
from eax.problem.metrics import to_solver_units, to_user_units


def tsplib_att(a, b):
    exact = math.sqrt(sum((p - q) ** 2 for p, q in zip(a, b, strict=True)) / 10)
    return int(exact + 0.5) + (int(exact + 0.5) < exact)


def tsplib_geo(a, b):
    (lat1, lon1), (lat2, lon2) = (
        [3.141592 * (int(value) + 5 * (value - int(value)) / 3) / 180 for value in city]
        for city in (a, b)
    )
    q1, q2, q3 = math.cos(lon1 - lon2), math.cos(lat1 - lat2), math.cos(lat1 + lat2)
    return int(6378.388 * math.acos(0.5 * ((1 + q1) * q2 - (1 - q1) * q3)) + 1)


FORMULAS = {
    "EUC": lambda a, b: int(math.dist(a, b) + 0.5),
    "CEIL": lambda a, b: math.ceil(math.dist(a, b)),
    "MAN": lambda a, b: int(sum(abs(p - q) for p, q in zip(a, b, strict=True)) + 0.5),
    "MAX": lambda a, b: max(int(abs(p - q) + 0.5) for p, q in zip(a, b, strict=True)),
    "ATT": tsplib_att,
    "GEO": tsplib_geo,
}


@pytest.mark.parametrize(
    "metric", ["EUC_2D", "EUC_3D", "CEIL_2D", "ATT", "GEO", "MAN_2D", "MAN_3D", "MAX_2D", "MAX_3D"]
)
def test_lengths_follow_tsplibs_formulas(metric):
    rng = np.random.default_rng(1)
    points = rng.uniform(-89, 89, (300, 3 if "3D" in metric else 2)).round(2)
    tour = rng.permutation(300)
    edges = itertools.pairwise(points[[*tour, tour[0]]].tolist())
    expected = sum(itertools.starmap(FORMULAS[metric.split("_")[0]], edges))
    assert Instance.from_points(points, metric, 1).length(tour) == expected


def test_a_half_rounds_up():
    assert Instance.from_points([[0, 0], [2.5, 0]], scale=1).length([0, 1]) == 6


def test_lengths_above_32_bits_are_exact():
    square = np.array([[0, 0], [1, 0], [1, 1], [0, 1]]) * (3 * 10**9 + 1)
    assert Instance.from_points(square).length(range(4)) == 12 * 10**9 + 4


@pytest.mark.parametrize("unit", [1e-9, 1, 25.4, 1e6])
def test_fractions_are_scaled_by_a_power_of_ten_and_lengths_keep_their_unit(unit):
    points = np.random.default_rng(2).random((200, 2)) * unit
    instance = Instance.from_points(points)
    exact = np.linalg.norm(points - np.roll(points, 1, axis=0), axis=1).sum()
    assert math.log10(instance.scale).is_integer()
    assert instance.length(range(200)) == pytest.approx(exact, rel=1e-6)


def test_a_length_survives_the_round_trip_through_the_users_units():
    instance = Instance.from_points([[0, 0], [0.1, 0.7]])
    for raw in np.random.default_rng(3).integers(0, 10**13, 1000).tolist():
        assert to_solver_units(instance, to_user_units(instance, raw)) == raw


def test_a_matrix_of_fractions_keeps_its_unit_and_its_diagonal_is_ignored():
    matrix = [[np.inf, 0.1, 0.25], [0.1, 9999, 0.3], [0.25, 0.3, 0]]
    assert Instance.from_matrix(matrix).length([0, 1, 2]) == 0.65


def test_the_hash_covers_data_metric_and_scale_but_not_the_name():
    points = [[0, 0], [300, 400], [100, 900]]
    instance = Instance.from_points(points)
    assert instance.hash == Instance.from_points([[-0.0, 0], *points[1:]], name="other").hash
    others = [
        Instance.from_points(points, "ATT"),
        Instance.from_points(points, scale=10),
        Instance.from_points([[0, 1], *points[1:]]),
    ]
    assert len({instance.hash, *(other.hash for other in others)}) == 4


def test_an_instance_cannot_be_changed():
    points = np.array([[0.0, 0.0], [300.0, 400.0]])
    instance = pickle.loads(pickle.dumps(Instance.from_points(points)))
    points[0] = 7
    assert instance.length([0, 1]) == 1000
    with pytest.raises(ValueError, match="read-only"):
        instance.points[0] = 7


@pytest.mark.parametrize(
    ("points", "options", "cause"),
    [
        ([], {}, "at least one city"),
        ([[0, 0], [1]], {}, "one row of numbers"),
        ([[0, 0], [1, np.nan]], {}, r"points\[1\]"),
        ([[0, 0, 0, 0]], {}, "2 or 3 columns"),
        ([[0, 0], [1e300, 0]], {}, "too large"),
        ([[0, 0]], {"metric": "EUC_2"}, "Did you mean 'EUC_2D'"),
        ([[0, 0]], {"scale": -1}, "positive"),
    ],
)
def test_bad_points_are_refused(points, options, cause):
    with pytest.raises(InputError, match=cause):
        Instance.from_points(points, **options)


@pytest.mark.parametrize(
    ("matrix", "cause"),
    [
        ([[0, np.nan, 1], [2, 0, 3], [1, 3, 0]], "row 1, column 2 is nan"),
        ([[0, -1], [-1, 0]], "negative"),
        ([[0, 1, 2], [1, 0, 3]], "square"),
        ([[0, 3e9], [3e9, 0]], "smaller scale"),
    ],
)
def test_bad_matrices_are_refused(matrix, cause):
    with pytest.raises(InputError, match=cause):
        Instance.from_matrix(matrix)


@pytest.mark.parametrize("tour", [[0, 1], [0, 1, 1], [1, 2, 3], [0, 1, 1.5], ["0", "1", "2"]])
def test_only_a_permutation_has_a_length(tour):
    with pytest.raises(InputError, match="tour"):
        Instance.from_points([[0, 0], [1, 0], [0, 1]]).length(tour)
