import math
from collections import Counter

import numpy as np
import pytest

import eax
from eax.engine.prepare.layout import layout_of
from tests.eax.kernel.parents import (
    Parents,
    components,
    edge,
    edges_of,
    random_instance,
    relatives,
)


def naive_repairs(edges, lengths, width):
    """Every result of pricing all candidates; there are several when subtours tie in size."""
    subtours = components(edges)
    if len(subtours) == 1:
        yield edges
        return
    adjacent = {city: [] for city in range(len(lengths))}
    for a, b in edges.elements():
        adjacent[a].append(b)
        adjacent[b].append(a)
    for subtour in [s for s in subtours if len(s) == min(map(len, subtours))]:
        for reach in (width, 50):
            swaps = [
                (lengths[a][x] + lengths[b][y] - lengths[a][b] - lengths[c][d], a, b, x, y)
                for a in subtour
                for c in sorted(set(adjacent) - {a}, key=lengths[a].__getitem__)[:reach]
                if c not in subtour
                for b in adjacent[a]
                for d in adjacent[c]
                for x, y in ((c, d), (d, c))
            ]
            if swaps:
                break
        _, a, b, x, y = min(swaps)
        joined = edges - Counter([edge(a, b), edge(x, y)]) + Counter([edge(a, x), edge(b, y)])
        yield from naive_repairs(joined, lengths, width)


def good_tours(instance, rng):
    """Short tours, in the kernel's numbering: on these the repair's bounds prune the most."""
    numbers = np.argsort(layout_of(instance).rows)
    seeds = rng.integers(10**6, size=2).tolist()
    stop = {"callback": lambda _: True, "target": 2**53}
    return [numbers[eax.solve(instance, "vanilla", seed=seed, **stop).tour] for seed in seeds]


@pytest.mark.parametrize("kind", ["plane", "clusters", "matrix"])
@pytest.mark.parametrize("width", [1, 3, 10, 50])
def test_the_repair_equals_pricing_every_candidate(kind, width):
    rng, repaired = np.random.default_rng(width), 0
    for seed in range(40):
        instance = random_instance(rng, 50, kind)
        orders = good_tours(instance, rng) if seed % 4 else relatives(rng, 50)
        parents = Parents(instance, orders, seed, neighbors=width)
        for c in range(len(parents.cycles())):
            edges = parents.applied([c])
            if 1 < len(components(edges)) <= 4:
                child = parents.child([c], repairing=True)
                assert child["edges"] in list(naive_repairs(edges, parents.lengths, width))
                assert child["cost"] == parents.length(child["edges"]) - parents.length(edges)
                for allowance in (child["cost"] - 10**9, child["cost"], child["cost"] + 1):
                    limited = parents.child([c], True, allowance)
                    assert limited["cost"] == min(allowance, child["cost"])
                repaired += 1
    assert repaired > 30


def test_a_subtour_with_no_neighbour_outside_is_still_joined():
    rng = np.random.default_rng(0)
    points = rng.random((120, 2)) + np.repeat([[0, 0], [100, 100]], 60, axis=0)
    instance = eax.Instance.from_points(points)
    near = layout_of(instance).rows < 60
    a = [*np.flatnonzero(near), *np.flatnonzero(~near)]
    b = a[30:60] + a[:30] + a[90:] + a[60:90]
    parents = Parents(instance, [a, b])
    [closing] = [c for c, (cut, _) in enumerate(parents.cycles()) if edge(a[59], a[60]) in cut]
    edges, child = parents.applied([closing]), parents.child([closing], repairing=True)
    assert list(map(len, components(edges))) == [60, 60]
    assert len(components(child["edges"])) == 1
    assert child["cost"] == parents.length(child["edges"]) - parents.length(edges)


def entropy(tours):
    held = sum(tours, Counter())
    return -sum(f / len(tours) * math.log(f / len(tours)) for f in held.values())


def differences(tours):
    return sum((a - b).total() for i, a in enumerate(tours) for b in tours[:i])


@pytest.mark.parametrize(
    ("selection", "diversity"),
    [("entropy", entropy), ("distance", differences), ("greedy", lambda _: 0)],
)
def test_the_loss_of_diversity_equals_a_recomputed_one(selection, diversity):
    rng = np.random.default_rng(0)
    for seed in range(60):
        instance = random_instance(rng, 25)
        parents = Parents(instance, relatives(rng, 25, count=6), seed, selection=selection)
        tours = [edges_of(order) for order in parents.orders]
        for c in range(len(parents.cycles())):
            child = parents.child([c], repairing=True)
            loss = diversity(tours) - diversity([child["edges"], *tours[1:]])
            assert child["loss"] == pytest.approx(loss, abs=1e-9)
