from collections import Counter

import numpy as np
import pytest

import eax
from eax.engine.improve.attempts import EaxSearch
from eax.engine.prepare.layout import layout_of
from eax.kernel.attempt import ENDED, STAGE_ONE, STAGE_TWO, START
from eax.kernel.distance import CITY_BITS
from eax.problem.metrics import edge_lengths
from tests.eax.kernel.parents import edges_of, random_instance


def assert_consistent(search, lengths):
    population = search.attempt.population
    orders = population.tours.order.reshape(population.size, -1)
    positions = population.tours.position.reshape(population.size, -1)
    arcs = population.tours.arcs.reshape(population.size, -1, 2)
    for index, closed in enumerate(orders):
        order = closed[:-1]
        assert closed[-1] == order[0]
        assert positions[index][order].tolist() == list(range(len(order)))
        assert population.lengths[index] == lengths[order, closed[1:]].sum()
        for side, shift in enumerate((1, -1)):
            other = np.roll(order, shift)
            assert (arcs[index, order, side] == (lengths[order, other] << CITY_BITS) + other).all()
    nodes = search.attempt.frequencies.nodes.reshape(-1, 4).tolist()
    stored = [((low, high), count) for low, high, count, _ in nodes if count]
    assert sorted(stored) == sorted(sum((edges_of(o[:-1]) for o in orders), Counter()).items())


@pytest.mark.parametrize("kind", ["plane", "clusters", "matrix"])
@pytest.mark.parametrize(
    "change", [{}, {"stage2": "guided"}, {"first_tours": "nearest", "repair": "promising"}]
)
def test_lengths_and_frequencies_kept_on_the_way_equal_recomputed_ones(kind, change):
    instance = random_instance(np.random.default_rng(1), 240, kind)
    layout = layout_of(instance)
    lengths = edge_lengths(instance, layout.rows[:, None], layout.rows)
    config = eax.Config(population=12, offspring_stage1=4, stagnation=4, **change)
    search, stages = EaxSearch(layout.geometry, config, 1), set()
    while not search.attempt_ended:
        search.advance(search.ticks + 10**7)
        stages.add(search.attempt.state.stage)
        if search.attempt.state.stage != START:
            assert_consistent(search, lengths)
    assert stages == {START, STAGE_ONE, STAGE_TWO, ENDED}


@pytest.mark.parametrize("first_tours", ["random", "nearest"])
def test_the_size_of_the_slices_changes_nothing(first_tours):
    geometry = layout_of(random_instance(np.random.default_rng(2), 150)).geometry
    logs = []
    for step in (10**5, 10**15):
        config = eax.Config(population=10, stagnation=30, first_tours=first_tours, elites=2)
        search, log = EaxSearch(geometry, config, 5), []
        while not (search.attempt_ended and search.restarts):
            if search.attempt_ended:
                search.restart()
            log += search.advance(search.ticks + step)
        logs.append((log, search.ticks, search.run.best_order.tolist()))
    assert logs[0] == logs[1]


def test_a_stage_ends_by_the_rule():
    geometry = layout_of(random_instance(np.random.default_rng(3), 400)).geometry
    config = eax.Config(population=30, offspring_stage1=2, stagnation=9, stage2="off")
    search, bests = EaxSearch(geometry, config, 0), {}
    while not search.attempt_ended:
        search.advance(search.ticks + 10**5)
        if search.attempt.state.stage != START:
            bests.setdefault(search.run.state.generations, search.attempt.state.best)
    stalled, patience = 0, None
    for generation in range(1, len(bests)):
        stalled = 0 if bests[generation] < bests[generation - 1] else stalled + 1
        if patience is None and stalled >= 9 // 2:
            patience = max(1, generation // 10)
        if patience is not None and stalled >= patience:
            break
    assert np.ptp(search.attempt.population.lengths) > 0
    assert patience is not None and generation == search.run.state.generations


@pytest.mark.parametrize("cities", [30, 700, 6000])
def test_the_first_tours_are_close_to_two_optimal(cities):
    instance = random_instance(np.random.default_rng(cities), cities)
    layout = layout_of(instance)
    search = EaxSearch(layout.geometry, eax.Config(population=2), 0, target=2**60)
    search.advance(2**60)
    tour = layout.rows[search.run.best_order]
    assert sorted(tour) == list(range(cities))
    position = np.argsort(search.run.best_order)
    near = layout.geometry.neighbors.reshape(cities, -1)[:, :5] & (2**CITY_BITS - 1)
    i, j = np.broadcast_arrays(position[:, None], position[near])
    a, b, c, d = tour[i], tour[(i + 1) % cities], tour[j], tour[(j + 1) % cities]
    ab, cd, ac, bd = (edge_lengths(instance, *pair) for pair in ((a, b), (c, d), (a, c), (b, d)))
    assert ((ac < ab) & (ac + bd < ab + cd)).any(axis=1).mean() < 0.02
