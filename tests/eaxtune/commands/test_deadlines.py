"""The objectives `quality` and `anytime`, on a simulated solver whose best setting is known."""

import json
import math
import re
import tomllib
from pathlib import Path
from statistics import fmean

import numpy as np
import pytest

import eaxtune
from eax import Config, InputError, InputWarning, Instance
from eaxtune.instances.member import Member, Target
from eaxtune.report import figures
from eaxtune.store.folder import read_runs
from tests.eaxtune import circles
from tests.eaxtune.deadlines import CITIES, harness, mean_faults, ring, rings
from tests.eaxtune.report.reading import Report, table

pytestmark = pytest.mark.usefixtures("workplace", "space")

BEST = Config(population=circles.BEST_POPULATION)
USUAL = {"objective": "quality", "cutoff": 1, "clock": "work", "out": "run"}


@pytest.fixture
def space(workplace):
    Path("space.yaml").write_text(
        "hyperparameters: [{name: population, type: uniform_int, lower: 5, upper: 400, log: true}]"
    )


@pytest.fixture
def words_only(monkeypatch):
    monkeypatch.setattr(figures, "draw", lambda chart: figures.Drawing(b"", b""))


def tune(group=None, **settings):
    usual = USUAL | {"space": "space.yaml", "max_runs": 150}
    return harness.tune(group or rings(20), **usual | settings)


def log_lengths(config, phase="test"):
    runs = [run for run in read_runs("run") if run.phase == phase and run.config == config]
    return fmean(math.log(run.length) for run in runs)


@pytest.mark.parametrize("objective", ["quality", "anytime"])
def test_tuning_needs_no_target_and_finds_the_best_setting(objective, no_reports):
    result = tune(objective=objective)
    assert (result.objective, result.verdict, result.recommended) == (
        objective,
        "better",
        "incumbent",
    )
    assert 18 <= result.incumbent.population <= 35
    assert not Path("run/targets").exists() and not Path("cache").exists()
    assert {(run.target, run.tour) for run in read_runs("run")} == {(None, None)}
    test = json.loads(Path("run/summary.json").read_text())["test"]
    assert test["speedup"] is test["baseline_par10"] is None
    assert 0 < test["gain_ci"][0] < test["gain"] < test["gain_ci"][1]
    assert test["incumbent_excess"] < test["auto_excess"] < test["baseline_excess"]
    if objective == "quality":
        saved = 1 - math.exp(log_lengths(result.incumbent) - log_lengths(result.baseline))
        assert test["gain"] == pytest.approx(saved)

    provenance = tomllib.loads(eaxtune.export("run"))["provenance"]
    assert (provenance["objective"], provenance["deadline"]) == (objective, 1)
    assert provenance["gain"] == test["gain"] and "speedup" not in provenance


def test_capping_saves_time_and_spares_the_incumbent_and_the_test(no_reports):
    result = tune()
    searched = [run for run in read_runs("run") if run.phase == "search"]
    capped = [run for run in searched if run.status == "capped"]
    assert len(capped) > 10 and {run.deadline for run in searched} == {1}
    assert all(run.length > dict(run.length_caps)[run.time] for run in capped)
    assert result.incumbent not in {run.config for run in capped}
    assert not any(run.capped for run in read_runs("run") if run.phase != "search")


@pytest.mark.parametrize("step", ["Measuring auto", "Searching", "Testing", "Giving"])
@pytest.mark.slow
def test_an_interrupted_tuning_resumes_to_the_same_journal(step, no_reports):
    def interrupt(task, done, total):
        if task.startswith(step) and (done >= 3 or step == "Searching"):
            raise KeyboardInterrupt

    whole = tune(out="whole", max_runs=40)
    with pytest.raises(KeyboardInterrupt):
        tune(max_runs=40, progress=interrupt)
    if step == "Searching":
        lines = Path("whole/runs.jsonl").read_text().splitlines(keepends=True)
        Path("run/runs.jsonl").write_text("".join(lines[:45]))
    assert tune(max_runs=40).test == whole.test
    made, wanted = (
        [(r.key, r.length, r.length_caps) for r in read_runs(f)] for f in ("run", "whole")
    )
    assert made == wanted


def test_the_objective_needs_a_deadline_and_cannot_change_in_a_folder(no_reports):
    with pytest.raises(InputError, match="needs a deadline"):
        tune(cutoff=None)
    assert not Path("run").exists()
    tune(max_runs=5)
    with pytest.raises(InputError, match="the objective was 'quality' and is now 'anytime'"):
        tune(objective="anytime")


def test_a_deadline_at_which_all_runs_tie_is_said_to_be_too_long(words_only):
    with pytest.warns(InputWarning, match="equally long tours"):
        result = tune(rings(20, "easy"), max_runs=30)
    assert (result.verdict, result.test.gain) == ("no-difference", 0)
    assert result.test.gain_ci == pytest.approx((0, 0), abs=1e-11)
    for text in (result.explanation, Report(Path("run")).answer):
        assert "the deadline is so long that nothing differs" in text


