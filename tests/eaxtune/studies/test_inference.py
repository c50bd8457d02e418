"""The statistics of a study, on numbers whose truth is known."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from scipy import stats

from eax import Config
from eaxtune.scenario.space import load_space
from eaxtune.scoring.corrections import holm
from eaxtune.scoring.par10 import PAR10
from eaxtune.store.record import Run
from eaxtune.studies.ablation import route
from eaxtune.studies.importance import fit_surrogate
from eaxtune.studies.selection import judge


def test_holm_matches_a_worked_example():
    assert holm([0.01, 0.04, 0.03, 0.005, 0.9]) == pytest.approx([0.04, 0.09, 0.09, 0.025, 0.9])


def repetitions(rng, level, count=2, tuner_noise=0.15):
    luck = rng.lognormal(0, tuner_noise, (count, 1))
    return level * luck * rng.lognormal(0, 0.1, (count, 30))


def test_the_luck_of_a_search_is_not_taken_for_a_difference_between_classes():
    rng, alarms, by_instances_alone = np.random.default_rng(0), 0, 0
    for _ in range(400):
        shared = repetitions(rng, 1)
        gains = judge(
            {key: repetitions(rng, 1) for key in "abc"}, dict.fromkeys("abc", shared), PAR10
        )
        alarms += any(gain.deserves_own for gain in gains)
        by_instances_alone += any(gain.p_instances < 0.05 for gain in gains)
    assert alarms / 400 < 0.07 and by_instances_alone / 400 > 0.4


def test_a_real_gain_is_found_in_its_class_alone():
    rng = np.random.default_rng(1)
    own = {"a": repetitions(rng, 0.3, 3), "b": repetitions(rng, 1, 3)}
    first, second = judge(own, {key: repetitions(rng, 1, 3) for key in own}, PAR10)
    assert first.deserves_own and not second.deserves_own
    assert first.gain_ci[0] < 1 / 0.3 < first.gain_ci[1]


def test_the_noise_test_of_one_class_is_students():
    rng = np.random.default_rng(2)
    own, overall = repetitions(rng, 0.8, 4), repetitions(rng, 1, 4)
    logs = [np.log(costs.mean(axis=1)) for costs in (overall, own)]
    expected = stats.ttest_ind(*logs, alternative="greater").pvalue
    assert judge({"a": own}, {"a": overall}, PAR10)[0].p_noise == pytest.approx(expected)


def search(cap, count=150):
    """Time grows with the population alone, from 0.5 to 4, and instances differ 30-fold."""
    rng, runs = np.random.default_rng(0), []
    for _ in range(count):
        config = Config(
            population=int(20 * 8 ** rng.random()),
            neighbors=int(rng.integers(3, 20)),
            selection=str(rng.choice(["entropy", "greedy"])),
        )
        for seed, instance in enumerate(rng.choice(6, 3, replace=False)):
            time = config.population / 40 * rng.lognormal(0, 0.4)
            limit = cap * rng.lognormal(0, 0.5)
            runs.append(
                Run(
                    phase="search",
                    config=config,
                    instance="",
                    instance_hash=str(instance),
                    label="",
                    cities=10,
                    seed=seed,
                    cutoff=limit * 2.0**instance,
                    target=1,
                    clock="work",
                    status="solved" if time < limit else "capped",
                    work=min(time, limit) * 2.0**instance,
                )
            )
    return runs


@pytest.mark.parametrize("cap", [1000, 1.5])
def test_a_planted_effect_is_recovered_though_slow_runs_are_capped(cap):
    """The true rise is 8. Where nearly every run is capped, the curve falls short of it."""
    found = fit_surrogate(search(cap), PAR10).importance()
    assert found.shares[0].parameter == "population" and found.shares[0].importance > 0.8
    assert {share.parameter for share in found.shares} == {"population", "neighbors", "selection"}
    curve = [point for point in found.curves if point.parameter == "population"]
    rise = curve[-1].relative_time / curve[0].relative_time
    assert 4 < rise < 11
    assert (curve[-1].capped_share > 0.7) == (found.fit.capped > 0) == (cap < 2)
    assert all(p.relative_time < 1.3 for p in found.curves if p.parameter != "population")
    assert found.fit.reliable
    if found.fit.capped:
        naive = fit_surrogate([replace(run, status="solved") for run in search(cap)], PAR10)
        fastest, slowest = naive.predict([Config(population=20), Config(population=160)])
        assert rise > 1.4 * np.exp(slowest - fastest)


def test_too_few_configurations_give_no_importance():
    assert fit_surrogate(search(1000, count=5), PAR10) is None
    assert fit_surrogate(search(1e-9), PAR10) is None


@pytest.mark.parametrize("baseline", ["vanilla", "ratio-based"])
@pytest.mark.slow
def test_each_step_of_a_route_changes_one_parameter_that_has_an_effect(baseline):
    space = load_space("full", Config.load(baseline))
    for tuned in space.sample(15):
        steps = route(space, Config(**tuned.changes()), None)
        assert (steps[0][1], steps[-1][1].to_dict()) == (space.baseline, tuned.to_dict())
        for (_, before), (name, after) in pairwise(steps):
            assert before.id != after.id == before.adapted({name: after.to_dict()[name]}).id
