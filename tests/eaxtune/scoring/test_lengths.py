"""The objectives with a deadline, and the interval on lengths."""

import math

import numpy as np
import pytest
from scipy import stats

import eax
from eaxtune.instances.generators import generate
from eaxtune.scoring.lengths import ANYTIME, QUALITY
from eaxtune.scoring.statistics import length_ratio
from eaxtune.solvers.embedded import EMBEDDED
from eaxtune.solvers.solver import LengthCap, RunLimits
from tests.eaxtune.runs.fakes import run


def at_deadline(trace):
    return run(target=None, deadline=10.0, status="finished", trace=trace, length=trace[-1][1])


def test_anytime_is_the_mean_log_length_over_log_time():
    trace = ((0.3, 200.0), (1.0, 130.0), (2.5, 110.0), (9.0, 100.0))
    moments = np.geomspace(0.1, 10, 200_001)
    lengths = np.array([250, *(length for _, length in trace)])
    naive = np.log(lengths[np.searchsorted([at for at, _ in trace], moments, "right")]).mean()
    assert ANYTIME.cost(at_deadline(trace)) == pytest.approx(naive, abs=1e-4)
    assert QUALITY.cost(at_deadline(trace)) == math.log(100)


def test_length_caps_are_the_worst_of_the_rivals_at_an_earlier_time():
    rivals = [at_deadline(((0.5, 120.0), (1.5, 100.0))), at_deadline(((0.5, 110.0), (9, 90.0)))]
    assert QUALITY.length_caps(2.5, 10, rivals) == ((2.5, 120), (5, 110))
    assert QUALITY.length_caps(2.5, 10, [at_deadline(((1.0, 100.0),))]) == ((5, 100),)


def test_a_run_stopped_by_a_length_cap_is_the_beginning_of_the_whole_one():
    instance, config = generate("uniform", 400, 0), eax.Config(population=30)

    def solve(*length_caps):
        limits = RunLimits(target=None, cutoff=0.08, clock="work", length_caps=length_caps)
        return EMBEDDED.run(instance, config, 1, limits)

    whole, cleared, stopped = solve(), solve(LengthCap(0.02, 1e18)), solve(LengthCap(0.02, 1))
    assert (whole.capped, cleared.capped, stopped.capped) == (False, False, True)
    assert cleared.length == whole.length < stopped.length and 0.02 <= stopped.work < 0.03
    early, late = ([point[1:] for point in each.trace] for each in (stopped, whole))
    assert early == late[: len(early)]


@pytest.mark.parametrize("seed", range(20))
def test_the_interval_holds_the_t_interval_and_agrees_with_its_p_value(seed):
    rng = np.random.default_rng(seed)
    gains = (rng.lognormal(0, 1, 14) - 0.7) * rng.choice([-1e-3, 1e-3])
    offsets = rng.uniform(5, 15, 14)
    found = length_ratio(offsets + gains, offsets)
    low, high = np.exp(stats.ttest_1samp(gains, 0).confidence_interval())
    assert found.ratio == pytest.approx(math.exp(gains.mean()))
    assert found.interval[0] < low < high < found.interval[1]
    assert (found.p_value < 0.05) == (found.verdict != "no-difference")


@pytest.mark.parametrize("ties", [0, 0.8])
def test_the_interval_covers_a_skewed_gain(ties):
    rng, shape = np.random.default_rng(0), (600, 2, 15, 2)
    luck = rng.gamma(4, 1 / 4, shape) * (rng.random(shape) >= ties)
    costs = (0.002 * rng.lognormal(-0.32, 0.8, (600, 1, 15, 1)) * luck).mean(axis=3) * [[1], [0.1]]
    truth = math.exp(0.002 * (1 - ties) * 0.9)
    intervals = [length_ratio(*pair).interval for pair in costs]
    assert 0.91 < np.mean([low <= truth <= high for low, high in intervals]) < 0.99
