import numpy as np
import pytest

import eax
from eax.engine.improve.attempts import EaxSearch
from eax.engine.prepare.layout import layout_of
from tests.eax.kernel.parents import finish_first_tours, random_instance

SMALL = eax.Config(population=8, offspring_stage1=8, stagnation=40, first_tours="nearest")


def attempts(config, cities=700):
    """Each attempt's first lengths, last lengths and number of elites."""
    search = EaxSearch(
        layout_of(random_instance(np.random.default_rng(0), cities)).geometry, config, 0
    )
    for _ in range(6):
        first = finish_first_tours(search).lengths.tolist()
        while not search.attempt_ended:
            search.advance(2**60)
        yield first, search.attempt.population.lengths.tolist(), search.attempt.state.elites
        search.restart()


@pytest.mark.parametrize(("limit", "most"), [(0, 0), (2, 2), (50, 3)])
def test_a_restart_keeps_the_shortest_tours_up_to_the_limit_and_under_half(limit, most):
    best, counts = [], []
    for first, last, elites in attempts(SMALL.replace(elites=limit)):
        assert first[:elites] == sorted(set(first[:elites]))
        assert first[:elites][:1] == sorted(best)[: min(limit, 1)]
        best.append(min(last))
        counts.append(elites)
    assert (counts[0], max(counts)) == (0, most)


def test_elites_do_not_end_an_attempt_before_its_own_tours_have_caught_up():
    for _, last, elites in attempts(SMALL.replace(elites=2)):
        assert min(last[elites:]) < 1.02 * min(last)


def test_small_attempts_get_further_together_than_alone():
    instance = random_instance(np.random.default_rng(1), 1000)

    def lengths(elites):
        config = SMALL.replace(elites=elites)
        return [
            eax.solve(instance, config, seed=s, cutoff=0.15, clock="work").length for s in (0, 1)
        ]

    assert max(lengths(3)) < min(lengths(0))
