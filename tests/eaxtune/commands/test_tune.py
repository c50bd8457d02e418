import json
import logging
import shutil
import statistics
from functools import partial
from itertools import groupby
from pathlib import Path

import numpy as np
import pytest

import eaxtune
from eax.errors import InputError, InputWarning
from eaxtune.errors import RunsFailed
from eaxtune.search import loop, training
from eaxtune.store.folder import read_runs
from tests.eaxtune import circles
from tests.eaxtune.circles import harness
from tests.eaxtune.simulation import Harness

pytestmark = pytest.mark.usefixtures("workplace", "no_reports")

SPACE = "hyperparameters: [{name: population, type: uniform_int, lower: 10, upper: %d, log: true}]"


@pytest.fixture
def data(tmp_path):
    (tmp_path / "space.yaml").write_text(SPACE % 200)
    return circles.write_circles(tmp_path / "data", 20)


def tune(group, **settings):
    usual = {"space": "space.yaml", "clock": "work", "test_seeds": 2, "max_runs": 60, "out": "run"}
    return harness.tune(group, **usual | settings)


class AnyInstance(circles.Circles):
    """With noisy times. Whatever the instance, the cities in order are its best tour."""

    def run(self, instance, config, seed, limits):
        luck = np.random.default_rng([seed, int(config.id, 16)]).lognormal(0, 0.9)
        return circles.outcome(instance, config, circles.mean_time(config) * luck, 0)


def keys(folder):
    return [(run.key, run.status, run.time) for run in read_runs(folder)]


def test_finds_the_best_setting_and_reports_what_the_journal_holds(data):
    result = tune(data, max_runs=200)
    assert result.verdict == "better"
    assert 15 <= result.incumbent.population <= 40
    lines = map(json.loads, Path("run/runs.jsonl").read_text().splitlines())
    tested = [line for line in lines if line["phase"] == "test"]
    slow, fast = (
        statistics.mean(line["work"] for line in tested if line["config_id"] == config.id)
        for config in (result.baseline, result.incumbent)
    )
    assert (result.runs, result.test.instances, result.test.runs) == (200, 10, 40)
    assert result.test.baseline_par10 == pytest.approx(slow)
    assert result.test.speedup == pytest.approx(slow / fast)
    assert 1 < result.test.speedup_ci[0] < slow / fast < result.test.speedup_ci[1]
    assert json.loads(Path("run/summary.json").read_text())["test"] == result.to_dict()["test"]
    assert len(Path("run/runs.csv").read_text().splitlines()) == result.total_runs + 1


def test_a_search_that_stalls_ends_early_only_under_the_pilot_s_budget(data, monkeypatch):
    monkeypatch.setattr(loop, "_RUNS_BEFORE_STALL", 100)
    monkeypatch.setattr(loop, "_STALL_CHECKS", 50)
    result = tune(data, max_runs=None)
    assert 100 <= result.runs < 300
    assert tune(data, max_runs=None).runs == result.runs
    assert tune(data, max_runs=result.runs + 120).runs == result.runs + 120


def test_the_random_tuner_is_kept_on_resuming_and_proposes_other_configurations(data):
    tune(data, tuner="random", max_runs=15)
    tune(data, max_runs=30)
    tune(data, tuner="random", max_runs=30, out="whole")
    tune(data, max_runs=30, out="smac")
    resumed, whole, smac = (
        {run.config.id for run in read_runs(out) if run.phase == "search"}
        for out in ("run", "whole", "smac")
    )
    assert resumed == whole != smac


def test_load_gives_smac_s_run_history(data):
    result, results = tune(data), eaxtune.load("run")
    searched = results.runs[results.runs["phase"] == "search"]
    own = searched[searched["config_id"] == result.incumbent.id]
    own = own.drop_duplicates(["instance", "seed"], keep="last")
    history = results.runhistory
    (point,) = (c for c in history.get_configs() if c["population"] == result.incumbent.population)
    assert history.finished == len(searched.drop_duplicates(["config_id", "instance", "seed"]))
    assert history.get_cost(point) == pytest.approx(own["work"].mean())
    history.save(Path("history.json"))
    assert len(json.loads(Path("history.json").read_text())["data"]) == history.finished


