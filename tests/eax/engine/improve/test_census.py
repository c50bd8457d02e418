"""The kernel's census, against sets of edges that are kept outside it."""

from collections import Counter

import numpy as np
import pytest

import eax
from eax.engine.improve.attempts import EaxSearch
from eax.engine.improve.census import TYPE_COLUMNS, count_cycles
from eax.engine.prepare.layout import layout_of
from eax.kernel.attempt import STAGE_ONE
from eax.kernel.census import COLUMNS, new_census

CITIES = 80


@pytest.fixture(scope="module")
def instance():
    return eax.Instance.from_points(np.random.default_rng(3).integers(0, 10_000, (CITIES, 2)))


def edges(order):
    return Counter(frozenset(pair) for pair in zip(order, np.roll(order, 1), strict=True))


def totals(count):
    return dict(zip(TYPE_COLUMNS, np.sum(count.types, axis=0), strict=True))


def test_each_selected_child_is_counted_as_its_edges_show(instance):
    """One tick at a time, the search stops after each child, and so after each replacement."""
    layout, side = layout_of(instance), CITIES // 2 + 1
    optimal = np.argsort(layout.rows)[eax.solve(instance, "vanilla").tour]
    census = new_census(optimal, side)
    search = EaxSearch(layout.geometry, eax.Config(population=12), 5, None, census)
    counts, wanted = census.counts.reshape(side, side, -1), edges(optimal)

    def population():
        orders = search.attempt.population.tours.order.reshape(-1, CITIES + 1)
        return [edges(order[:-1]) for order in orders]

    while search.attempt.state.stage != STAGE_ONE:
        search.advance(search.ticks + 1)
    complete = repaired = 0
    while search.attempt.state.stage == STAGE_ONE:
        before, counted = population(), counts.copy()
        search.advance(search.ticks + 1)
        changed = [(a, b) for a, b in zip(before, population(), strict=True) if a != b]
        step = dict(zip(COLUMNS, np.moveaxis(counts - counted, 2, 0), strict=True))
        assert step["selected"].sum() == len(changed)
        for parent, child in changed:
            ((half, subtours),) = np.argwhere(step["selected"])
            own = {name: column[half, subtours] for name, column in step.items()}
            gained, lost = (len(wanted & change) for change in (child - parent, parent - child))
            net = own["cycle_gained"] - own["cycle_lost"] + own["repair_gained"]
            assert net - own["repair_lost"] == gained - lost
            if subtours == 1:
                assert own["repair_gained"] == own["repair_lost"] == 0
                assert own["cycle_gained"] >= gained and own["cycle_lost"] >= lost
                complete += 1
            else:
                assert max(own["repair_gained"], own["repair_lost"]) <= 2 * (subtours - 1)
                repaired += 1
    assert complete > 10 and repaired > 10


def test_counting_does_not_change_the_search(instance):
    layout = layout_of(instance)
    runs = [
        EaxSearch(layout.geometry, eax.Config(population=20), 7, None, census)
        for census in (None, new_census(np.arange(CITIES), CITIES))
    ]
    for search in runs:
        search.advance(10**10)
    assert runs[0].ticks == runs[1].ticks
    assert np.array_equal(runs[0].run.best_order, runs[1].run.best_order)


def test_a_run_to_the_optimum_gains_its_edges_and_keeps_the_bound_on_subtours(instance):
    count = count_cycles(instance, eax.solve(instance, "vanilla").tour, eax.Config(), 1, 5, "work")
    assert count.solved
    assert all(1 <= subtours <= max(1, portals // 2) for portals, subtours, *_ in count.types)
    total = totals(count)
    assert 0 < total["selected"] < total["children"]
    assert total["cycle_gained"] > 1.5 * total["cycle_lost"]


def test_the_cutoff_ends_a_run(instance):
    count = count_cycles(
        instance, eax.solve(instance, "vanilla").tour, eax.Config(population=2), 1, 1e-9, "work"
    )
    assert not count.solved


@pytest.mark.parametrize(
    "points", [[(0, 0), (1, 5), (9, 2)], [(0, 0)] * 15 + [(i, i * i) for i in range(1, 30)]]
)
def test_tiny_instances_and_piles_of_cities_can_be_counted(points):
    instance = eax.Instance.from_points(points)
    assert count_cycles(
        instance, eax.solve(instance, "vanilla").tour, eax.Config(), 1, 1, "work"
    ).solved
