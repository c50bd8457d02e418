from collections import Counter

import numpy as np
import pytest

from tests.eax.kernel.parents import Parents, components, edges_of, random_instance, relatives


@pytest.mark.parametrize(("cities", "pairs"), [(4, 50), (7, 500), (16, 1500), (40, 500), (300, 10)])
def test_the_check_equals_applying_the_cycle(cities, pairs):
    rng = np.random.default_rng(cities)
    instance, checked = random_instance(rng, cities), 0
    for seed in range(pairs):
        parents = Parents(instance, relatives(rng, cities), seed)
        for c, (cut, added) in enumerate(parents.cycles()):
            child, edges = parents.child([c]), parents.applied([c])
            degrees = Counter(city for pair in (cut + added).elements() for city in pair)
            assert child["edges"] == edges
            assert child["subtours"] == len(components(edges))
            assert child["portals"] == sum(degree == 2 for degree in degrees.values())
            assert child["subtours"] <= max(1, child["portals"] // 2)
            assert child["gain"] == parents.length(cut) - parents.length(added)
            checked += 1
    assert checked > pairs / 4


def test_the_check_equals_applying_a_set_of_cycles():
    rng = np.random.default_rng(0)
    instance, several = random_instance(rng, 60), 0
    for seed in range(400):
        parents = Parents(instance, relatives(rng, 60), seed)
        chosen = [c for c in range(len(parents.cycles())) if rng.random() < 0.6]
        if chosen:
            assert parents.child(chosen)["subtours"] == len(components(parents.applied(chosen)))
        several += len(chosen) > 2
    assert several > 100


def test_a_cycle_can_pass_the_mirror_test_and_still_leave_two_subtours():
    parents = Parents(random_instance(np.random.default_rng(0), 8), [range(8), range(8)])
    cycles = parents.attempt.workspace.cycles
    cycles.entries[:4], cycles.first[1], cycles.state.count = [2, 14, 10, 6], 4, 1
    [(cut, inner)] = parents.cycles()
    outer = edges_of(range(8)) - cut
    assert set(inner) == {(2, 7), (0, 5), (3, 6), (1, 4)}
    assert not inner & outer  # no link of B mirrors one of A
    child = parents.child([0])
    assert (child["portals"], child["subtours"]) == (8, 2)
    assert sorted(map(sorted, components(child["edges"]))) == [[0, 1, 4, 5], [2, 3, 6, 7]]
