import itertools
import math

import numpy as np
import pytest

import eax
from eax.engine.prepare.layout import layout_of
from eax.engine.search import Task
from eax.engine.strategies.directed_search import DirectedSearch
from eax.engine.threads import Threads
from eaxtune.instances.generators import generate

DIRECTED = eax.Config(strategy="directed", population=30)
BRANCHING = DIRECTED.replace(branch_subtours=1000, branch_work=10**8)
CROSSING = DIRECTED.replace(branch_work=0)
KINDS = ["asymmetric", "roads", "changeovers", "flow-shop", "superstrings", "crane", "tilted-drill"]


def held_karp(matrix):
    """The optimum by dynamic programming over the sets of places."""
    count = len(matrix) - 1
    best = np.full((1 << count, count), 2**60)
    best[1 << np.arange(count), np.arange(count)] = matrix[-1, :-1]
    for seen, last in itertools.product(range(1, 1 << count), range(count)):
        if seen >> last & 1 and seen != 1 << last:
            best[seen, last] = (best[seen ^ 1 << last] + matrix[:-1, last]).min()
    return int((best[-1] + matrix[:-1, -1]).min())


def search_of(instance, config, seed=0, restarts=False):
    layout = layout_of(instance, narrow=True)
    means = {"seed": seed, "threads": Threads(1), "restarts": restarts}
    task = Task(instance=instance, geometry=layout.geometry, **means)
    return DirectedSearch(config, task), layout


def small_instances():
    rng = np.random.default_rng(0)
    yield from (generate(kind, 10, seed) for kind in KINDS for seed in range(3))
    for places, highest in itertools.product(range(3, 11), (3, 100, 2**31 - 1)):
        instance = eax.Instance.from_matrix(rng.integers(highest, size=(places, places)), scale=1)
        if instance.asymmetric and instance.no_road is None:
            yield instance


def test_branch_and_bound_proves_the_optimum_and_its_bound_never_passes_it():
    for instance in small_instances():
        optimum, (search, layout) = held_karp(instance.matrix), search_of(instance, BRANCHING)
        while not search.ended:
            search.advance(search.ticks + 1)
            assert search.bound + layout.extra <= optimum
        assert search.proved
        assert instance.length(layout.tour(search.order())) == optimum
        assert search.length + layout.extra == optimum


def test_crossover_alone_reaches_small_optima():
    for instance in small_instances():
        optimum = held_karp(instance.matrix)
        result = eax.solve(instance, CROSSING, target=optimum, cutoff=1, clock="work")
        assert instance.length(result.tour) == result.length == optimum


@pytest.mark.parametrize("kind", ["asymmetric", "crane", "flow-shop", "shortest-paths"])
def test_the_proof_and_the_crossover_agree(kind):
    instance = generate(kind, 60, 3)
    search, layout = search_of(instance, BRANCHING)
    search.advance(2**60)
    assert search.proved
    crossed = eax.solve(instance, CROSSING.replace(restart_growth=1.5), cutoff=0.3, clock="work")
    assert crossed.length == search.length + layout.extra


@pytest.mark.parametrize("kind", ["roads", "asymmetric"])
def test_slices_have_no_effect_and_every_length_is_true(kind):
    instance, config = generate(kind, 80, 0), DIRECTED.replace(elites=3, population=8)
    traces = []
    for step in (10**6, 10**9):
        (search, layout), trace = search_of(instance, config, restarts=True), []
        while search.ticks < 3 * 10**9 and not search.ended:
            found = search.advance(min(search.ticks + step, 3 * 10**9))
            if found:
                assert instance.length(layout.tour(search.order())) == found[-1][1] + layout.extra
            trace += found
        traces.append(trace)
    assert traces[0] == traces[1]
    assert len(traces[0]) > 2


def test_candidates_across_families_shorten_changeovers():
    instance = generate("changeovers", 200, 0)
    nearest, across = (eax.solve(instance, CROSSING.replace(family_share=s)) for s in (0, 1))
    assert across.length < 0.99 * nearest.length


def test_a_deadline_gets_an_attempt_that_fits():
    instance, deadline = generate("roads", 200, 0), 5 * 10**9
    lengths = []
    for known in (deadline, math.inf):
        search, _ = search_of(instance, CROSSING.replace(population=2000), restarts=True)
        search.advance(deadline, known)
        lengths.append(search.length)
    assert lengths[0] < 0.95 * lengths[1]
