"""The archive search, which `auto` runs toward a target."""

import numpy as np
import pytest

import eax
from eax.engine.prepare.candidates import common_candidates
from eax.engine.prepare.layout import layout_of
from eax.engine.search import Task
from eax.engine.strategies.archive_search import ArchiveSearch
from eax.kernel.candidates import NEVER, new_candidates
from eax.kernel.meter import new_meter
from tests.eax.engine.strategies.runs import by_work
from tests.eax.kernel.parents import edge, edges_of
from tests.eax.test_problems import KINDS, problem
from tests.eax.test_solve import uniform

AUTO = eax.Config.load("auto")
QUICK = AUTO.replace(strategy="archive", round_population=8, population=6)


@pytest.mark.parametrize("kind", [*KINDS, "clusters", "piles"])
@pytest.mark.parametrize(
    ("ends", "fixed", "merge"),
    [("closed", 0, "gpx"), ("closed", 0.3, "eax"), ("free", 0.1, "gpx"), ("both", 0, "eax")],
)
def test_every_kind_of_problem_gets_a_true_tour(kind, ends, fixed, merge):
    instance = problem(np.random.default_rng(1), 90, kind, ends, fixed)
    result = by_work(instance, QUICK.replace(merge=merge), 0.03, target=0)
    assert sorted(result.tour) == list(range(90))
    assert result.length == instance.length(result.tour) == result.trace[-1].length
    assert {edge(*pair) for pair in instance.fixed_edges} <= set(edges_of(result.tour))


def test_where_slices_end_changes_nothing():
    geometry = layout_of(instance := uniform(300)).geometry
    task = Task(instance=instance, geometry=geometry, seed=3, threads=None, restarts=True)
    courses = []
    for step in (3 * 10**6, 10**9):
        search, found = ArchiveSearch(QUICK, task), []
        while search.restarts < 7:
            found += search.advance(search.ticks + step)
        courses.append((found, search.order().tolist()))
    assert courses[0] == courses[1]


def test_a_lattice_with_cities_in_the_same_places_is_solved():
    lattice = 100 * np.indices((20, 20)).reshape(2, -1).T
    instance = eax.Instance.from_points(np.tile(lattice, (3, 1)), scale=1)
    assert by_work(instance, AUTO, 0.2, target=100 * len(lattice), threads=2).reached


@pytest.mark.filterwarnings("ignore::eax.InputWarning")
def test_a_target_that_needs_two_visits_to_a_place_is_met():
    """Along a street of steps that round to 1, any two steps at once round to 3."""
    street = np.c_[1.4 * np.arange(20), np.zeros(20)]
    instance = eax.Instance.from_points(np.r_[street, street[1:-1]], scale=1)
    assert by_work(instance, QUICK, 1, target=38).length == 38
    assert by_work(instance, QUICK.replace(plain_share=0), 0.02, target=38).length > 38


def test_a_start_tour_with_a_flaw_is_mended_before_the_first_round():
    instance = uniform(800)
    good = by_work(instance, AUTO, 0.25, target=0)
    flawed = np.r_[good.tour[:4][::-1], good.tour[4:]]
    result = by_work(instance, AUTO, 0.25, target=good.length, start_tour=flawed)
    assert result.reached and result.generations == 0


def test_the_common_candidates_are_the_most_frequent_edges():
    geometry, rng = layout_of(uniform(12)).geometry, np.random.default_rng(0)
    orders = [rng.permutation(12) for _ in range(9)]
    counts = sum(map(edges_of, orders[1:]), edges_of(orders[0]))
    like = new_candidates(3, np.zeros(12, np.int64))
    candidates = common_candidates(geometry, like, orders, new_meter())
    assert candidates.cost.max() < NEVER
    for city, others in enumerate(candidates.city.reshape(12, 3)):
        frequent = sorted(count for pair, count in counts.items() if city in pair)[-3:]
        assert sorted(counts[edge(city, other)] for other in others) == frequent
