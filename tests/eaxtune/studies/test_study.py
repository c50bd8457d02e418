"""Whole studies on a simulated solver, whose right answers are known."""

import json
import math
import shlex
import shutil
import tomllib
from dataclasses import replace
from pathlib import Path

import pytest

import eaxtune
from eax import Config, InputError, InputWarning
from eaxtune.experiment.records import Records
from eaxtune.scoring.par10 import PAR10
from eaxtune.studies import held_out
from eaxtune.studies.importance import fit_surrogate, search_runs
from eaxtune.studies.result import read_study
from tests.eaxtune.studies import tastes
from tests.eaxtune.studies.tastes import harness

home = tastes.home
QUICK = {"clock": "work", "cutoff": 100, "space": "space.yaml", "test_seeds": 1}
SPLIT = QUICK | {"max_runs": 360, "selection_runs": 20, "ablation_runs": 10}
FITTED = QUICK | {"max_runs": 480, "test_seeds": None}
TINY = QUICK | {"max_runs": 30, "repetitions": 1, "selection_runs": 10, "ablation_runs": 4}


@pytest.fixture(scope="module")
def differing(home):
    """Two classes that want opposite populations, one of them 100 times slower."""
    tastes.write_classes(home / "differing", ["few", "many-heavy"])
    return harness.study("differing", out="split", **SPLIT)


@pytest.fixture(scope="module")
def alike(home):
    return tastes.write_classes(home / "alike", ["a", "overall"])


def test_classes_that_want_different_settings_get_their_own(differing):
    assert (
        differing.configs["few"].population < 35
        and differing.configs["many-heavy"].population > 150
    )
    advice = differing.recommendation
    assert (advice.kind, advice.ship) == ("per-class", {"few": "few", "many-heavy": "many-heavy"})
    assert advice.headline == "Switch to the class's own configuration for both classes."
    assert [each.conclusion for each in differing.conclusions.values()] == ["switch"] * 2
    assert differing.selector.rules == []  # the classes look alike
    for cell in differing.cells:
        truth = tastes.mean_time(cell.label, differing.configs[cell.config])
        assert cell.par10 == pytest.approx(truth, rel=0.25)
        assert differing.table.loc[cell.label, cell.config] == cell.par10
        assert cell.p_adjusted >= cell.p_value
    verdicts = {(c.label, c.config): (c.verdict, c.own_verdict) for c in differing.cells}
    assert verdicts["few", "many-heavy"] == ("worse", "better")
    assert verdicts["few", "few"] == ("better", "no-difference")


def test_a_slow_class_does_not_drown_the_fast_one(differing):
    """Unweighted, the best population is 293. With equal say, it is 107."""
    for search in differing.searches:
        assert search.config != "overall" or search.incumbent.population < 175
    assert 65 < differing.configs["overall"].population < 175
    few, heavy = differing.class_rows
    assert few.weight * few.baseline_seconds == pytest.approx(heavy.weight * heavy.baseline_seconds)


@pytest.mark.slow
def test_classes_that_want_the_same_share_one_configuration_at_a_bounded_cost(alike):
    result = harness.study([alike / "a", alike / "overall"], out="same", **FITTED)
    runs = eaxtune.load("same").runs
    seconds = runs.groupby("phase")["work"].sum()
    after = seconds.drop(["search", "pilot", "weights"], errors="ignore").sum()
    assert 0.5 * seconds["search"] < after <= seconds["search"]
    assert result.follow_up_seconds == pytest.approx(after)
    assert (result.recommendation.kind, result.verdict) == ("one-for-all", "better")
    assert result.recommendation.headline.startswith("Switch to the overall configuration for both")
    assert list(result.configs) == ["baseline", "auto", "overall", "a", "overall (class)"]
    truth = tastes.mean_time("", Config()) / tastes.mean_time("", result.configs["overall"])
    assert result.overall.speedup == pytest.approx(truth, rel=0.2)
    assert Config.load("same/tuned.toml") == result.configs["overall"]
    eaxtune.export("same", class_name="a", to="a.toml")
    assert Config.load("a.toml") == result.configs["overall"]


