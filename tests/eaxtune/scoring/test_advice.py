"""Comparisons and the one decision, on runs whose times are given."""

import numpy as np
import pytest
from scipy import stats

from eax import Config
from eaxtune.report.advice import advice_text, typical_text
from eaxtune.scoring.advice import Question
from eaxtune.scoring.comparison import Comparison, Performance
from eaxtune.scoring.par10 import PAR10
from eaxtune.scoring.sequential import needs, next_size, risk_at
from eaxtune.scoring.statistics import RISK, speedup
from tests.eaxtune.runs.fakes import run

CUTOFF = 30.0
NOISE = np.random.default_rng(0).lognormal(0, 0.1, (9, 40))


def performance(config, times):
    runs = [
        run(
            config=config,
            instance=f"i{place}",
            instance_hash=str(place),
            cutoff=CUTOFF,
            cpu_seconds=min(time, CUTOFF),
            status="solved" if time < CUTOFF else "timeout",
        )
        for place, time in enumerate(times)
    ]
    return Performance(runs, PAR10, {each.instance_hash: 100 for each in runs})


def advice(margin=0.2, noise=1, risk=RISK, bystanders=(), preferred=None, **times):
    """The user has the first. Each takes its time on 40 instances, give or take a tenth."""
    configs = {name: Config(population=10 + place) for place, name in enumerate(times)}
    sides = {
        config.id: performance(
            config, (times[name] * NOISE[place] ** noise) if noise else times[name]
        )
        for place, (name, config) in enumerate(configs.items())
    }
    question = Question(configs, next(iter(configs)), bystanders, preferred)
    return question.advice(lambda old, new: Comparison(sides[old.id], sides[new.id], risk), margin)


@pytest.mark.parametrize(
    ("case", "conclusion", "use"),
    [
        ({"old": 1, "new": 0.5}, "switch", "new"),
        ({"old": 1, "new": 2}, "keep", "old"),
        ({"old": 1, "new": 1}, "keep", "old"),
        ({"old": 1, "new": 0.9}, "keep", "old"),
        ({"old": 1, "new": 0.9, "margin": 0.05}, "switch", "new"),
        ({"old": [1] * 40, "new": [0.2, 1.6] * 20, "noise": 0}, "undecided", "old"),
        ({"old": 1}, "keep", "old"),
        ({"old": 1, "good": 0.5, "best": 0.3, "bad": 2}, "switch", "best"),
        ({"old": 99, "new": 99}, "undecided", "old"),
        ({"old": 1, "new": 2, "auto": 0.5, "bystanders": ["auto"]}, "switch", "auto"),
        ({"old": 1, "new": 0.3, "auto": 0.5, "bystanders": ["auto"]}, "switch", "new"),
        ({"old": 1, "auto": 1, "new": 9, "noise": 9, "bystanders": ["auto"]}, "keep", "old"),
        ({"old": 1, "all": 0.5, "own": 0.47, "preferred": "all"}, "switch", "all"),
        ({"old": 1, "all": 0.5, "own": 0.3, "preferred": "all"}, "switch", "own"),
        ({"old": 1, "all": 1, "own": 0.5, "preferred": "all"}, "switch", "own"),
    ],
)
def test_the_conclusion_and_its_first_word(case, conclusion, use):
    found = advice(**case)
    assert (found.conclusion, found.use) == (conclusion, use)
    assert advice_text(found, {}, "alone").lower().startswith(conclusion)
    assert (needs(found, None, 1, 10.0) is not None) == (conclusion == "undecided")


def test_a_candidate_that_equals_a_bystander_is_waited_for():
    old, new = Config(), Config(population=9)
    sides = {old: performance(old, [1] * 40), new: performance(new, [0.2, 1.6] * 20)}
    question = Question({"old": old, "auto": new, "tuned": new}, "old", bystanders=["auto"])
    found = question.advice(lambda *pair: Comparison(*map(sides.get, pair)), 0.2)
    assert found.conclusion == "undecided"


def test_under_ten_instances_nothing_is_concluded():
    assert advice(noise=0, old=NOISE[0, :9], new=NOISE[1, :9] / 9).conclusion == "undecided"


def test_removing_stalls_is_a_reason_to_switch():
    found = advice(noise=0, old=[99] * 10 + [0.05] * 110, new=[0.05] * 120)
    assert (found.conclusion, found.comparison.effect.rests_on_timeouts) == ("switch", 10)
    assert "rests on 10 timeouts" in advice_text(found, {}, "")


@pytest.mark.parametrize(("old", "firm"), [(0.05, "no-difference"), (0.15, "better")])
def test_a_firm_verdict_stands_without_a_few_timeouts(old, firm):
    found = advice(noise=0, old=[99] * 5 + [old] * 85, new=[0.05] * 90).comparison
    assert (found.effect.verdict, found.firm_verdict) == ("better", firm)


def test_the_best_of_many_needs_more_evidence_than_one_alone():
    old, luck = np.ones(40), np.resize([0.5, 1.5], 40)
    new = luck * 0.83
    assert advice(noise=0, old=old, new=new).conclusion == "switch"
    assert advice(noise=0, old=old, new=new, a=luck, b=luck, c=luck).conclusion == "undecided"


def test_the_typical_speed_up_is_the_geometric_mean_and_outliers_are_named():
    old, new = NOISE[0] / 10, NOISE[1] / 20
    new[7] = 8
    found = advice(noise=0, old=old, new=new).comparison
    assert found.typical.ratio == pytest.approx(stats.gmean(old / new))
    assert found.effect.ratio < 0.5 < 1.5 < found.typical.ratio
    without = np.delete(old, 7).sum() / np.delete(new, 7).sum()
    assert f"because of i7: it is {without:.2f} without" in typical_text(found)[1]
    assert len(typical_text(advice(old=1, new=0.5).comparison)) == 1


def test_more_noise_needs_more_instances_and_time():
    spreads = (np.resize([1 - each, 1 + each], 40) / 1.1 for each in (0.4, 0.8))
    near, far = (needs(advice(noise=0, old=[1] * 40, new=new), None, 1, 10.0) for new in spreads)
    assert 40 < near.instances < far.instances / 1.5
    assert far.seconds == pytest.approx(10 * (far.instances - 40) / 40)


def test_a_first_test_of_a_fixed_size_has_the_plain_interval_and_all_risks_are_bounded():
    assert risk_at(30, 30, 1) == RISK > risk_at(30, None, 1) > risk_at(30, 90, 1)
    assert sum(risk_at(30, 30, attempt) for attempt in range(1, 10_000)) < 0.035


def test_looking_again_and_again_seldom_finds_a_gain_that_is_not_there():
    rng, found, plain = np.random.default_rng(1), 0, 0
    for _ in range(300):
        costs = rng.lognormal(0, 0.8, 2000) * rng.exponential(size=(2, 2000))
        sizes = [next_size(0, None)]
        while (larger := next_size(sizes[-1], None)) <= 2000:
            sizes.append(larger)
        found += any(
            speedup(*costs[:, :n], risk=risk_at(n, None, 1)).verdict == "better" for n in sizes
        )
        plain += any(speedup(*costs[:, :n]).verdict == "better" for n in sizes)
    assert found / 300 < 0.04 and plain / 300 > 0.08
