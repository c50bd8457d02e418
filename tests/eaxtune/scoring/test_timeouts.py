from dataclasses import replace
from types import SimpleNamespace

import pytest

from eax import Config
from eaxtune.experiment.paired import PairedRuns
from eaxtune.report.advice import best_proven, comparison_advice
from eaxtune.report.measures import TIMES
from eaxtune.scoring.par10 import PAR10
from eaxtune.store.record import Run

OLD, NEW, CUTOFF = Config(), Config(population=7), 3.0
RECORDS = SimpleNamespace(
    objective=PAR10,
    cost=lambda run, objective=PAR10: objective.above_best(objective.cost(run), 100),
)


def score(old_time, new_time, missed, instances=30, seeds=3):
    """`missed` has the instances and seeds on which the baseline timed out."""
    runs = [
        Run(
            phase="test",
            config=config,
            instance=str(place),
            instance_hash=str(place),
            label="",
            cities=9,
            seed=seed,
            cutoff=CUTOFF,
            target=100,
            length=100,
            clock="work",
            status="timeout" if config is OLD and (place, seed) in missed else "solved",
            work=time * (1 + (place + config.population) % 5 / 10),
        )
        for config, time in ((OLD, old_time), (NEW, new_time))
        for place in range(instances)
        for seed in range(seeds)
    ]
    return PairedRuns([OLD, NEW], runs, RECORDS).score(OLD, NEW)


def on(instances, seeds=1):
    return {(place, seed) for place in range(instances) for seed in range(seeds)}


def test_a_few_timeouts_cannot_carry_advice_alone():
    found = score(0.05, 0.05, on(5))
    assert (found.verdict, found.firm_verdict) == ("better", "no-difference")
    assert TIMES.claim(found, "it").endswith("; rests on 5 timeouts)")
    have = replace(found, name="old", config=OLD)
    choice, advice = comparison_advice(TIMES, [have, replace(found, name="new")])
    assert choice is have and advice.startswith("Keep old") and "rests on 5 timeouts" in advice


def test_the_best_of_many_needs_more_evidence_than_one_alone():
    found = replace(score(0.1, 0.05, set()), p_value=0.02)
    have = replace(found, config=OLD)
    others = [replace(found, config=Config(population=n), p_value=0.5) for n in (8, 9)]
    assert best_proven(TIMES, [have, found]) is found
    assert best_proven(TIMES, [have, found, *others]) is None


def test_a_gain_that_stands_without_them_is_firm_but_its_size_rests_on_them():
    found = score(0.15, 0.05, on(5))
    assert (found.firm_verdict, found.rests_on_timeouts) == ("better", 5)


def test_many_timeouts_are_evidence():
    found = score(0.05, 0.05, on(12, 2))
    assert (found.firm_verdict, found.rests_on_timeouts) == ("better", 24)


def test_a_timeout_that_hardly_moves_the_figure_is_not_mentioned():
    found = score(2.0, 0.05, on(1), instances=100)
    assert found.speedup == pytest.approx(40, rel=0.1)
    assert "timeout" not in TIMES.claim(found, "it")


def test_runs_near_the_cutoff_widen_the_interval():
    far, near = score(0.015, 0.01, set()), score(1.5, 1.0, set())
    assert far.speedup == pytest.approx(near.speedup)
    assert near.speedup_ci[0] < far.speedup_ci[0] < far.speedup_ci[1] < near.speedup_ci[1]
