"""A listed optimum stands until a tour beats it."""

from pathlib import Path
from types import SimpleNamespace

import pytest

import eaxtune
from eax.errors import InputError, InputWarning
from eaxtune.store import stopwatch
from eaxtune.store.folder import read_runs
from tests.eaxtune import circles
from tests.eaxtune.circles import harness

pytestmark = pytest.mark.usefixtures("workplace", "no_reports")


def tune(**settings):
    usual = {"cutoff": 5, "max_runs": 10, "test_seeds": 1, "tuner": "random", "clock": "work"}
    return harness.tune("data", out="run", **usual | settings)


def too_low(side, count, word=""):
    """The members whose listed optimum is then 1 too low."""
    data = circles.write_circles(Path("data"), 20, word=word)
    members = getattr(eaxtune.Scenario(data), side)[:count]
    for member in members:
        Path(f"{member.path}.opt").write_text(str(circles.optimum(member.instance) - 1))
    return members


@pytest.mark.parametrize("side", ["train", "test"])
def test_one_that_is_out_of_reach_is_named_and_stands(side):
    [member] = too_low(side, 1)
    with pytest.warns(InputWarning, match=f"{member.name}: the target .* looks unreachable"):
        result = tune()
    assert result.target_kinds == {"opt-file": 20}
    targets = eaxtune.load("run").instances.set_index("name").target
    assert targets[member.name] == circles.optimum(member.instance) - 1


@pytest.mark.filterwarnings("ignore::eax.InputWarning")
@pytest.mark.parametrize("cutoff", [5, 0.15], ids=["runs restart", "runs have no time to"])
def test_a_tuning_stops_if_most_are_missed_and_goes_on_once_they_are_mended(cutoff):
    members = too_low("members", 20)
    for _ in range(2):
        with pytest.raises(InputError, match="Most runs miss the listed optima"):
            tune(cutoff=cutoff)
    assert {run.phase for run in read_runs("run")} == {"pilot"}
    for finding in eaxtune.load("run").scenario["target_findings"]:
        assert not finding["replaced"]
    circles.write_circles(Path("data"), 20)
    Path(f"{members[0].path}.opt").unlink()
    result = tune(cutoff=cutoff)
    assert result.target_kinds == {"opt-file": 19, "best-known": 1}
    assert not result.target_findings


def test_they_can_be_kept_all_the_same():
    too_low("members", 20)
    result = tune(keep_targets=True)
    assert result.test.baseline_solved == 0 and not result.target_findings


def test_one_that_the_budget_leaves_unchecked_is_named_until_it_is_checked():
    [member] = too_low("test", 1, "slow")
    with pytest.warns(InputWarning, match=f"{member.name}: the target .* may be wrong"):
        hasty = tune(target_budget=0.001)
    assert [(f.instance, f.problem) for f in hasty.target_findings] == [(member.name, "unchecked")]
    with pytest.warns(InputWarning, match="looks unreachable"):
        assert [finding.problem for finding in tune().target_findings] == ["unreachable"]


def test_checking_one_takes_nothing_from_the_search_s_budget(monkeypatch):
    """The stopwatch's clock stands still, except that it gains an hour with each such attempt."""
    [member] = too_low("train", 1, "slow")
    clock = SimpleNamespace(now=0.0)
    monkeypatch.setattr(stopwatch, "time", SimpleNamespace(monotonic=lambda: clock.now))

    def progress(task, done, total):
        clock.now += 3600 * (task == "Computing targets")

    with pytest.warns(InputWarning, match=f"{member.name}: the target .* looks unreachable"):
        result = tune(cutoff=0.2, budget=600, max_runs=120, progress=progress)
    assert result.runs == 120 and clock.now > 600
    missed = [run.phase for run in read_runs("run") if run.restarts]
    assert "search" in missed, "the pilot alone must not raise the doubt"
