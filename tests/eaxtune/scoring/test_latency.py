"""The conclusion under a gap, and the search's way to it, on runs whose figures are given."""

import math

import numpy as np
import pytest

from eax import Config
from eaxtune.report.advice import advice_text
from eaxtune.scoring.advice import Question
from eaxtune.scoring.comparison import Comparison, Performance
from eaxtune.scoring.latency import Latency
from eaxtune.scoring.sequential import needs
from eaxtune.search.front import Point, Price, front_of, measured_points, quickest_within
from tests.eaxtune.runs.fakes import run

GAP, BEST = 0.002, {str(place): 1000.0 for place in range(400)}
LATENCY = Latency(GAP)


def calls(config, seconds, excess, count=200, first=0, seed=0):
    """Instances differ tenfold in time, and half of the runs end at the best length."""
    rng = np.random.default_rng([config.population, seed])
    return [
        run(
            config=config,
            instance_hash=str(place % len(BEST)),
            seed=place,
            target=None,
            status="finished",
            cpu_seconds=seconds * (1 + place % 10) / 5.5 * rng.uniform(0.9, 1.1),
            length=1000 * (1 + rng.integers(2) * rng.exponential(2 * excess)),
        )
        for place in range(first, first + count)
    ]


def on_the_curve(population, **options):
    """The excess is the gap at 32 tours."""
    return calls(Config(population=population), population, GAP * (32 / population) ** 3, **options)


@pytest.mark.parametrize(
    ("have", "other", "conclusion", "words"),
    [
        ((1, 0), (0.5, 0.001), "switch", "and keeps the gap of 0.2%."),
        ((1, 0), (0.5, 0.004), "keep", "but misses the gap"),
        ((1, 0), (0.5, 0.002), "undecided", "other may keep or miss the gap"),
        ((1, 0), (0.95, 0.001), "keep", "less than the margin"),
        ((1, 0.004), (3, 0.001), "switch", "which have misses"),
        ((1, 0.004), (3, 0.004), "keep", "but misses the gap"),
        ((1, 0.002), (3, 0.001), "undecided", "have may keep or miss the gap"),
    ],
)
def test_a_switch_needs_the_gap_and_a_gain_over_what_keeps_it(have, other, conclusion, words):
    configs = {"have": Config(), "other": Config(population=9)}
    sides = {
        config: Performance(calls(config, *figures), LATENCY, BEST)
        for config, figures in zip(configs.values(), (have, other), strict=True)
    }
    advice = Question(configs, "have").advice(lambda a, b: Comparison(sides[a], sides[b]), 0.2)
    assert advice.conclusion == conclusion and words in advice_text(advice, {}, "")
    if conclusion == "undecided":
        assert needs(advice, None, 1, seconds=1).instances > 200


def test_times_on_different_instances_are_put_on_one_scale():
    runs = [*on_the_curve(20, count=3), *on_the_curve(40, count=3, first=7), *on_the_curve(80)]
    times = [point.seconds for point in measured_points(runs, LATENCY, BEST)]
    assert times == pytest.approx([20, 40, 80], rel=0.12)


def test_the_front_is_what_nothing_beats():
    rng = np.random.default_rng(0)
    runs = [each for k in range(2, 40) for each in calls(Config(population=k), *rng.random(2), 3)]
    points = measured_points(runs, LATENCY, BEST)
    unbeaten = [
        p for p in points if not any(q.seconds < p.seconds and q.excess <= p.excess for q in points)
    ]
    assert front_of(points) == sorted(unbeaten, key=lambda point: point.seconds)


@pytest.mark.parametrize("seed", range(5))
def test_the_choice_keeps_the_gap_without_wasting_much_time(seed):
    def measure(configs, pairs):
        made = [on_the_curve(each.population, count=pairs, seed=seed) for each in configs]
        return measured_points([each for own in made for each in own], LATENCY, BEST)

    searched = [
        each for k in range(10, 100, 2) for each in on_the_curve(k, count=27, seed=9 + seed)
    ]
    points = measured_points(searched, LATENCY, BEST)
    assert 32 < quickest_within(GAP, points, [Config()], measure, 3000).population <= 42


def test_a_slower_finalist_stays_in_the_race_beside_a_far_slower_baseline():
    """The quick ones are too near the gap to be shown to keep it."""
    gap = 0.00015
    truth = dict.fromkeys(range(10, 22), 0.87 * gap) | {40: 0.3 * gap, 200: 0.0}

    def measure(configs, pairs):
        return [Point(each, each.population, truth[each.population], 0, pairs) for each in configs]

    *finalists, baseline = (Config(population=population) for population in truth)
    assert quickest_within(gap, measure(finalists, 9), [baseline], measure, 3000).population == 40


@pytest.mark.parametrize(("population", "direction"), [(20, 1), (60, -1)])
def test_the_price_of_excess_rises_while_the_leaders_miss_the_aim(population, direction):
    first, runs = Price(GAP, BEST), on_the_curve(population, count=600)
    assert first.after(runs[:249]) == first
    rates = [first.after(runs[:count]).rate for count in (0, 250, 499, 500)]
    assert [math.copysign(1, step) * bool(step) for step in np.diff(rates)] == [
        direction,
        0,
        direction,
    ]