def test_no_test_instance_is_run_before_the_final_choice(data):
    tune(data)
    held_out = {member.hash for member in eaxtune.Scenario(data).test}
    runs = read_runs("run")
    phases = [phase for phase, _ in groupby(run.phase for run in runs)]
    assert phases == ["pilot", "search", "final", "test"]
    assert all((run.instance_hash in held_out) == (run.phase == "test") for run in runs)
    seeds = {phase: {run.seed for run in runs if run.phase == phase} for phase in phases}
    assert not seeds["search"] & seeds["final"]


def test_validation_is_paired_interleaved_and_uncapped(data):
    result = tune(data, cutoff=3)
    tested = [run for run in read_runs("run") if run.phase == "test"]
    assert {(run.cutoff, run.capped) for run in tested} == {(3, False)}
    rounds = list(zip(tested[::3], tested[1::3], tested[2::3], strict=True))
    for runs in rounds:
        assert len({(run.instance, run.seed) for run in runs}) == 1
        assert {run.config for run in runs} == {result.baseline, result.incumbent, circles.AUTO}
    assert len({runs[0].config for runs in rounds}) == 3


def test_the_estimate_of_the_validation_comes_before_the_search(data, caplog):
    said = []

    def progress(task, done, total):
        if task == "Searching" and not said:
            said.append(caplog.text)

    with caplog.at_level(logging.INFO, "eaxtune"):
        tune(data, progress=progress)
    assert "comes on top, on up to 10 instances with 2 seeds: an estimated" in said[0]


@pytest.mark.parametrize("step", ["Pilot", "Searching", "Choosing", "Testing"])
@pytest.mark.slow
def test_an_interrupted_run_resumes_to_the_same_journal(data, step):
    def interrupt(task, done, total):
        if task.startswith(step) and (done >= 3 or step == "Searching"):
            raise KeyboardInterrupt

    whole = tune(data, out="whole", max_runs=30)
    with pytest.raises(KeyboardInterrupt):
        tune(data, max_runs=30, progress=interrupt)
    assert eaxtune.load("run").summary is None
    resumed = tune(data, max_runs=30)
    assert keys("run") == keys("whole")
    assert (resumed.incumbent, resumed.test) == (whole.incumbent, whole.test)


def test_a_finished_run_makes_no_run_until_its_budget_grows(data):
    first = tune(data, max_runs=None, budget=0.3)
    before = keys("run")
    for budget in (0.3, 0.1, None):
        assert tune(data, max_runs=None, budget=budget) == first
    assert keys("run") == before
    longer = tune(data, max_runs=None, budget=first.wall_seconds + 0.5)
    assert longer.runs > first.runs
    assert (first.test.looks, longer.test.looks) == (1, 2)
    assert "tested 2 times" in longer.explanation
    assert keys("run")[: len(before)] == before


def test_more_seeds_are_another_test_of_the_same_choice_with_a_wider_interval(data):
    once, again = (
        tune(data, test_seeds=3, out="once"),
        [tune(data, test_seeds=n) for n in (2, 3)][1],
    )
    assert (again.incumbent, again.test.speedup) == (once.incumbent, once.test.speedup)
    assert (again.test.looks, again.test.seeds) == (2, 3)
    assert again.test.speedup_over_auto_ci[0] < once.test.speedup_over_auto_ci[0]


def test_a_clear_answer_stops_the_test_early_and_the_margin_moves_it(data, tmp_path):
    many = circles.write_circles(tmp_path / "many", 120)
    result = tune(many)
    assert (result.conclusion, result.test.instances, result.needs) == ("switch", 20, None)
    assert tune(many, margin="900%").conclusion == tune(many).conclusion == "keep"
    with pytest.raises(eaxtune.ExportRefused, match="less than the margin of 900%"):
        eaxtune.export("run")
    with pytest.raises(InputError, match="like '20%'"):
        tune(many, margin=20)


