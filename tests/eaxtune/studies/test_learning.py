"""A selector's rules and the oracle, on costs whose truth is known."""

from dataclasses import replace
from statistics import fmean
from types import SimpleNamespace

import numpy as np
import pytest

from eax import Config
from eax.formats.configurations.selectors import Rule
from eax.problem.features import FEATURES, QUICK_FEATURES
from eaxtune.report.selector_words import rule_lines
from eaxtune.scoring.objective import OBJECTIVES
from eaxtune.store.record import Run
from eaxtune.studies.learning import Training, learn
from eaxtune.studies.oracle import oracle_runs

PAR10, TIED = OBJECTIVES["par10"], FEATURES.index("tied_share")


def training(means, seed=0, noise=0.2, delay=0.0, count=100):
    """`means` gives the costs of x and y from one feature. All other features are noise."""
    rng = np.random.default_rng(seed)
    features = rng.random((count, len(FEATURES)))
    costs = np.array([means(value) for value in features[:, TIED]], dtype=float)
    costs *= rng.lognormal(0, noise, costs.shape)
    return Training(["x", "y"], features, costs, np.full_like(costs, delay), np.ones(count))


def planted(value):
    return (1, 2) if value < 0.7 else (2, 1)


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_a_planted_boundary_is_found(objective):
    learned = learn(training(planted), OBJECTIVES[objective])
    (rule,) = learned.rules
    assert (learned.single_best, rule.use, rule.at_most) == ("x", "y", {})
    assert rule.above == {"tied_share": pytest.approx(0.7, abs=0.05)}


def test_noise_rarely_gives_a_rule():
    noise = (training(lambda _: (1, 1), seed, noise=1, count=40) for seed in range(10))
    assert sum(bool(learn(each, PAR10).rules) for each in noise) <= 2


def test_a_gain_smaller_than_the_time_for_features_gives_no_rule():
    assert learn(training(planted, delay=0.3), PAR10).rules == ()


def test_a_quick_feature_that_serves_as_well_is_preferred():
    table = training(planted, delay=0.05)
    table.features[:, FEATURES.index("scatter")] = table.features[:, TIED]
    learned = learn(table, PAR10)
    assert [set(rule.above) for rule in learned.rules] == [{"scatter"}]
    assert learned.features == QUICK_FEATURES


def test_a_leaf_keeps_the_first_configuration_unless_another_is_clearly_cheaper():
    table = training(lambda value: (1, 1, 3) if value < 0.5 else (9, 9, 1), noise=0)
    table.costs[np.flatnonzero(table.features[:, TIED] < 0.5)[0], 0] = 2
    learned = learn(replace(table, names=["x", "y", "z"]), PAR10)
    assert (learned.single_best, [rule.use for rule in learned.rules]) == ("z", ["x"])


@pytest.mark.parametrize("feature", FEATURES)
def test_a_rule_on_any_feature_can_be_put_in_words(feature):
    selector = SimpleNamespace(rules=[Rule("y", {feature: 0.5}, {})], single_best_config="x")
    (condition, use), _ = rule_lines(selector)
    assert condition.startswith("if ") and use == "y"


def test_a_mistake_counts_by_its_cost_and_not_by_how_often_it_is_made():
    def means(value):
        """Above 0.5, x wins narrowly two times in three at random, and else loses badly."""
        return (1, 9) if value < 0.5 else (1, 1.1) if round(value * 1e6) % 3 else (7, 1)

    rules = learn(training(means, noise=0.01), PAR10).rules
    typical = dict.fromkeys(FEATURES, 0.5)
    assert [rule.use for rule in rules if rule.holds(typical | {"tied_share": 0.8})] == ["y"]
    assert not any(rule.holds(typical | {"tied_share": 0.2}) for rule in rules)


@pytest.mark.parametrize(("real_factor", "expected"), [(1, 1), (0.01, 0.01)])
def test_the_oracle_gains_from_real_differences_and_not_from_luck(real_factor, expected):
    rng, portfolio = np.random.default_rng(0), [Config(population=size) for size in (10, 20, 30)]
    same = {"phase": "test", "instance": "", "label": "", "cities": 9, "cutoff": 1, "target": 1}
    runs = [
        Run(
            **same,
            config=config,
            instance_hash=str(instance),
            seed=seed,
            clock="work",
            status="solved",
            work=rng.uniform(0.2, 1.8) * (real_factor if instance % 3 == place else 1),
        )
        for instance in range(150)
        for seed in range(2)
        for place, config in enumerate(portfolio)
    ]
    chosen = oracle_runs(portfolio, runs, PAR10.cost)
    assert len(chosen) == 300
    assert fmean(run.work for run in chosen) == pytest.approx(expected, rel=0.1)
