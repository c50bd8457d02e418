import itertools

import numpy as np
import pytest

from eaxtune.instances import asymmetric, schedules
from eaxtune.instances.generators import MATRIX_KINDS, generate
from eaxtune.instances.portable import Random


@pytest.mark.parametrize("kind", MATRIX_KINDS)
def test_a_matrix_of_any_size_has_whole_entries_and_every_road(kind):
    for cities in (1, 2, 3, 40):
        instance = generate(kind, cities, 0)
        assert (instance.cities, instance.length_error, instance.no_road) == (cities, 0, None)
    assert instance.asymmetric == (kind != "symmetric")


def test_shortest_paths_are_floyd_and_warshalls():
    matrix = asymmetric.random_asymmetric(60, Random(1))
    for via in range(60):
        matrix = np.minimum(matrix, matrix[:, via, None] + matrix[via])
    assert (asymmetric.shortest_paths(60, Random(1)) == matrix).all()


def test_a_job_starts_as_soon_as_it_would_never_wait_for_a_machine():
    tasks, delays = 1 + np.floor(Random(2).uniform(5, 50) * 1000), schedules.flow_shop(5, Random(2))
    for one, other in itertools.permutations(range(5), 2):
        free_from, arrives = tasks[one].cumsum(), np.r_[0, tasks[other, :-1].cumsum()]
        assert (delays[one, other] + arrives - free_from).min() == 0


def test_a_word_adds_what_does_not_overlap():
    words = [f"{int(share * 2**20):020b}" for share in Random(3).uniform(30)]
    matrix = schedules.superstrings(30, Random(3))
    for (i, one), (j, other) in itertools.permutations(enumerate(words), 2):
        assert matrix[i, j] == min(k for k in range(21) if other.startswith(one[k:]))