def test_a_longer_search_draws_more_instances_and_the_next_one_reuses_their_runs(data, monkeypatch):
    monkeypatch.setattr(training, "_RUNS_PER_INSTANCE", 2)
    Path("drawn.toml").write_text('instances = { generator = "uniform", cities = 12 }')
    usual = {"space": "space.yaml", "clock": "work", "cutoff": 3, "test_budget": "1ms"}
    tune = partial(Harness(AnyInstance(auto=circles.AUTO)).tune, "drawn.toml", **usual)
    counts = [tune(max_runs=runs, out="run").train_instances for runs in (10, 60, 20)]
    assert counts == [20, 30, 30]
    runs = read_runs("run")
    met = {
        phase: {r.instance_hash for r in runs if r.phase == phase} for phase in ("final", "test")
    }
    assert len(met["final"]) > 20 and not met["final"] & met["test"]
    later = tune(max_runs=10, start_from="run", out="later")
    assert later.train_instances == 30
    assert later.reused_runs >= sum(run.phase in ("search", "final") for run in runs)


def test_an_undecided_test_of_drawn_instances_goes_on_with_the_command_that_it_names(data, capsys):
    Path("drawn.toml").write_text('instances = { generator = "uniform", cities = 12 }')
    line = "tune drawn.toml --out run --space space.yaml --clock work --cutoff 3 --max-runs 40"
    drawing = Harness(AnyInstance(auto=circles.AUTO))
    assert drawing.run([*line.split(), "--test-budget", "1ms", "--json"]) == 0
    first = json.loads(capsys.readouterr().out)
    assert (first["conclusion"], first["test"]["instances"]) == ("undecided", 20)
    assert first["needs"]["instances"] > 20 and drawing.run(["export", "run"]) == 3
    command, seconds = first["next_step"].split("eaxtune ")[1].rsplit(" ", 1)
    assert int(seconds) > 0 and drawing.run([*command.split(), "600"]) == 0
    last = eaxtune.load("run").tuning
    assert (last.conclusion, last.test.looks, last.runs) == ("switch", 1, 40)
    assert last.test.instances > 20 and drawing.run(["export", "run"]) == 0


def test_a_budget_too_short_for_one_run_keeps_the_baseline(data):
    result = tune(data, max_runs=None, budget=1e-9)
    assert (result.runs, result.incumbent) == (0, result.baseline)
    assert (result.verdict, result.test.speedup) == ("no-difference", 1)
    assert "The search chose vanilla" in result.explanation


def test_a_changed_resume_is_refused_and_names_the_difference(data):
    tune(data, cutoff=3, max_runs=10)
    before = {path: path.read_bytes() for path in Path("run").iterdir()}
    Path("wider.yaml").write_text(SPACE % 300)
    for change, named in [
        ({"cutoff": 4}, "cutoff was 3"),
        ({"space": "wider.yaml"}, "space.population.upper was 200"),
        ({"clock": "cpu"}, "clock"),
        ({"gap": "1%"}, "gap"),
        ({"baseline": "ratio-based"}, "baseline.filter"),
    ]:
        with pytest.raises(InputError, match=named):
            tune(data, **change)
    (data / "c3.tsp.opt").write_text("99999")
    with pytest.raises(InputError, match=r"listed_targets\.c3"):
        tune(data)
    (data / "c3.tsp").write_text(circles.tsplib_text(circles.circle(33)))
    with pytest.raises(InputError, match="c3 has other distances"):
        tune(data)
    assert {path: path.read_bytes() for path in Path("run").iterdir()} == before


