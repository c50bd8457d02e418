"""The strategy `anytime`, threads and start tours, through `eax.solve`."""

import itertools

import numpy as np
import pytest

import eax
from eax.engine.strategies.anytime_search import AnytimeSearch
from tests.eax.engine.strategies.runs import ANYTIME, by_work, course
from tests.eax.test_problems import ENDS, KINDS, problem
from tests.eax.test_solve import SMALL, uniform


@pytest.mark.parametrize("kind", [*KINDS, "clusters", "piles"])
def test_every_kind_of_problem_gets_a_true_tour_from_windows_and_threads(kind):
    rng = np.random.default_rng(len(kind))
    for ends, (window, threads) in zip(ENDS, itertools.cycle([(1000, 1), (90, 2)])):
        instance = problem(rng, 300, kind, ends, rng.choice([0, 0.2]))
        result = by_work(instance, ANYTIME.replace(window=window), threads=threads)
        lengths = [each.length for each in result.trace]
        assert lengths == sorted(set(lengths), reverse=True)
        assert instance.length(result.tour) == result.length == lengths[-1]
        assert result.generations > 0


@pytest.mark.parametrize("window", [300, 5000])
def test_a_deadline_gives_a_tour_near_the_optimum(shared_data, window):
    instance = eax.read(shared_data / "tsplib" / "pr2392.tsp")
    result = by_work(instance, eax.Config.load("auto").replace(window=window), cutoff=0.3)
    assert result.length < 1.003 * 378032 and result.stopped == "cutoff"
    assert result.work == pytest.approx(0.3, rel=0.01)


def test_cities_in_the_same_places_cost_it_nothing():
    rng = np.random.default_rng(0)
    places = rng.integers(10**6, size=(400, 2))
    piled = np.repeat(places, rng.integers(1, 10, len(places)), axis=0)
    plain, repeated = (by_work(eax.Instance.from_points(each, scale=1)) for each in (places, piled))
    assert repeated.length == pytest.approx(plain.length, rel=0.002)


@pytest.mark.parametrize(
    "config", [ANYTIME.replace(brood_selection="entropy"), ANYTIME.replace(window=200), SMALL]
)
@pytest.mark.parametrize("threads", [1, 3])
def test_the_same_seed_and_threads_give_the_same_run_wherever_slices_end(
    monkeypatch, config, threads
):
    instance = uniform(600)
    first = by_work(instance, config, threads=threads)
    monkeypatch.setattr("eax.engine.clocks._SLICE_TICKS", 3e7)
    assert course(by_work(instance, config, threads=threads)) == course(first)
    assert course(by_work(instance, config, threads=threads, seed=1)) != course(first)


def test_more_threads_give_it_a_shorter_tour_in_the_same_time():
    one, four = (by_work(uniform(4000), "auto", 0.25, threads=threads) for threads in (1, 4))
    assert four.length < one.length and four.threads == 4


def test_with_restarts_each_thread_adds_a_search_of_its_own():
    gains = []
    for seed in range(4):
        one, four = (by_work(uniform(500), SMALL, 0.03, threads=t, seed=seed) for t in (1, 4))
        assert four.generations > 3 * one.generations
        gains.append(one.length - four.length)
    assert min(gains) >= 0 and max(gains) > 0


def test_with_a_target_a_capped_run_is_the_beginning_of_the_uncapped_one():
    instance = uniform(800)
    short, long = (by_work(instance, cutoff=cutoff, target=0) for cutoff in (0.02, 0.2))
    assert 3 < len(short.trace) < len(long.trace) and long.restarts > 0
    assert course(short)[2] == course(long)[2][: len(short.trace)]
    point = long.trace[-2]
    reached = by_work(instance, cutoff=1, target=point.length)
    assert (reached.stopped, reached.length) == ("target", point.length)


def test_a_deadline_shapes_the_run_and_a_callback_only_cuts_it_short():
    instance = uniform(800)
    whole, short = (
        course(by_work(instance, cutoff=0.1))[2],
        course(by_work(instance, cutoff=0.01))[2],
    )
    capped = course(by_work(instance, cutoff=0.1, callback=lambda now: now.work > 0.01))[2]
    assert capped == whole[: len(capped)] and short != whole[: len(short)]


