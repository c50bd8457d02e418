import numpy as np
import pytest
from scipy import stats
from scipy.spatial import KDTree

from eax.errors import InputError
from eax.problem.features import features
from eaxtune.instances.generators import KINDS, POINT_KINDS, SIDE, Generated, generate, write_group
from eaxtune.instances.group import load_group
from eaxtune.instances.mutations import MUTATIONS
from eaxtune.instances.portable import Random

# Committed targets are tied to content, so a generator's output may never change.
HASHES = {
    "uniform": "c168cbf3b80c494071b9",
    "clustered": "d659d0752496a165f951",
    "morphed": "e911586911ac1ac49843",
    "drilling": "1988df4382ef6ca27569",
    "explosion": "aab8e128f0f58aab057f",
    "implosion": "093d6a31be847cbb6d4e",
    "expansion": "36e40486e42adb1b7dbf",
    "compression": "be3362a93913ab159292",
    "rotation": "29647f583275233ef22c",
    "projection": "92c971be328f2a41d952",
    "grid": "5c61cdd4487b5d4d0b0b",
    "roads": "e69344ab9ef36613fac4",
    "asymmetric": "ca3811c7ae8ae89f3f10",
    "symmetric": "d8583560fb2db37bb846",
    "shortest-paths": "1543d042601759ae93f2",
    "changeovers": "e5ed765d66ecb76912b2",
    "flow-shop": "f93cf1d0e51c1a84109b",
    "superstrings": "b85e8fc48a4922e04334",
    "crane": "bf178a30a81ced6492f2",
    "tilted-drill": "ee461f2747b5b00dbf37",
}


@pytest.mark.parametrize("kind", KINDS)
def test_a_seed_gives_the_same_instance_everywhere(kind):
    assert generate(kind, 200, 1).hash == HASHES[kind] != generate(kind, 200, 2).hash


@pytest.mark.parametrize("kind", POINT_KINDS)
@pytest.mark.parametrize("cities", [1, 2, 9, 1001])
def test_cities_lie_on_whole_coordinates_in_the_square(kind, cities):
    points = generate(kind, cities, 0).points
    assert points.shape == (cities, 2)
    assert (points == points.round().clip(0, SIDE)).all()
    assert len(np.unique(points, axis=0)) == cities


def test_morphed_lies_between_uniform_and_clustered():
    def tree_length(kind):
        members = Generated(kind, 200, 5).members()
        return np.mean([features(member.instance)["tree_length"] for member in members])

    assert tree_length("clustered") < tree_length("morphed") < tree_length("uniform")


def test_most_holes_of_a_board_have_two_nearest_neighbours_at_the_same_distance():
    points = generate("drilling", 500, 0).points
    distances = KDTree(points).query(points, 3)[0]
    assert (distances[:, 1] == distances[:, 2]).mean() > 0.5


@pytest.mark.parametrize("cities", [1, 2, 9, 60])
def test_roads_give_shortest_routes_that_differ_by_direction(cities):
    matrix = generate("roads", cities, 0).matrix
    assert np.count_nonzero(matrix) == cities * (cities - 1)
    assert (matrix == (matrix[:, :, None] + matrix[None]).min(axis=1)).all()
    if cities > 2:
        assert (matrix != matrix.T).mean() > 0.3
        assert np.corrcoef(matrix.ravel(), matrix.T.ravel())[0, 1] > 0.7


def test_the_two_ways_of_a_random_matrix_are_independent_and_uniform():
    matrix, above = generate("asymmetric", 80, 0).matrix, np.triu_indices(80, 1)
    assert abs(np.corrcoef(matrix[above], matrix.T[above])[0, 1]) < 0.06
    assert stats.kstest(matrix[above] / 1e6, "uniform").pvalue > 0.01


def test_random_numbers_have_their_distributions():
    rng = Random(0)
    assert stats.kstest(rng.uniform(20_000), "uniform").pvalue > 0.01
    assert stats.kstest(rng.normal(10_000).ravel(), "norm").pvalue > 0.01
    assert Random(1).exponential(1000) == pytest.approx(-np.log(Random(1).uniform(1000)))


def mutated(name, seed):
    """The points that a mutation moves, before and after."""
    points = Random("points").uniform(2000, 2)
    points.setflags(write=False)
    result = MUTATIONS[name](points, Random(seed))
    moved = (result != points).any(axis=1)
    return points[moved], result[moved]


@pytest.mark.parametrize("seed", range(3))
def test_each_mutation_has_its_effect(seed):
    def thickness(points):
        return np.linalg.eigvalsh(np.cov(points.T))[0]

    def spacing(points):
        return np.median(KDTree(points).query(points, 2)[0][:, 1])

    for name in ("explosion", "expansion"):
        before, after = map(thickness, mutated(name, seed))
        assert after > 1.5 * before
    for name in ("implosion", "compression"):
        before, after = map(spacing, mutated(name, seed))
        assert after < 0.8 * before
    before, after = mutated("rotation", seed)
    assert 150 < len(after) < 250
    before, after = mutated("projection", seed)
    steps = (after - before) / np.linalg.norm(after - before, axis=1, keepdims=True)
    assert np.isclose(np.abs(steps @ steps.T), 1).mean() > 0.5
    steps = np.diff(mutated("grid", seed)[1], axis=0).round(9)
    assert np.unique(steps, axis=0, return_counts=True)[1].max() > len(steps) / 2


@pytest.mark.parametrize("kind", ["morphed", "roads", "asymmetric"])
def test_a_written_group_is_read_back_and_can_grow(tmp_path, kind):
    write_group(Generated(kind, 20, 2, 7), tmp_path)
    write_group(larger := Generated(kind, 20, 3, 7), tmp_path)
    read, made = load_group([tmp_path]), larger.members()
    assert [(m.name, m.hash) for m in read] == [(m.name, m.hash) for m in made]


def test_another_file_is_never_overwritten(tmp_path):
    [path] = write_group(Generated("uniform", 8, 1), tmp_path)
    path.write_text("1,2\n3,4\n")
    with pytest.raises(InputError, match="Another instance"):
        write_group(Generated("uniform", 8, 1), tmp_path)
    assert path.read_text() == "1,2\n3,4\n"


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("clusterd", 8, 1), "Did you mean 'clustered'"),
        (("uniform", 10**9, 1), "cities must"),
        (("roads", 20_001, 1), "cities must .* to 20,000"),
        (("uniform", 8, 0), "count must"),
        (("uniform", 8, 1, 0.5), "seed must"),
    ],
)
def test_bad_requests_are_refused(arguments, cause):
    with pytest.raises(InputError, match=cause):
        Generated(*arguments)