@pytest.mark.parametrize("side", ["train", "test"])
def test_a_beaten_target_is_lowered_and_times_are_never_mixed(data, side):
    member = getattr(eaxtune.Scenario(data), side)[0]
    instance = member.instance
    Path(f"{member.path}.opt").write_text(str(instance.length(circles.tour(instance, 1))))
    with pytest.warns(InputWarning, match=f"{member.name}: the target .* was beaten"):
        result = tune(data)
    assert [(f.instance, f.found) for f in result.target_findings] == [
        (member.name, circles.optimum(instance))
    ]
    assert len(list(Path("run/tours").glob(f"{member.name}-*.tour"))) == 1
    runs = eaxtune.load("run").runs
    own = runs[runs.instance == member.name]
    assert own.superseded.sum() == 1
    assert set(own[~own.superseded].target) == {circles.optimum(instance)}
    assert ((runs.phase == "test") & ~runs.superseded).sum() == 3 * 20
    with pytest.warns(InputWarning, match="not optimal"):
        assert tune(data) == result


def test_the_journal_has_the_values_that_ran_and_the_threads(data):
    class Contrary(circles.Circles):
        def run(self, instance, config, seed, limits):
            return super().run(instance, config.replace(elites=limits.threads), seed, limits)

    compare = partial(Harness(Contrary()).compare, data, ["vanilla"], cutoff=3, seeds=1, threads=3)
    first = compare(out="run")
    lines = [json.loads(line) for line in Path("run/runs.jsonl").read_text().splitlines()]
    assert {(line["config"]["elites"], line["threads"]) for line in lines} == {(3, 3)}
    assert set(eaxtune.load("run").runs["elites"]) == {3}
    assert compare(out="run") == first and len(read_runs("run")) == len(lines) == 20


def test_a_cutoff_at_which_nearly_all_runs_time_out_gets_a_warning(data):
    with pytest.warns(InputWarning, match="Nearly all runs time out"):
        result = tune(data, cutoff=0.001, max_runs=10)
    assert result.verdict == "no-difference"
    assert result.test.baseline_par10 == pytest.approx(0.01)
    assert not result.target_findings


def test_too_few_instances_are_refused_or_marked_as_underpowered(data):
    with pytest.raises(InputError, match="at least 8"):
        tune(data, sample=7)
    assert not Path("run").exists()
    with pytest.warns(InputWarning, match="20 in all"):
        result = tune(data, sample=8)
    assert (result.verdict, result.test.underpowered) == ("no-difference", True)
    assert result.conclusion == "undecided" and result.needs.instances >= 10


def test_a_solver_that_always_crashes_gives_no_verdict(data, tmp_path):
    broken = circles.write_circles(tmp_path / "broken", 20, word="broken")
    with pytest.warns(InputWarning, match="crashed"), pytest.raises(RunsFailed, match="broke"):
        tune(broken)


class CrashesOrMisses(circles.Circles):
    def run(self, instance, config, seed, limits):
        if instance.cities > 11:
            return super().run(instance, circles.AUTO, seed, limits)
        if config.population > 40:
            raise RuntimeError("too many tours")
        return circles.outcome(instance, config, limits.cutoff, faults=2)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.filterwarnings("ignore:.*crashed")
def test_a_configuration_that_misses_is_preferred_to_one_that_crashes(data, seed):
    settings = {"space": "space.yaml", "clock": "work", "cutoff": 1, "keep_targets": True}
    result = Harness(CrashesOrMisses()).tune(data, max_runs=80, test_seeds=1, seed=seed, **settings)
    assert result.incumbent.population <= 40


def test_a_moved_folder_loads_without_its_instances(data):
    result = tune(data)
    shutil.rmtree(data)
    shutil.move("run", "moved")
    Path("moved/summary.json").unlink()
    loaded = eaxtune.load("moved")
    assert loaded.summary["test"] == result.to_dict()["test"]
    assert len(loaded.runs) == loaded.configs.runs.sum() == result.total_runs
    assert loaded.configs.loc[result.incumbent.id, "population"] == result.incumbent.population
    tested = loaded.summaries.set_index(["phase", "config_id"]).loc["test"]
    assert tested.par10[result.baseline.id] == pytest.approx(result.test.baseline_par10)
    assert loaded.runs.par10[loaded.runs.status == "capped"].isna().all()
    assert loaded.instances.split.value_counts().to_dict() == {"train": 10, "test": 10}
    assert loaded.trajectory.runs.iloc[-1] == result.runs
