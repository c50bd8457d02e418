import _thread
import functools
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from itertools import permutations

import numpy as np
import pytest

import eax
from eax.engine.population import MAX_POPULATION, population_size
from eax.problem.metrics import METRICS, edge_lengths

SMALL = eax.Config(population=12, offspring_stage1=8, stagnation=24)


def uniform(cities, seed=0):
    return eax.Instance.from_points(np.random.default_rng(seed).random((cities, 2)))


def instance_under(metric, cities, rng):
    if metric == "EXPLICIT":
        weights = np.triu(rng.integers(50, size=(cities, cities)), 1)
        return eax.Instance.from_matrix(weights + weights.T)
    points = rng.integers(-320, 320, (cities, 3 if metric.endswith("3D") else 2)) / 4
    return eax.Instance.from_points(points, metric=metric, scale=1)


def brute_force(instance):
    tours = np.array([(0, *rest) for rest in permutations(range(1, instance.cities))])
    return edge_lengths(instance, tours, np.roll(tours, -1, axis=1)).sum(axis=1).min()


@pytest.mark.parametrize("metric", METRICS)
def test_one_to_eight_cities_equal_brute_force(metric):
    rng = np.random.default_rng(0)
    for cities in [*range(1, 9)] * 3:
        instance = instance_under(metric, cities, rng)
        result = eax.solve(instance, "vanilla")
        assert result.length == instance.length(result.tour) == brute_force(instance)


@pytest.mark.parametrize("metric", METRICS)
def test_the_kernel_measures_like_the_reference_on_larger_instances(metric):
    instance = instance_under(metric, 1100, np.random.default_rng(1))
    result = eax.solve(instance, SMALL, callback=lambda state: state.generations)
    assert result.generations > 0
    assert result.length == instance.length(result.tour)


@pytest.mark.parametrize(
    ("name", "optimum"),
    [("gr17", 2085), ("att48", 10628), ("si175", 21407), ("gr202", 40160), ("a280", 2579)],
)
def test_published_optima_are_reached(shared_data, name, optimum):
    instance = eax.read(shared_data / "tsplib" / f"{name}.tsp")
    result = eax.solve(instance, "vanilla", target=optimum, cutoff=20, clock="work")
    assert (result.length, result.reached, result.stopped) == (optimum, True, "target")


def test_a_grid_is_solved_to_its_known_optimum_beyond_32_bits():
    points = [(x * 10**9, y * 10**9) for x in range(12) for y in range(11)]
    result = eax.solve(eax.Instance.from_points(points, scale=1), "vanilla")
    assert result.length == 132 * 10**9


@pytest.mark.parametrize("metric", ["EUC_2D", "GEO"])
@pytest.mark.parametrize("places", [1, 3, 7])
def test_piles_of_duplicates_stay_in_the_tour_and_add_only_their_own_edges(metric, places):
    rng = np.random.default_rng(places)
    points = rng.integers(80, size=(places, 2))
    piled = eax.Instance.from_points(points[rng.integers(places, size=900)], metric, scale=1)
    within = (900 - places) * (metric == "GEO")  # TSPLIB puts 1 km between equal points
    best = brute_force(eax.Instance.from_points(points, metric, scale=1))
    assert eax.solve(piled).length == best + within + (metric == "GEO" and places == 1)


def test_the_same_seed_gives_the_same_run_also_in_concurrent_threads():
    instance = uniform(200)

    def run(seed):
        result = eax.solve(instance, SMALL, seed=seed, cutoff=0.05, clock="work")
        return tuple(result.tour), result.work, result.generations, result.restarts

    alone = [run(seed) for seed in range(4)]
    with ThreadPoolExecutor(4) as threads:
        assert list(threads.map(run, [0, 1, 2, 3] * 3)) == alone * 3
    assert len(set(alone)) == 4


def test_without_target_or_cutoff_there_is_one_attempt_and_with_either_there_are_restarts():
    instance = uniform(100)
    once = eax.solve(instance, SMALL)
    assert (once.stopped, once.restarts, once.reached) == ("attempt", 0, False)
    missed = eax.solve(instance, SMALL, target=1, cutoff=10 * once.work, clock="work")
    assert (missed.stopped, missed.reached) == ("cutoff", False)
    assert missed.restarts > 2
    assert missed.work == pytest.approx(10 * once.work, rel=0.01)
    lengths = [point.length for point in missed.trace]
    assert lengths == sorted(set(lengths), reverse=True) and lengths[-1] == missed.length


def test_a_run_stops_at_the_first_tour_that_meets_the_target():
    instance = uniform(200)
    point = eax.solve(instance, SMALL).trace[-4]
    result = eax.solve(instance, SMALL, target=point.length)
    assert (result.length, result.work, result.stopped) == (point.length, point.work, "target")


def test_a_callback_sees_progress_and_can_stop_the_run():
    seen = []
    result = eax.solve(uniform(300), target=0, callback=lambda p: seen.append(p) or len(seen) == 9)
    assert (result.stopped, len(seen), result.length) == ("callback", 9, seen[-1].length)
    assert [p.work for p in seen] == sorted({p.work for p in seen})


def test_ctrl_c_gives_the_best_tour_so_far(request):
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell may ignore it
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, inherited))

    def press(progress):
        if progress.generations > 2:
            _thread.interrupt_main()

    result = eax.solve(uniform(300), cutoff=5, clock="work", callback=press)
    assert (result.stopped, result.length) == ("interrupt", result.trace[-1].length)


@pytest.mark.parametrize(
    "step", ["eax.engine.prepare.layout.with_neighbors", "eax.engine.improve.attempts._compile"]
)
def test_ctrl_c_before_the_search_gives_no_tour(monkeypatch, step):
    def pressed(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(step, functools.cache(pressed) if "compile" in step else pressed)
    with pytest.raises(KeyboardInterrupt):
        eax.solve(uniform(50))


def test_the_population_is_scaled_grown_and_clamped():
    config = eax.Config(population=40, population_exponent=0.5, restart_growth=1.5)
    assert [population_size(config, 4000, restarts) for restarts in (0, 1, 2)] == [80, 120, 180]
    assert population_size(config, 1) == 2
    assert population_size(config, 4000, 10**6) == MAX_POPULATION
    assert population_size(config, 100_000, 10**6) == 1000


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"seed": -1}, "seed must"),
        ({"seed": 1.5}, "seed must"),
        ({"cutoff": float("nan")}, "cutoff must"),
        ({"time_limit": "1"}, "time_limit must"),
        ({"clock": "sun"}, "clock must"),
        ({"threads": 0}, "threads must"),
        ({"threads": 1.5}, "threads must"),
        ({"first": 20_000}, "no city 20000"),
        ({"target": float("inf")}, "finite"),
        ({"config": "vanila"}, "vanilla"),
        ({"config": eax.Config(population=10_000)}, "population x cities"),
    ],
)
def test_bad_arguments_are_refused_by_name(arguments, message):
    with pytest.raises(eax.InputError, match=message):
        eax.solve(uniform(20_000), **arguments)


def test_the_solver_loads_nothing_of_the_tuner():
    code = "import sys, eax; eax.solve(eax.Instance.from_points([[0, 0]] * 5)); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "eax.kernel" in loaded and not {"smac", "pandas", "eaxtune"} & set(loaded)