def test_a_known_optimum_changes_the_excess_and_no_comparison(no_reports):
    def compare(out, shortfall):
        members = [
            Member(each.name, "", each, Target(circles.optimum(each) - shortfall, "table"))
            for each in rings(10)
        ]
        return harness.compare(members, ["vanilla", BEST], seeds=2, **USUAL | {"out": out}).configs

    exact, lower = compare("exact", 0), compare("lower", 50_000)
    assert exact[1].excess == pytest.approx(mean_faults(BEST, 1) * 2 / CITIES, rel=0.15)
    assert lower[1].excess > 2 * exact[1].excess
    assert (lower[1].gain, *lower[1].gain_ci) == pytest.approx((exact[1].gain, *exact[1].gain_ci))


@pytest.mark.parametrize(("population", "matched"), [(45, True), (100, False)])
def test_the_time_that_the_baseline_needs_to_match_is_measured(population, matched, words_only):
    baseline = Config(population=population)
    result = harness.compare(rings(12), [baseline, BEST], seeds=1, **USUAL | {"cutoff": 0.01})
    truth = 0.01 * (mean_faults(baseline, 1) / mean_faults(BEST, 1)) ** 2
    assert result.baseline_matched == matched
    assert result.baseline_needs == (pytest.approx(truth, rel=0.3) if matched else 0.08)
    assert f"the baseline needs {'about' if matched else 'more than'}" in Report(Path("run")).answer


def test_a_crash_is_worse_than_any_tour(no_reports):
    with pytest.warns(InputWarning, match="crashed"):
        scores = harness.compare(rings(10, "broken"), [Config(population=5), "vanilla"], **USUAL)
    assert (scores.configs[1].crashed, scores.configs[1].verdict) == (50, "worse")


@pytest.mark.slow
def test_a_study_ships_by_lengths_and_explains_them(capsys):
    groups = {"a": rings(20), "b": [ring(index) for index in range(20, 40)]}
    sizes = {"max_runs": 240, "selection_runs": 10, "ablation_runs": 10, "repetitions": 2}
    result = harness.study(groups, space="space.yaml", **USUAL | sizes)
    assert (result.objective, result.recommendation.kind) == ("quality", "one-for-all")
    assert re.search(r"gives tours \d\.\d\d% shorter than auto", str(result))
    assert result.transfer["a"]["overall"] < result.transfer["a"]["baseline"] / 2
    assert result.ablation[1].step_gain == pytest.approx(result.overall.gain, rel=0.3)
    assert result.importance[0]["parameter"] == "population"
    assert tomllib.loads(eaxtune.export("run"))["provenance"]["gain"] == result.overall.gain
    text = Report(Path("run")).text
    assert not re.search(r"PAR10|speed-up|faster|could not be drawn|\bnan\b", text)


def test_the_commands_speak_of_lengths_and_never_of_par10(capsys, words_only):
    Path("data").mkdir()
    for each in rings(20):
        Path("data", f"{each.name}.tsp").write_text(circles.tsplib_text(each))
    Path("best.toml").write_text("population = 25")
    lines = {
        "tune data --space space.yaml --max-runs 40": "tuned.toml --cutoff 0.5",
        "compare data --config vanilla --config best.toml --seeds 1": "Switch to best.toml",
        "sweep data --parameter population --values 25 --seeds 1": "100 (default)",
        "check data": "--objective quality",
    }
    for line, said in lines.items():
        out = line.split()[0]
        options = f"--objective quality --cutoff 0.5 --clock work --out {out}"
        assert harness.run([*line.split(), *options.split()]) == 0
        printed = capsys.readouterr()
        assert said in printed.out and "warning" not in printed.err
        text = printed.out + ("" if out == "check" else Report(Path(out)).text)
        assert not re.search(r"PAR10|speed-up|faster|\bnan\b", text), out
    assert "shorter than auto" in Report(Path("tune")).answer
    assert "figures/excess-over-time.pdf" in Report(Path("tune")).links
    best, default = table(Path("sweep"), "curves")
    assert float(best["gain (%)"]) > float(default["gain (%)"]) == 0
    runs = eaxtune.load("compare").runs
    assert runs.groupby("population")["excess"].mean().idxmin() == 25


def test_under_par10_compare_shows_the_lengths_where_most_runs_time_out(capsys, words_only):
    Path("data").mkdir()
    for each in rings(10):
        Path("data", f"{each.name}.tsp").write_text(circles.tsplib_text(each))
        Path("data", f"{each.name}.tsp.opt").write_text(str(circles.optimum(each)))
    Path("best.toml").write_text("population = 25")
    line = "compare data --config vanilla --config best.toml --seeds 1 --cutoff 1 --out run"
    assert harness.run(line.split()) == 0
    assert re.search(
        r"(?s)--objective quality.*best.toml +0.6\d% +0 +2.\d\d%", capsys.readouterr().out
    )
    assert float(table(Path("run"), "lengths")[1]["shorter by (%)"]) == pytest.approx(2.5, rel=0.2)


def test_under_par10_targets_that_take_hours_are_announced_before_any_run():
    def interrupt(task, done, total):
        raise KeyboardInterrupt

    large = [Instance.from_points(np.random.default_rng(i).random((15_000, 2))) for i in range(8)]
    warned = pytest.warns(InputWarning, match="roughly 3 CPU hours.*--objective quality")
    with warned, pytest.raises(KeyboardInterrupt):
        harness.compare(large, ["vanilla"], progress=interrupt)