def test_an_undecided_class_gets_the_time_that_a_later_one_leaves(alike, monkeypatch):
    given, run_test = [], held_out.run_test

    def first_stays_open(*arguments):
        tested, is_open = run_test(*arguments), len(given) != 1
        given.append(arguments[-1])
        changes = {"seconds": 10, "planned": 99}
        tested = replace(tested, test=tested.test.model_copy(update=changes))
        vars(tested)["advice"] = replace(tested.advice, settled=not is_open)
        return tested

    monkeypatch.setattr(held_out, "run_test", first_stays_open)
    harness.study(alike, out="shared", test_budget=100, **TINY)
    assert given == [50, 50, 90]


def test_the_matrix_keeps_its_instances_when_less_time_is_left_for_it(home, monkeypatch):
    classes = tastes.write_classes(home / "larger", ["few", "many"], count=30)
    sizes = TINY | {"test_seeds": None, "ablation_runs": 0}
    monkeypatch.setattr(held_out.Allowance, "left", 1e6)
    first = harness.study(classes, out="filled", **sizes)
    monkeypatch.setattr(held_out, "_MATRIX_SHARE", 0)
    again = harness.study(classes, out="filled", **sizes)
    assert again.cells == first.cells


def test_a_larger_test_keeps_the_ablation(alike):
    first = harness.study(alike, out="kept", **TINY | {"test_seeds": None})
    again = harness.study(alike, out="kept", **TINY | {"ablation_runs": None, "test_seeds": 2})
    assert first.ablation and again.ablation == first.ablation


def test_the_ablation_and_the_importance_find_the_one_parameter_that_matters(differing):
    steps = [step for step in differing.ablation if step.config == "few"]
    assert [step.parameter for step in steps[:2]] == [None, "population"]
    assert {s.parameter: s.new for s in steps[1:]} == differing.configs["few"].changes()
    assert steps[1].step_speedup_ci[0] > 3 and steps[1].stands_out
    assert all(0.7 < step.step_speedup < 1.4 and not step.stands_out for step in steps[2:])
    first = next(row for row in differing.importance if row["config"] == "few")
    assert first["parameter"] == "population" and first["importance"] > 0.8
    folder = next(row.folder for row in differing.searches if row.config == "few")
    alone = fit_surrogate(search_runs([Records.read(differing.out / folder)]), PAR10).importance()
    assert alone.shares[0].parameter == "population"


def test_test_instances_meet_only_the_chosen_and_only_at_the_end(differing):
    results = eaxtune.load("split")
    test = results.instances.query("split == 'test'")["hash"]
    runs = results.runs
    tested = runs["instance_hash"].isin(test)
    assert (tested == (runs["phase"] == "test")).all()
    assert set(runs[tested]["config_id"]) == {config.id for config in differing.configs.values()}
    assert tested[(runs["search"] == "") & (runs["phase"] != "ablation")].is_monotonic_increasing
    assert 360 - len(differing.searches) < (runs["phase"] == "search").sum() <= 360
    made = {search.config: search.runs for search in differing.searches}
    assert made["few"] > 2 * made["many-heavy"]
    assert runs[runs["phase"] == "search"].groupby("search")["seed"].first().is_unique
    assert len(results.tables["cells"]) == 10
    assert results.summary == differing.to_dict() | {"format": 1, "command": "study"}


def test_the_same_call_makes_no_run_and_another_design_is_refused(differing):
    before = len(eaxtune.load("split").runs)
    assert harness.study("differing", out="split", **SPLIT) == differing
    assert len(eaxtune.load("split").runs) == before
    with pytest.raises(InputError, match="repetitions was 2 and is now 3"):
        harness.study("differing", out="split", repetitions=3, **SPLIT)


def test_export_gives_each_class_its_configuration_from_a_moved_folder(differing, capsys):
    shutil.copytree("split", "moved", ignore=shutil.ignore_patterns("summary.json", "searches"))
    exported = tomllib.loads(eaxtune.export("moved", class_name="few"))
    assert Config(**exported["config"]) == differing.configs["few"]
    provenance = exported["provenance"]
    assert (provenance["classes"], provenance["test_instances"]) == (["few"], 10)
    assert provenance["incumbent_par10"] == differing.transfer["few"]["few"]
    overall = tomllib.loads(eaxtune.export("moved", force=True))
    assert Config(**overall["config"]) == differing.configs["overall"]
    with pytest.raises(InputError, match="Did you mean 'few'"):
        eaxtune.export("moved", class_name="fwe")
    for command in differing.recommendation.commands:
        assert harness.run(shlex.split(command)[1:]) == 0
    assert Config.load("02-many-heavy.toml") == differing.configs["many-heavy"]


