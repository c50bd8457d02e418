"""Sweeps on the simulated solver, checked against the table of runs."""

import json
from pathlib import Path

import pandas as pd
import pytest

from eax import Config, InputError
from eaxtune.experiment.records import Records
from eaxtune.paper.sweep import read_sweep
from eaxtune.paper.sweep_plan import plan_sweep
from eaxtune.solvers.embedded import EMBEDDED
from tests.eaxtune import circles
from tests.eaxtune.circles import harness


@pytest.fixture
def data(workplace, no_reports, tmp_path):
    return circles.write_circles(tmp_path / "rings", 4)


def test_the_paper_s_variants_vary_what_the_paper_varies():
    plan = plan_sweep("offspring", [10], None, {}, EMBEDDED)
    found = {
        (variant, value): (config.filter, config.offspring_stage1, config.offspring_stage2)
        for variant, value, config in plan.points
    }
    assert found == {
        ("vanilla", 10): ("none", 10, 10),
        ("vanilla", 30): ("none", 30, 30),
        ("stage II at 20", 10): ("none", 10, 20),
        ("stage II at 20", 30): ("none", 30, 20),
        ("only-complete", 10): ("only-complete", 10, 20),
        ("only-complete", 30): ("only-complete", 30, 20),
        ("ratio-based", 10): ("ratio", 10, 20),
        ("ratio-based", 30): ("ratio", 30, 20),
    }
    assert plan.default.config == Config()
    assert plan.ratio_based.config == Config.load("ratio-based")


def test_other_parameters_get_their_choices_and_a_configuration_that_uses_them():
    assert plan_sweep("stage2", None, None, {}, EMBEDDED).values == ["block2", "guided", "off"]
    plan = plan_sweep("ratio_threshold", ["1.2"], None, {"population": 30}, EMBEDDED)
    assert [(c.filter, c.ratio_threshold, c.population) for *_, c in plan.points] == [
        ("ratio", 1.0, 30),
        ("ratio", 1.2, 30),
    ]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("populaton", [5], None), "population"),
        (("population", None, None), "needs --values"),
        (("population", ["many"], None), "whole number"),
        (("ratio_threshold", [1.2], ["vanilla"]), "no effect"),
    ],
)
def test_a_sweep_that_cannot_work_is_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        plan_sweep(*arguments, {}, EMBEDDED)


def test_a_curve_is_the_par10_of_its_runs_and_finds_the_best_value(data):
    result = harness.sweep(data, "population", [25, 50, 400], cutoff=0.2, clock="work", out="s")
    runs = pd.read_csv("s/runs.csv")
    cost = runs["time"].where(runs["status"] == "solved", 2.0).groupby(runs["population"]).mean()
    over_auto = cost.pop(circles.AUTO.population) / cost[25]
    assert f"population = 25 is {over_auto:.2f} times as fast as auto" in result.advice
    assert result.advice.startswith("Undecided") and result.advice.endswith("needs 10 instances.")
    curve = pd.read_csv("s/curves.csv").set_index("value")
    assert curve["par10"].to_dict() == pytest.approx(cost.to_dict())
    assert curve["speedup"].to_dict() == pytest.approx((cost[100] / cost).to_dict())
    assert curve["par10"].idxmin() == circles.BEST_POPULATION
    assert curve.index[curve["default"]].tolist() == [100]
    assert curve.eval("par10_low <= par10 <= par10_high").all()
    assert curve.loc[400, "solved"] < curve.loc[400, "runs"] == 12
    assert result.scatter is None


def test_the_command_writes_the_scatter_and_adds_to_its_folder(data, capsys):
    line = ["sweep", str(data), "--cutoff", "5", "--clock", "work", "--seeds", "1", "--out", "s"]
    assert harness.run([*line, "--values", "20"]) == 0
    assert "30 (default)" in capsys.readouterr().out
    journal = Path("s/runs.jsonl").read_text()
    assert len(journal.splitlines()) == 4 * 8  # two variants coincide at 20, and auto runs too
    assert harness.run([*line, "--values", "10,20", "--json"]) == 0
    assert len(json.loads(capsys.readouterr().out)["curves"]) == 4 * 3
    extended = Path("s/runs.jsonl").read_text()
    assert extended.startswith(journal) and len(extended.splitlines()) == 4 * 12
    runs, scatter = pd.read_csv("s/runs.csv"), pd.read_csv("s/scatter.csv", index_col="instance")
    for column, preset in (("vanilla", "vanilla"), ("ratio_based", "ratio-based")):
        own = runs[runs["config_id"] == Config.load(preset).id].set_index("instance")
        assert scatter[column].to_dict() == pytest.approx(own["time"].to_dict())


def test_an_unfinished_folder_shows_only_the_instances_that_met_every_point(data):
    assert harness.sweep(
        data, "population", [25], seeds=1, cutoff=5, clock="work", out="s"
    ).finished
    journal = Path("s/runs.jsonl")
    lines = journal.read_text().splitlines(keepends=True)
    journal.write_text("".join(lines[:7]))
    partial = read_sweep(Records.read(Path("s")))
    assert (partial.finished, partial.instances, set(partial.curves["runs"])) == (False, 2, {2})
    journal.write_text(lines[0])
    assert read_sweep(Records.read(Path("s"))) is None
