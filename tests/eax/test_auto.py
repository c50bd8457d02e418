from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest

import eax
from eax.auto import LARGEST, SMALLEST, VANILLA_FROM, with_fallback
from eax.engine.improve.attempts import check_population, population_size
from eax.formats.configurations import read_provenance
from eax.problem.limits import MAX_CITIES
from eaxtune.instances.generators import generate

AUTO = eax.Config.load("auto-0.1")
NEW = {"first_tours", "repair", "elites", "restart_growth"}


def test_auto_is_an_export_that_passed_its_test_on_the_sizes_it_claims():
    file = Path(eax.__file__).with_name("auto-0.1.toml")
    provenance = read_provenance(file)
    assert eax.Config.load(file) == AUTO != eax.Config()
    assert provenance["verdict"] == "better"
    assert (provenance["min_cities"], provenance["max_cities"]) == (SMALLEST, LARGEST)


@pytest.mark.parametrize("cities", [SMALLEST, 777, LARGEST])
def test_with_restarts_auto_runs_as_tuned_within_its_sizes(cities):
    assert with_fallback(AUTO, cities, restarts=True) is AUTO


@pytest.mark.parametrize("restarts", [True, False])
@pytest.mark.parametrize("cities", [5, 500, 50_000])
def test_any_other_configuration_runs_as_given(cities, restarts):
    for config in (eax.Config(), AUTO.replace(population=AUTO.population + 1)):
        assert with_fallback(config, cities, restarts) is config


def test_the_population_stops_shrinking_below_the_smallest_size():
    assert population_size(with_fallback(AUTO, 10, True), 10) == population_size(AUTO, SMALLEST)


def test_larger_instances_get_values_ever_closer_to_vanilla():
    sizes = [LARGEST, LARGEST + 1, 3000, 5000, VANILLA_FROM, MAX_CITIES]
    configs = [with_fallback(AUTO, cities, True) for cities in sizes]
    tours = [population_size(*pair) for pair in zip(configs, sizes, strict=True)]
    assert tours[0] == tours[1]
    for values, vanilla in ((tours, 100), ([config.stagnation for config in configs], 1500)):
        assert all(abs(b - vanilla) <= abs(a - vanilla) for a, b in pairwise(values))
    assert configs[-2] == configs[-1] and configs[-1].changes().keys() <= NEW
    check_population(configs[-1], MAX_CITIES)


def test_one_attempt_has_at_least_vanillas_sizes_and_the_result_says_so():
    instance = generate("uniform", 300, 0)
    result = eax.solve(instance, AUTO)
    assert result.restarts == 0 and result.config.population >= 100
    assert result.config.changes().keys() <= NEW | {"population"}
    assert result.length <= eax.solve(instance, "vanilla").length
    assert np.array_equal(eax.solve(instance, result.config).tour, result.tour)


def test_auto_runs_as_it_is_and_as_released_where_neither_plan_nor_archive_applies():
    auto = eax.Config.load("auto")
    assert all(with_fallback(auto, cities, False) is auto for cities in (5, 500, 50_000))
    instance, limits = generate("uniform", 300, 0), {"target": 0, "cutoff": 0.05, "clock": "work"}
    now, released = (eax.solve(instance, config, **limits) for config in (auto, AUTO))
    assert np.array_equal(now.tour, released.tour) and now.work == released.work


def test_auto_needs_less_than_half_of_vanillas_work():
    work = {"vanilla": 0.0, "auto": 0.0}
    for kind in ("uniform", "clustered", "drilling", "grid"):
        instance = generate(kind, 400, 7)
        target = eax.solve(instance, "vanilla", seed=99).length
        for name in work:
            work[name] += eax.solve(instance, name, target=target, cutoff=9, clock="work").work
    assert work["auto"] < work["vanilla"] / 2
