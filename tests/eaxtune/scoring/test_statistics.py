import numpy as np
import pytest
from scipy import stats

from eaxtune.scoring.par10 import PAR10, par10, penalised, unseen_penalty
from eaxtune.scoring.statistics import speedup, with_unmet


def run_costs(rng, instances, seeds, factor, cutoff):
    means = rng.lognormal(0, 0.8, instances) * rng.lognormal(0, 0.3, (2, instances))
    times = (means / [[1], [factor]])[:, :, None] * rng.exponential(size=(2, instances, seeds))
    return penalised(times, times <= cutoff, cutoff)


SLOW, FAST = run_costs(np.random.default_rng(1), 25, 5, 3.0, 30.0).mean(axis=2)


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


def test_unmet_instances_move_each_end_by_the_most_adverse_one_s_pull():
    slow, fast = np.full(20, 2.0), np.array([1.0] * 19 + [5.0])
    plain = speedup(slow, fast)
    wide = with_unmet(plain, slow, fast, 2, 0.025)
    assert plain.interval[0] / wide.interval[0] == pytest.approx(1 + 2 * (5 / 24 - 1 / 20))
    assert (plain.verdict, wide.verdict, wide.p_value > 0.05) == ("better", "no-difference", True)
    even = speedup(3 * fast, fast)
    assert with_unmet(even, 3 * fast, fast, 2, 0.025).interval == pytest.approx(even.interval)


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


@pytest.mark.parametrize("risk", [0.025, 0.001, 0.0001])
def test_a_surer_interval_allows_for_the_misses_that_a_sample_may_lack_at_its_risk(risk):
    """All runs end just in time, so each miss would add ten times a run's cost."""
    runs = np.ones(1000)
    low, _ = PAR10.compare(runs, runs, (0, unseen_penalty(1, 1, 1)), risk).interval
    miss_rate = (1 / low - 1) / 10
    assert (1 - miss_rate) ** len(runs) == pytest.approx(2 * risk, rel=0.1)


@pytest.mark.parametrize(("factor", "cutoff"), [(1, 1000), (2, 1000), (1, 5), (2, 5), (2, 30)])
def test_the_interval_covers_the_truth_under_heavy_tails_and_timeouts(factor, cutoff):
    rng, covered = np.random.default_rng(0), 0
    slow, fast = run_costs(rng, 200_000, 5, factor, cutoff).mean(axis=(1, 2))
    for _ in range(500):
        costs = run_costs(rng, 20, 5, factor, cutoff)
        unseen = tuple(unseen_penalty(side.max(), cutoff, 5) for side in costs)
        low, high = speedup(*costs.mean(axis=2), unseen).interval
        covered += low <= slow / fast <= high
    assert 0.92 <= covered / 500 <= 0.995
