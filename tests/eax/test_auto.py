"""What `auto` picks, and what becomes of the values that it is given."""

import pickle

import numpy as np
import pytest

import eax
from eax.auto import picked
from eax.config import for_run
from eax.engine.strategies.strategy import RunProfile
from eaxtune.instances.generators import generate
from tests.eax.engine.strategies.runs import by_work, course
from tests.eax.test_solve import uniform

AUTO = eax.Config.load("auto")
NO_LIMIT = float("inf")


def profile(cities, *, target=False, cutoff=None, time_limit=NO_LIMIT, asymmetric=False):
    seconds = NO_LIMIT if target else min(cutoff or NO_LIMIT, time_limit)
    return RunProfile(cities, asymmetric, asymmetric, target, cutoff is not None, seconds)


@pytest.mark.parametrize(
    ("run", "strategy"),
    [
        (profile(799, target=True, cutoff=1e-3), "restarts"),
        (profile(800, target=True), "archive"),
        (profile(9999, target=True), "archive"),
        (profile(10_000, target=True), "anytime"),
        (profile(2000, cutoff=60), "restarts"),
        (profile(2001, cutoff=60), "anytime"),
        (profile(300, cutoff=0.01), "anytime"),
        (profile(10, cutoff=1e-6), "restarts"),
        (profile(9999), "restarts"),
        (profile(10_000), "anytime"),
        (profile(1000, time_limit=0.1), "anytime"),
    ],
)
def test_it_picks_by_the_instance_and_the_limits(run, strategy):
    assert for_run(AUTO, run).strategy == strategy


def test_its_own_parameters_move_the_bounds():
    assert for_run(AUTO.replace(archive_from=99), profile(99, target=True)).strategy == "archive"
    assert for_run(AUTO.replace(plan_from=5000), profile(3000, cutoff=60)).strategy == "restarts"
    assert for_run(AUTO.replace(plan_always_from=50), profile(50)).strategy == "anytime"
    assert for_run(AUTO.replace(single_population=9), profile(50)).population == 9


@pytest.mark.parametrize("population", [50, AUTO.population, eax.Config().population])
@pytest.mark.parametrize("run", [profile(500), profile(500, cutoff=9), profile(900, target=True)])
def test_a_given_value_changes_whichever_configuration_is_picked(run, population):
    changed = for_run(AUTO.replace(population=population), run)
    assert changed == for_run(AUTO, run).replace(population=population)


@pytest.mark.parametrize("name", ["population", "single_population"])
@pytest.mark.parametrize("asymmetric", [False, True])
def test_a_small_call_with_a_given_population_has_one(name, asymmetric):
    chosen = for_run(AUTO.replace(**{name: 9}), profile(25, asymmetric=asymmetric))
    assert chosen.changes()["population"] == 9


def test_a_given_value_that_the_pick_does_not_read_is_named():
    with pytest.warns(eax.InputWarning, match="picked strategy=anytime .* filter can have no"):
        result = by_work(uniform(300), AUTO.replace(filter="none", neighbors=5), 0.005)
    assert (result.config.strategy, result.config.neighbors) == ("anytime", 5)


def test_naming_a_strategy_gives_autos_values_for_it():
    named = AUTO.replace(neighbors=5).replace(strategy="archive")
    assert named == for_run(AUTO, profile(900, target=True)).replace(neighbors=5)


def test_the_result_holds_the_configuration_that_repeats_the_run():
    result = eax.solve(instance := uniform(150))
    assert (result.restarts, result.choice, result.config.strategy) == (0, None, "restarts")
    assert course(eax.solve(instance, result.config)) == course(result)


def test_it_survives_storage_with_what_was_given():
    given = AUTO.replace(population=AUTO.population)
    assert given != AUTO == eax.Config(strategy="auto")
    assert eax.Config(**given.changes()) == pickle.loads(pickle.dumps(given)) == given


def test_auto_needs_less_than_half_of_vanillas_work():
    work = {"vanilla": 0.0, "auto": 0.0}
    for kind in ("uniform", "clustered", "drilling", "grid"):
        instance = generate(kind, 400, 7)
        target = eax.solve(instance, "vanilla", seed=99).length
        for name in work:
            work[name] += eax.solve(instance, name, target=target, cutoff=9, clock="work").work
    assert work["auto"] < work["vanilla"] / 2


@pytest.mark.parametrize(("kind", "strategy"), [("symmetric", "archive"), ("roads", "restarts")])
def test_a_symmetric_matrix_gets_the_archive_only_if_it_is_no_map(kind, strategy):
    matrix = generate(kind, 150, 0).matrix
    instance = eax.Instance.from_matrix(np.maximum(matrix, matrix.T))
    assert eax.solve(instance, target=10**9).config.strategy == strategy


@pytest.mark.parametrize("asymmetric", [False, True])
def test_a_member_takes_no_value_from_another_of_its_strategy(asymmetric):
    run = profile(400, asymmetric=asymmetric)

    assert for_run(AUTO, run) == eax.Config(**picked(AUTO, run))


@pytest.mark.parametrize("kind", ["asymmetric", "symmetric", "changeovers", "superstrings"])
def test_a_small_matrix_that_is_no_map_gets_a_population(kind):
    """Local search alone often misses their optimum."""
    assert for_run(AUTO, RunProfile.of(generate(kind, 28, 0))).strategy != "iterated"
    assert for_run(AUTO, RunProfile.of(generate("roads", 28, 0))).strategy == "iterated"


@pytest.mark.parametrize("kind", ["roads", "changeovers", "tilted-drill", "flow-shop"])
@pytest.mark.parametrize("service", [0, 0.5, 1, 3])
def test_a_service_time_in_every_entry_does_not_narrow_the_search(kind, service):
    """Random matrices need few neighbours, and these would stall with so few."""
    matrix = generate(kind, 150, 1).matrix
    instance = eax.Instance.from_matrix(matrix + int(service * np.median(matrix)))
    assert eax.solve(instance, target=10**12).config.neighbors >= 10
