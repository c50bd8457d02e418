from pathlib import Path

import pytest

import eaxtune
from eax.config import Config
from eax.errors import InputWarning
from eaxtune.experiment.pilot import MAX_INSTANCES
from eaxtune.store.folder import read_runs
from tests.eaxtune import circles
from tests.eaxtune.circles import harness

pytestmark = pytest.mark.usefixtures("workplace", "no_reports")


def test_the_pilot_runs_the_baseline_on_a_bounded_sample_of_training_instances(tmp_path):
    data = circles.write_circles(tmp_path / "data", 60, optima=False)
    result = harness.check(data)
    runs = read_runs(result.out) + read_runs(result.out / "targets")
    touched = {run.instance_hash for run in runs}
    assert len(touched) == MAX_INSTANCES
    assert touched < {member.hash for member in eaxtune.Scenario(data).train}
    assert result.target_kinds == {"best-known": MAX_INSTANCES, "missing": 60 - MAX_INSTANCES}
    assert (result.cities["min"], result.cities["max"]) == (10, 14)
    assert result.pilot.times["median"] == pytest.approx(circles.mean_time(Config()), rel=0.3)
    assert 4 * result.pilot.times["max"] <= result.cutoff <= 60 * result.pilot.times["median"]
    assert result.estimated_seconds["total"] > result.budget > 0


def test_an_unreachable_target_is_named_and_does_not_inflate_the_cutoff(tmp_path):
    data = circles.write_circles(tmp_path / "data", 8)
    sound = harness.check(data, out="sound")
    member = eaxtune.Scenario(data).train[0]
    Path(f"{member.path}.opt").write_text("1000")
    with pytest.warns(InputWarning, match="unreachable"):
        result = harness.check(data)
    (finding,) = result.target_findings
    assert (finding.instance, finding.found) == (member.name, circles.optimum(member.instance))
    assert result.cutoff <= 2 * sound.cutoff
    assert result.pilot.runs - result.pilot.solved == 1


def test_a_group_too_small_to_tune_is_checked_and_told_so(tmp_path):
    result = harness.check(circles.write_circles(tmp_path / "data", 1))
    assert result.pilot.solved == result.pilot.runs > 1
    assert "at least 8" in result.remarks[0]
