"""Wide crossovers, against lengths and edge frequencies that are counted afresh."""

from collections import Counter

import numpy as np
import pytest

import eax
from eax.engine.improve.lanes import Lanes
from eax.engine.prepare.layout import layout_of
from eax.engine.threads import Threads
from eax.engine.timeline import Timeline
from eax.kernel.lane import CROSS, MAKE, Job
from tests.eax.engine.improve.test_windows import edges
from tests.eax.test_problems import KINDS, problem

TOURS = 6


def frequencies_in(table):
    nodes = table.nodes.reshape(-1, 4)
    return {(low, high): count for low, high, count, _ in nodes[nodes[:, 2] != 0].tolist()}


@pytest.mark.parametrize("kind", [*KINDS, "clusters", "piles"])
@pytest.mark.parametrize(("ends", "fixed"), [("closed", 0), ("first", 0.2)])
def test_every_round_leaves_whole_tours_with_true_lengths_and_frequencies(kind, ends, fixed):
    rng = np.random.default_rng(len(kind))
    instance = problem(rng, 400, kind, ends, fixed)
    layout = layout_of(instance, narrow=True)
    cities = layout.geometry.cities
    with Threads(2) as threads:
        lanes = Lanes(
            layout.geometry,
            eax.Config(strategy="anytime", brood_selection="entropy"),
            TOURS + 1,
            rng,
            threads,
            Timeline(until=2**50),
        )
        lanes.orders[TOURS] = layout.curve_order()
        list(lanes.share([Job(MAKE, tour, TOURS, member=True) for tour in range(TOURS)]))
        for offspring in (0, 0, 5, 0, 5, 0):
            before, ring = lanes.lengths.copy(), rng.permutation(TOURS).reshape(-1, 2).tolist()
            slots, reach = rng.choice([1, 9, cities]), rng.choice([1, 20, cities])
            list(lanes.share([Job(CROSS, a, b, True, slots, offspring, reach) for a, b in ring]))
            assert (lanes.lengths <= before).all()
            held = Counter()
            for order, length in zip(lanes.orders[:TOURS], lanes.lengths, strict=False):
                assert (
                    instance.length(layout.tour(order)) == (length + layout.extra) / instance.scale
                )
                held.update(map(tuple, np.sort(np.c_[order, np.roll(order, -1)]).tolist()))
            assert frequencies_in(lanes._lanes[0].frequencies) == held


def test_one_pair_adopts_many_children():
    rng = np.random.default_rng(0)
    geometry = layout_of(eax.Instance.from_points(rng.random((3000, 2))), narrow=True).geometry
    lanes = Lanes(geometry, eax.Config(), 3, rng, Threads(1), Timeline(until=2**50))
    lanes.orders[2] = range(3000)
    list(lanes.share([Job(MAKE, 0, 2), Job(MAKE, 1, 2)]))
    before = edges(lanes.orders[0])
    list(lanes.share([Job(CROSS, 0, 1, slots=100, reach=50)]))
    cuts = lanes._lanes[0].siblings.cuts
    assert len(before - edges(lanes.orders[0])) > cuts.max() + 30 and np.count_nonzero(cuts) > 10
