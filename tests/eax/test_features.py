import numpy as np
import pytest
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial.distance import pdist, squareform

from eax.problem.features import FEATURES, features
from eax.problem.instance import Instance
from eaxtune.instances.generators import generate

RNG = np.random.default_rng(0)
LAYOUTS = {
    "uniform": RNG.random((150, 2)),
    "clustered": generate("clustered", 150, 0).points / 1e6,
    "grid": np.argwhere(np.ones((12, 9))).astype(float),
    "line": RNG.random((40, 1)) * [1, 2],
    "space": RNG.random((80, 3)),
    "flat in space": generate("clustered", 80, 0).points @ [[1, 0, 1], [0, 1, 1]] / 1e6,
    "duplicates": np.repeat(RNG.random((30, 2)), 3, axis=0),
    "two": np.array([[0.0, 0.0], [1.0, 2.0]]),
    "one place": np.ones((4, 2)),
}


def of_matrix(matrix):
    """Without those that only a matrix has."""
    return features(Instance.from_matrix(matrix)) | {"scatter": 0, "nearest_share": 0}


def of(points):
    return features(Instance.from_points(points))


@pytest.mark.parametrize("layout", LAYOUTS)
def test_scaling_shifting_and_reordering_change_nothing(layout):
    points = LAYOUTS[layout]
    assert tuple(of(points)) == FEATURES
    for factor, shift in [(1e-3, 0.7), (3.7, -500), (12345.6, 1e6)]:
        assert of(points[::-1] * factor + shift) == pytest.approx(of(points), abs=1e-6)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_points_agree_with_their_full_matrix(layout):
    matrix = squareform(pdist(LAYOUTS[layout]))
    assert of(LAYOUTS[layout]) == pytest.approx(of_matrix(matrix), abs=1e-4)


def test_values_equal_those_from_all_pairs():
    distances = squareform(pdist(LAYOUTS["clustered"]))
    tree, nearest = minimum_spanning_tree(distances).data, np.sort(distances)[:, 1]
    values = of(LAYOUTS["clustered"])
    assert values["tree_cv"] == pytest.approx(tree.std() / tree.mean())
    assert values["nearest_cv"] == pytest.approx(nearest.std() / nearest.mean())


def test_features_tell_the_layouts_apart():
    assert of(LAYOUTS["grid"])["tied_share"] > 0.5 > of(LAYOUTS["uniform"])["tied_share"]
    assert of(LAYOUTS["clustered"])["log_clusters"] > of(LAYOUTS["uniform"])["log_clusters"]
    assert of(LAYOUTS["duplicates"])["duplicate_share"] == pytest.approx(2 / 3)


def test_places_on_the_globe_are_measured_as_on_a_local_map():
    def on_the_globe(latitude, longitude):
        east, north = (LAYOUTS["uniform"].T - 0.5) * 1e-3
        up = np.radians(latitude)
        x, z = np.cos(up) - north * np.sin(up), np.sin(up) + north * np.cos(up)
        turned = (np.degrees(np.arctan2(east, x)) + longitude + 180) % 360 - 180
        degrees = np.column_stack([np.degrees(np.arctan2(z, np.hypot(x, east))), turned])
        return features(Instance.from_points(degrees, "GEOM"))

    for place in [(0, 0), (60, 10), (-17, 180), (90, 0), (-90, 40)]:
        assert on_the_globe(*place) == pytest.approx(of(LAYOUTS["uniform"]), abs=1e-4)


def test_an_asymmetric_matrix_counts_as_the_mean_of_its_two_ways():
    matrix = generate("asymmetric", 30, 0).matrix
    undirected = dict.fromkeys(("asymmetric", "asymmetry", "assignment_cycles"), 0)
    assert of_matrix(matrix) | undirected == pytest.approx(of_matrix(matrix + matrix.T))


def test_a_missing_road_counts_as_the_longest():
    matrix = generate("roads", 30, 0).matrix.astype(float)
    matrix[3, 4] = matrix[7, 2] = np.inf
    capped = np.minimum(matrix, matrix[np.isfinite(matrix)].max())
    assert features(Instance.from_matrix(matrix)) == pytest.approx(
        features(Instance.from_matrix(capped))
    )


def test_of_many_points_the_ten_thousand_in_the_middle_are_measured():
    points = np.random.default_rng(1).random((30_000, 2))
    middle = points[np.linalg.norm(points - points.mean(axis=0), axis=1).argsort()[:10_000]]
    assert of(points) == pytest.approx(of(middle) | {"log_cities": np.log10(30_000)}, abs=1e-6)


def test_of_a_large_matrix_the_cities_around_the_most_central_are_measured(monkeypatch):
    monkeypatch.setattr("eax.problem.features._PATCH_ROWS", 60)
    points = LAYOUTS["uniform"]
    distances = squareform(pdist(points))
    middle = points[distances[distances.sum(axis=1).argmin()].argsort()[:60]]
    expected = of(middle) | {"log_cities": np.log10(150)}
    assert of_matrix(distances) == pytest.approx(expected, abs=1e-4)


def test_direction_is_measured_by_the_two_ways_and_by_the_assignment():
    matrix = np.full((6, 6), 9.0)
    matrix[np.arange(6), [1, 2, 0, 4, 5, 3]] = 3
    found = features(Instance.from_matrix(matrix))
    assert found["asymmetry"] == pytest.approx(12 * 6 / (2 * (24 * 9 + 6 * 3)))
    assert found["assignment_cycles"] == pytest.approx(2 / 6)


def test_the_quick_features_tell_kinds_of_matrix_apart():
    kinds = ("roads", "symmetric", "changeovers", "tilted-drill")
    roads, symmetric, changeovers, drill = (features(generate(kind, 200, 0)) for kind in kinds)
    assert roads["scatter"] < 0.25 < symmetric["scatter"]
    assert roads["asymmetry"] < 0.1 < changeovers["asymmetry"]
    assert 2 * changeovers["nearest_share"] < drill["nearest_share"]
