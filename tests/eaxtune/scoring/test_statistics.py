import numpy as np
import pytest
from scipy import stats

from benchmarks.tuners import luck
from eaxtune.scoring.par10 import par10
from eaxtune.scoring.statistics import speedup

SLOW, FAST = luck.run_costs(np.random.default_rng(1), 25, 5, 3.0, 30.0).mean(axis=2)


def test_a_miss_costs_ten_cutoffs():
    assert par10([1.0, 2.0, 5.0], [True, True, False], 5.0) == pytest.approx(53 / 3)


def test_the_interval_is_the_textbook_jackknife():
    logs = np.array(
        [np.log(np.delete(SLOW, i).mean() / np.delete(FAST, i).mean()) for i in range(25)]
    )
    whole = np.log(SLOW.mean() / FAST.mean())
    error = stats.sem(25 * whole - 24 * logs)
    result = speedup(SLOW, FAST)
    assert result.ratio == pytest.approx(np.exp(whole))
    assert result.interval == pytest.approx(np.exp(stats.t.interval(0.95, 0.8 * 24, whole, error)))
    assert result.p_value == pytest.approx(2 * stats.t.sf(whole / error, 0.8 * 24))
    assert result.median == pytest.approx(sorted(SLOW / FAST)[12])


def test_verdicts():
    assert speedup(SLOW, FAST).verdict == "better"
    assert speedup(FAST, SLOW).verdict == "worse"
    assert speedup(SLOW, SLOW).verdict == "no-difference"


@pytest.mark.parametrize(
    ("count", "verdict"), [(1, "no-difference"), (9, "no-difference"), (10, "better")]
)
def test_fewer_than_ten_instances_are_underpowered(count, verdict):
    result = speedup(SLOW[:count], SLOW[:count] / 100)
    assert result.verdict == verdict


def test_one_instance_cannot_carry_the_verdict():
    result = speedup([300.0] + [1.0] * 49, [1.0] * 50)
    assert result.ratio > 6
    assert (result.verdict, result.median) == ("no-difference", 1.0)


def test_times_of_zero_give_a_finite_answer():
    assert speedup([0.0] * 10, [0.0] * 10).interval == pytest.approx((1, 1))


@pytest.mark.parametrize("other", [[], [1.0], [1.0, np.nan], [1.0, -1.0]])
def test_unusable_times_are_refused(other):
    with pytest.raises(ValueError, match="cost"):
        speedup([1.0, 2.0], other)


def test_an_unseen_cost_moves_one_end_and_the_p_value_with_it():
    plain = speedup(SLOW, FAST)
    high, low = (speedup(SLOW, FAST, unseen) for unseen in ((SLOW.sum(), 0), (0, 9 * FAST.sum())))
    assert (high.interval[0], low.interval[1]) == plain.interval
    assert 2 * plain.ratio < high.interval[1] < 2 * plain.interval[1]
    assert (high.verdict, high.p_value) == ("better", plain.p_value)
    assert (low.verdict, low.p_value > 0.05) == ("no-difference", True)


@pytest.mark.parametrize(
    ("timeouts", "instances", "seeds"), [("common", 10, 5), ("common", 20, 5), ("rare", 50, 10)]
)
def test_the_interval_covers_a_true_speed_up_with_timeouts(timeouts, instances, seeds):
    assert luck.rates(instances, seeds, 2.0, luck.CUTOFFS[timeouts], studies=1000)[1] >= 0.92


@pytest.mark.parametrize("cutoff", luck.CUTOFFS.values())
@pytest.mark.parametrize(("instances", "seeds"), [(10, 5), (50, 10)])
def test_equal_configurations_are_seldom_called_better(instances, seeds, cutoff):
    better, covered = luck.rates(instances, seeds, 1.0, cutoff, studies=1000)
    assert better <= 0.05
    assert covered >= 0.92


def test_the_interval_covers_a_true_speed_up_under_heavy_tails():
    better, covered = luck.rates(50, 10, 2.0, luck.CUTOFFS["none"], studies=2000)
    assert better > 0.95
    assert 0.93 <= covered <= 0.97