@pytest.mark.parametrize("time_limit", [None, 1e6])
def test_without_target_or_cutoff_it_makes_one_attempt(time_limit):
    result = eax.solve(uniform(500), ANYTIME, time_limit=time_limit)
    assert (result.stopped, result.restarts) == ("attempt", 0) and result.generations > 5


@pytest.mark.parametrize("limit", [{"cutoff": 1, "clock": "wall"}, {"time_limit": 1}])
def test_it_follows_the_wall_clock_of_a_slow_machine(monkeypatch, limit):
    """Here a second of wall time gives a tenth of a second of work."""
    instance, seen = uniform(1500), []
    eax.warmup()
    monkeypatch.setattr("time.monotonic", lambda: 0)
    monkeypatch.setattr("eax.engine.work_clock.WEIGHTS", {"rate": {}, "set_up": {}})
    advance = AnytimeSearch.advance

    def slowly(search, *arguments):
        found = advance(search, *arguments)
        monkeypatch.setattr("time.monotonic", lambda: search.ticks / 10**10)
        return found

    monkeypatch.setattr(AnytimeSearch, "advance", slowly)
    result = eax.solve(instance, "auto", callback=seen.append, **limit)
    assert 0.06 < result.work < 0.102 and result.generations > 10
    assert result.stopped == "cutoff" if "cutoff" in limit else result.restarts == 0
    assert [now.seconds_left for now in seen[:-1]] == pytest.approx(
        [1 - 10 * now.work for now in seen[:-1]], abs=0.01
    )


@pytest.mark.parametrize("config", [ANYTIME, SMALL])
@pytest.mark.parametrize(
    "limit", [{"cutoff": 0}, {"time_limit": 0}, {"cutoff": 0.002, "clock": "work"}]
)
def test_the_answer_is_never_longer_than_the_start_tour(config, limit):
    instance = uniform(400)
    good = by_work(instance, cutoff=0.03)
    result = eax.solve(instance, config, seed=1, start_tour=good.tour, **limit)
    assert instance.length(result.tour) == result.length == result.trace[-1].length <= good.length
    met = eax.solve(instance, config, start_tour=good.tour, target=good.length, **limit)
    assert (met.stopped, met.work) == ("target", 0)


@pytest.mark.parametrize("config", [ANYTIME, SMALL])
def test_a_good_start_tour_is_improved_sooner_than_a_new_one_is_found(config):
    instance = uniform(1500)
    start = by_work(instance, cutoff=0.06).tour
    start[[5, 900]] = start[[900, 5]]
    fresh, started = (by_work(instance, config, 0.015, start_tour=tour) for tour in (None, start))
    assert started.length < min(fresh.length, instance.length(start))


def test_a_start_tour_may_be_a_file_with_the_cities_own_numbers(tmp_path):
    instance, rows = uniform(6), [0, 3, 1, 5, 2, 4]
    (path := tmp_path / "yesterday.txt").write_text("1\n4\n2\n6\n3\n5\n")
    assert eax.solve(instance, start_tour=path).trace[0].length == instance.length(rows)


@pytest.mark.parametrize(
    ("ends", "tour"),
    [
        ({"open": True}, [0, 2, 1, 3]),
        ({"first": 3}, [3, 1, 2, 0]),
        ({"last": 2}, [3, 1, 0, 2]),
        ({"first": 2, "last": 1}, [2, 0, 3, 1]),
    ],
)
def test_a_path_along_a_street(ends, tour):
    street = eax.Instance.from_points([(0, 0), (30, 0), (10, 0), (70, 0)], scale=1)
    length = np.abs(np.diff(street.points[tour, 0])).sum()
    result = eax.solve(street, **ends)
    assert result.length == length
    assert result.tour[0] == ends.get("first", result.tour[0])
    assert result.tour[-1] == ends.get("last", result.tour[-1])
