"""Every strategy does what it declares."""

import functools

import numpy as np
import pytest

import eax
from eax.engine.strategies import STRATEGIES
from eax.parameters import declared_in
from eaxtune.instances.generators import generate
from tests.eax.engine.strategies.runs import by_work, course
from tests.eax.test_solve import brute_force, instance_under, uniform

QUICK = {
    "population": 12,
    "offspring_stage1": 8,
    "stagnation": 24,
    "round_population": 8,
    "plain_share": 0.3,
    "largest_population": 12,
    "branch_subtours": 1000,
    "branch_work": 50,
    "kick_patience": 10,
}
CHANGES = {
    "neighbors": 3,
    "offspring_stage2": 2,
    "tabu_iterations": 1,
    "offspring_stage1": 3,
    "ratio_threshold": 1.3,
    "population": 40,
    "population_exponent": 0.5,
    "restart_growth": 2,
    "stagnation": 300,
    "elites": 2,
    "lk_candidates": 4,
    "lk_depth": 4,
    "lk_patience": 5,
    "kick_reach": 9,
    "ascent": 10,
    "eax_from": 1000,
    "effort": 30,
    "variants_below": 1000,
    "window": 200,
    "largest_population": 8,
    "first_tours_share": 0.02,
    "brood_span": 500,
    "repair_reach": 5,
    "stage1_generations": 2,
    "polish_share": 0.5,
    "round_population": 12,
    "round_growth": 2,
    "stock_share": 0.5,
    "stock_renewal": 1,
    "stock_kicks": 0,
    "result_kicks": 0,
    "merge_size": 2,
    "plain_share": 0,
    "branch_subtours": 0,
    "branch_work": 0,
    "family_share": 0,
    "skip_share": 0.1,
    "repair_slack": 0,
    "quiet_share": 0.5,
    "move_candidates": 2,
    "kick_slack": 0,
    "kick_patience": 1,
}


def quick(strategy):
    return eax.Config(strategy=strategy).adapted(QUICK)


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_each_value_that_it_accepts_changes_its_search(strategy):
    instance = generate("roads", 200, 0) if strategy == "directed" else uniform(300)

    def run(config, cutoff):
        result = by_work(instance, config, cutoff)
        return course(result), result.generations

    run, without_effect = functools.cache(run), []
    for name, parameter in declared_in(STRATEGIES[strategy].values).items():
        for value in parameter.choices[1:] or [CHANGES[name]] if parameter.tunable else ():
            needed = {parent: choices[0] for parent, choices in parameter.conditions}
            base = quick(strategy).replace(**needed)
            cutoff = (
                None
                if name in ("effort", "kick_patience")
                else 0.15
                if strategy == "archive"
                else 0.1
            )
            if run(base.replace(**{name: value}), cutoff) == run(base, cutoff):
                without_effect.append((name, value))
    assert not without_effect


@pytest.mark.parametrize("strategy", sorted(STRATEGIES.keys() - {"directed"}))
@pytest.mark.parametrize("metric", ["EUC_2D", "EXPLICIT"])
def test_without_limits_it_ends_by_itself_even_on_a_few_cities(strategy, metric):
    rng = np.random.default_rng(0)
    for cities in range(1, 9):
        instance = instance_under(metric, cities, rng)
        result = eax.solve(instance, quick(strategy))
        assert (result.length, result.stopped) == (brute_force(instance), "attempt")


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"strategy": "anytime", "filter": "ratio"}, "filter .* strategy=restarts or archive"),
        ({"lk_depth": 9}, "lk_depth .* strategy=archive or anytime"),
        ({"plan_from": 9}, "plan_from .* strategy=auto"),
        ({"ratio_threshold": 1.2}, "ratio_threshold .* filter=ratio"),
        ({"strategy": "auto", "stage2": "off", "tabu_iterations": 3}, "stage2=block2 or guided"),
    ],
)
def test_a_value_that_it_does_not_read_is_refused(values, message):
    with pytest.raises(eax.InputError, match=message):
        eax.Config(**values)


def test_another_strategy_keeps_the_values_that_it_reads():
    config = eax.Config.load("ratio-based").replace(strategy="anytime")
    assert config == eax.Config(strategy="anytime", offspring_stage2=20)


def test_a_run_that_it_does_not_support_is_refused():
    with pytest.raises(eax.InputError, match="directed needs an asymmetric matrix"):
        eax.solve(uniform(30), quick("directed"))