def test_only_what_is_advised_is_exported_and_the_result_is_read_back(differing):
    assert harness.run(["export", "split"]) == harness.run(["export", "split", "--selector"]) == 3
    assert read_study(Records.read(differing.out)).to_dict() == differing.to_dict()


@pytest.mark.slow
def test_interruptions_change_nothing_and_a_larger_budget_extends(alike):
    whole = harness.study(alike, out="whole", **TINY)
    for moment in ("Weighing", "Search 2 of 3, a: Choosing", "Comparing", "Testing", "Ablation"):

        def interrupt(task, done, total, moment=moment):
            if task.startswith(moment) and done >= 2:
                raise KeyboardInterrupt

        with pytest.raises(KeyboardInterrupt):
            harness.study(alike, out="cut", progress=interrupt, **TINY)
        with pytest.raises(eaxtune.ExportRefused, match="resumes"):
            eaxtune.export("cut")
        assert eaxtune.load("cut").summary is None
    assert 'verdict = "unvalidated"' in eaxtune.export("cut", class_name="a", force=True)
    resumed = harness.study(alike, out="cut", **TINY)
    assert (resumed.cells, resumed.statuses, resumed.looks) == (whole.cells, whole.statuses, 1)
    assert "A search made only" in str(resumed)
    longer = harness.study(alike, out="cut", **TINY | {"max_runs": 120})
    assert [search.runs for search in longer.searches] == pytest.approx([40] * 3, abs=4)
    assert longer.looks == 2 and "tested 2 times" in str(longer)


@pytest.mark.slow
def test_the_budget_is_the_total_of_all_searches(alike):
    with pytest.raises(InputError, match="total of 6 searches"):
        harness.study(alike, max_runs=5)
    limits = {"max_runs": None, "budget": 0.3, "ablation_runs": 0}
    result = harness.study(alike, out="timed", **TINY | limits)
    assert sum(search.wall_seconds for search in result.searches) >= 0.3 == result.budget
    again = harness.study(alike, out="timed", **TINY | limits | {"budget": None})
    assert again == result and result.ablation == []


def test_the_command_prints_the_matrix_and_vanilla_beside_another_baseline(alike, capsys):
    line = "study alike --out cli --clock work --cutoff 100 --space space.yaml --max-runs 12 "
    line += "--repetitions 1 --sample 8 --test-seeds 1 --selection-runs 4 --ablation-runs 2 "
    line += "--baseline ratio-based"
    assert harness.run([*line.split(), "--json"]) == 0
    printed = capsys.readouterr()
    result = json.loads(printed.out)
    assert (result["out"], result["classes"]) == ("cli", ["a", "overall"])
    assert list(result["transfer"]["a"])[:4] == ["baseline", "vanilla", "auto", "overall"]
    assert result["recommendation"]["current"] == "baseline"
    assert all(math.isfinite(par10) for par10 in result["transfer"]["overall"].values())
    assert "Underpowered" in printed.err and "come on top" in printed.err
    assert harness.run(line.split()) == 0
    assert "tested on" in capsys.readouterr().out
    assert harness.run(["export", "cli", "--class", "a"]) == 3


def test_a_study_file_names_the_classes_and_a_flag_overrides_it(alike):
    Path("plans").mkdir()
    Path("plans/mine.toml").write_text(
        'budget = "2h"\nsample = 8\n[groups]\n"=x y" = "../alike/a"\nz = ["../alike/overall"]\n'
    )
    with pytest.warns(InputWarning, match="Underpowered"):
        result = harness.study("plans/mine.toml", **TINY | {"max_runs": 6})
    assert (result.classes, result.budget) == (["=x y", "z"], None)
    assert result.out.name.startswith("study-mine-")
