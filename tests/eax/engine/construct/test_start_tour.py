"""Completing a start tour, and searching from it."""

import warnings

import numpy as np
import pytest

import eax
from eax.engine.construct.start_tour import completed_tour
from eax.engine.improve.attempts import EaxSearch
from eax.engine.prepare.layout import layout_of
from tests.eax.test_problems import ENDS, KINDS, problem

LINE = eax.Instance.from_points([(100 * x, 0) for x in range(6)], name="line")


def quietly_completed(instance, rows):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", eax.InputWarning)
        return completed_tour(instance, rows)


@pytest.mark.parametrize("kind", KINDS)
def test_any_rows_become_an_allowed_tour_and_an_allowed_tour_stays(kind):
    rng = np.random.default_rng(KINDS.index(kind))
    for _ in range(80):
        cities = int(rng.choice([1, 2, 3, 4, 5, 8, 40]))
        instance = problem(rng, cities, kind, rng.choice(ENDS), rng.choice([0, 0.3, 0.7, 1]))
        rows = rng.permutation(cities)[: rng.integers(1, cities + 1)]
        tour = quietly_completed(
            instance, rng.permutation(np.r_[rows, [-1, cities + 5][: len(rows)]])
        )
        length = instance.length(tour)
        assert instance.length(quietly_completed(instance, tour[: cities // 2 + 1])) >= 0
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            for same in (tour, tour if instance.asymmetric else tour[::-1], np.r_[tour, tour[0]]):
                assert instance.length(completed_tour(instance, same)) == length


@pytest.mark.parametrize("kind", ["plane", "matrix", "asymmetric"])
@pytest.mark.parametrize("ends", ["closed", "free"])
def test_one_new_city_goes_where_it_adds_least(kind, ends):
    rng = np.random.default_rng(1)
    for _ in range(10):
        instance = problem(rng, 5 if kind == "plane" else 30, kind, ends)
        new, *rows = rng.permutation(instance.cities)
        best = min(instance.length(np.insert(rows, at, new)) for at in range(instance.cities))
        assert instance.length(quietly_completed(instance, rows)) == best


def test_a_few_cities_grow_into_a_fair_tour():
    points = np.random.default_rng(0).random((2000, 2))
    instance = eax.Instance.from_points(np.r_[points, np.zeros((500, 2))])
    assert instance.length(quietly_completed(instance, [0, 1])) < 1.3 * 0.7124 * np.sqrt(2000)


def test_the_note_says_what_changed():
    note = r"dropped 2 cities that line does not have; added 1 city \(3\); moved 2 cities \(1, 5\)"
    with pytest.warns(eax.InputWarning, match=note):
        completed_tour(LINE.with_fixed_edges([(0, 4)]), [0, 1, -1, 3, 4, 9, 5])


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([0, 1, 2, 1, 3], r"city 2 \(row 1\) more than once"),
        ([1, 2, 3, 4, 5, 6], "count from 0"),
        ([7, 8], "none of the cities"),
        ([], "none of the cities"),
        ([0.5, 1], "list of 0-based row numbers"),
        ([[0, 1], [2]], "list of 0-based row numbers"),
        ("tour.txt", "list of 0-based row numbers"),
    ],
)
def test_what_is_no_tour_is_refused(rows, message):
    with pytest.raises(eax.InputError, match=message):
        completed_tour(LINE, rows)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("ends", ENDS)
def test_the_search_begins_no_longer_than_its_start(kind, ends):
    instance = problem(np.random.default_rng(2), 60, kind, ends, fixed=0.1)
    start = eax.solve(instance, eax.Config(population=10))
    layout = layout_of(instance)
    order = layout.order_of(start.tour)
    assert instance.length(layout.tour(order)) == start.length
    search = EaxSearch(layout.geometry, eax.Config(population=2), 1, 2**60, start_order=order)
    search.advance(2**60)
    assert instance.length(layout.tour(search.run.best_order)) <= start.length
