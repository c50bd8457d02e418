import numpy as np
import pytest

from eax.engine.improve.windows import Window, partition, window_count
from eax.engine.prepare.layout import layout_of
from eax.kernel.distance import CITY_BITS, CITY_MASK, FORBIDDEN
from eax.kernel.fixed import NO_PARTNER
from tests.eax.test_problems import problem


def edges(order):
    return {
        frozenset(edge) for edge in zip(order.tolist(), np.roll(order, -1).tolist(), strict=True)
    }


def random_order(rng, partner):
    """Any order that holds the fixed edges, beginning anywhere."""
    order = []
    for city in rng.permutation(len(partner)).tolist():
        if city not in order:
            order += [city] if partner[city] == NO_PARTNER else [city, partner[city]]
    return np.roll(order, rng.integers(len(order)))


@pytest.mark.parametrize("kind", ["plane", "matrix"])
@pytest.mark.parametrize("fixed", [0, 0.3])
def test_any_tour_of_a_window_makes_a_whole_tour_that_differs_in_just_the_same_edges(kind, fixed):
    rng = np.random.default_rng(0)
    for _ in range(25):
        whole = layout_of(problem(rng, 70, kind, rng.choice(["closed", "first"]), fixed)).geometry
        order = random_order(rng, whole.partner)
        cities = rng.permutation(whole.cities)[: rng.integers(40, whole.cities + 1)]
        window = Window(whole, order, cities)
        assert edges(window.spliced(window.order)) == edges(order)

        changed = random_order(rng, window.geometry().partner)
        spliced = window.spliced(changed)
        assert sorted(spliced) == list(range(whole.cities))
        before, after = edges(window.cities[window.order]), edges(window.cities[changed])
        assert edges(order) - edges(spliced) == before - after
        assert edges(spliced) - edges(order) == after - before
        held = {frozenset(edge) for edge in enumerate(whole.partner) if edge[1] != NO_PARTNER}
        assert held <= edges(spliced) and set(window.cities) <= set(cities)


def test_a_window_keeps_the_neighbours_that_are_in_it():
    rng = np.random.default_rng(1)
    whole = layout_of(problem(rng, 200, "plane"), narrow=True).geometry
    window = Window(whole, np.arange(200), np.r_[20:90, 150:170])
    lists = window.geometry().neighbors.reshape(-1, whole.width)
    for city, arcs in zip(window.cities, lists, strict=True):
        wanted = whole.neighbors.reshape(200, -1)[city]
        wanted = wanted[np.isin(wanted & CITY_MASK, window.cities)]
        renumbered = arcs & ~CITY_MASK | window.cities[arcs & CITY_MASK]
        assert renumbered[: len(wanted)].tolist() == wanted.tolist()
        assert (arcs[len(wanted) :] >> CITY_BITS == FORBIDDEN).all()


@pytest.mark.parametrize("kind", ["plane", "globe", "matrix"])
@pytest.mark.parametrize(("share", "parts"), [(1, 1), (0.999, 2), (0.26, 4), (0.24, 8)])
def test_a_partition_has_each_city_once_and_no_part_too_large(kind, share, parts):
    rng = np.random.default_rng(2)
    whole = layout_of(problem(rng, 301, kind), narrow=True).geometry
    largest = int(share * whole.cities)
    assert window_count(whole.cities, largest) == parts
    found = list(partition(whole, rng.permutation(whole.cities), parts, rng))
    assert sorted(np.concatenate(found)) == list(range(whole.cities))
    assert max(map(len, found)) <= largest
