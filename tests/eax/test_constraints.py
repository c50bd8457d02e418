"""Fixed edges and the ends of paths, as properties of an instance."""

import itertools
import pickle
from dataclasses import replace

import numpy as np
import pytest

from eax import InputError, Instance

SQUARE = [(0, 0), (0, 30), (40, 30), (40, 0), (80, 0)]


def one_way(cities):
    matrix = np.arange(cities * cities, dtype=np.int32).reshape(cities, cities)
    np.fill_diagonal(matrix, 0)
    return replace(Instance.from_matrix(np.zeros((cities, cities))), matrix=matrix)


def holds(order, edges, ends, directed):
    steps = set(zip(order, order[1:] + (order[:1] if ends is None else ()), strict=False))
    if not directed:
        steps |= {(b, a) for a, b in steps}
    first, last = ends or (None, None)
    at_ends = first in (None, order[0]) and last in (None, order[-1])
    return at_ends and all(a != b and (a, b) in steps for a, b in edges)


def accepts(function, *arguments):
    try:
        function(*arguments)
    except InputError:
        return False
    return True


def constrained(plain, edges, ends):
    instance = plain.with_fixed_edges(edges)
    return instance if ends is None else instance.as_path(*ends)


def test_exactly_the_impossible_is_refused():
    rng = np.random.default_rng(0)
    outcomes = set()
    for _ in range(600):
        cities = int(rng.integers(1, 6))
        plain = one_way(cities) if rng.random() < 0.5 else Instance.from_points(SQUARE[:cities])
        edges = [rng.permutation(max(cities, 2))[:2] % cities for _ in range(rng.integers(5))]
        ends = [rng.choice([None, *range(cities)]) for _ in range(2)]
        ends = ends if rng.random() < 0.6 else None
        orders = list(itertools.permutations(range(cities)))
        held = [holds(order, edges, ends, plain.asymmetric) for order in orders]
        assert accepts(constrained, plain, edges, ends) == any(held), (cities, edges, ends)
        outcomes.add(any(held))
        if any(held):
            instance = constrained(plain, edges, ends)
            assert [accepts(instance.length, order) for order in orders[::5]] == held[::5]
    assert outcomes == {True, False}


@pytest.mark.parametrize(
    ("edges", "message"),
    [
        ([(0, 1), (2, 0), (0, 3)], "City 0 has fixed edges to the cities 1, 2, 3"),
        ([(1, 2), (2, 3), (3, 1)], "ring of the cities 1, 3, 2"),
        ([(2, 2)], "city 2 to itself"),
        ([(0, 5)], "no city 5"),
        ([(0, 1.5)], "no city 1.5"),
        ([(0, -1)], "no city -1"),
        ([0, 1], "pairs of cities"),
        ([(0, 1), (2,)], "pairs of cities"),
        ([("a", "b")], "numbers of cities"),
    ],
)
def test_a_refusal_names_the_cities(edges, message):
    with pytest.raises(InputError, match=message):
        Instance.from_points(SQUARE, fixed_edges=edges)


def test_labels_name_the_cities_when_asked():
    instance = replace(Instance.from_points(SQUARE), labels=np.array([50, 10, 40, 20, 30]))
    assert instance.with_fixed_edges([(20, 50)], by_label=True).fixed_edges.tolist() == [[0, 3]]
    assert instance.as_path(10, 30, by_label=True).path == (1, 4)
    with pytest.raises(InputError, match="both begin and end at city 40"):
        instance.as_path(40, 40, by_label=True)


def test_a_path_has_no_way_back():
    instance = Instance.from_points(SQUARE)
    assert (instance.length(range(5)), instance.as_path().length(range(5))) == (220, 140)
    assert (one_way(3).length([0, 1, 2]), one_way(3).as_path().length([2, 1, 0])) == (12, 10)


def test_each_problem_has_its_own_hash():
    plain = Instance.from_points(SQUARE)
    fixed = plain.with_fixed_edges([(0, 2), (3, 1)])
    problems = [plain, fixed, fixed.as_path(), plain.as_path(), plain.as_path(0)]
    problems += [plain.as_path(last=0), plain.with_fixed_edges([(0, 2)])]
    assert len({problem.hash for problem in problems}) == len(problems)
    assert plain.with_fixed_edges({(1, 3), (2, 0), (0, 2)}).hash == fixed.hash
    assert fixed.with_fixed_edges([]).hash == plain.hash
    assert pickle.loads(pickle.dumps(fixed.as_path(0))).hash == fixed.as_path(0).hash
