"""The commands with a program in place of EAX, or beside it."""

import json
import re
import shutil
import sys
import tomllib
from pathlib import Path

import pytest

import eax
import eaxtune
from eaxtune.report import build
from tests.eaxtune import circles, simulation
from tests.eaxtune.solvers.programs import SPACE, solver_file, tunable

harness = simulation.Harness()
QUALITY = {"objective": "quality", "cutoff": 1}
TUNING = QUALITY | {"max_runs": 14, "test_seeds": 1, "test_share": 0.7}


@pytest.fixture(scope="module")
def tuned(tmp_path_factory):
    """A folder with circles, a program in `bin`, and its tuning."""
    with pytest.MonkeyPatch.context() as patch:
        simulation.work_in(patch, folder := tmp_path_factory.mktemp("tuned"))
        patch.setattr(build, "build_report", lambda records: None)
        circles.write_circles(Path("circles"), 15)
        result = harness.tune("circles", solver=tunable("bin"), **TUNING)
    return folder, result


@pytest.fixture
def result(tuned, tmp_path, monkeypatch):
    """The tuning, in a copy of its folder where everything has another path."""
    simulation.work_in(monkeypatch, shutil.copytree(tuned[0], tmp_path / "moved"))
    return tuned[1]


@pytest.mark.slow
def test_a_tuning_finds_the_planted_gain_over_the_defaults(result):
    assert result.out == Path("results/tune-circles-toy")
    assert result.to_dict()["baseline"] == {"swaps": 3, "restarts": "Never"}
    assert result.incumbent["swaps"] < 3 and result.verdict == "better" and result.auto is None


def test_its_folder_is_read_reported_and_exported_without_the_program(result):
    shutil.rmtree("bin")
    loaded, swaps = eaxtune.load(result.out), result.incumbent["swaps"]
    assert loaded.tuning.incumbent == result.incumbent
    assert set(loaded.runs["parameter_restarts"]) <= {"Never", "two words"}
    words = [sys.executable, "-S", "toy.py", "swaps", "{instance}", "{tour}", str(swaps)]
    for form, parse in (("toml", tomllib.loads), ("json", json.loads)):
        exported = parse(eaxtune.export(result.out, form))
        assert exported["config"] == dict(result.incumbent)
        assert exported["program"]["command"] == [*words, result.incumbent["restarts"]]
    assert eaxtune.export(result.out, "args").startswith(" ".join(words))
    exec(eaxtune.export(result.out, "python"), names := {})
    assert names["config"] == dict(result.incumbent)
    page = eaxtune.write_report(result.out).read_text()
    assert " ".join(words) in page and "eaxtune solve" not in page and "vanilla" not in page
    with pytest.raises(eax.InputError, match="for another program"):
        eax.Config.load(result.out / "tuned.toml")


@pytest.mark.usefixtures("no_reports")
def test_a_moved_program_resumes_and_a_changed_one_is_refused(result):
    journal = (result.out / "runs.jsonl").read_text()
    assert harness.tune("circles", solver="bin/toy.toml", **TUNING).incumbent == result.incumbent
    with pytest.raises(eax.InputError, match=r"programs\.toy is gone"):
        harness.tune("circles", out=result.out, **TUNING)
    with Path("bin/toy.py").open("a") as file:
        file.write("# another version\n")
    with pytest.raises(eax.InputError, match=r"the program toy has changed \(toy\.py\)"):
        harness.tune("circles", solver="bin/toy.toml", **TUNING)
    assert (result.out / "runs.jsonl").read_text() == journal


@pytest.mark.slow
def test_compare_mixes_eax_programs_and_functions_and_a_crash_is_worst(result, capsys):
    def in_order(instance):
        return range(instance.cities)

    export, crashing = str(result.out / "tuned.toml"), solver_file("fail", name="broken")
    configs = ["bin/toy.toml", export, "auto", in_order, crashing]
    with pytest.warns(eax.InputWarning, match="out of cheese"):
        found = harness.compare("circles", configs, sample=2, seeds=1, **QUALITY | {"cutoff": 0.1})
    defaults, better, auto, function, broken = found.configs
    assert auto.excess == function.excess == 0 <= better.excess < defaults.excess < broken.excess
    assert (function.name, broken.crashed) == ("in_order", 2)
    runs = eaxtune.load(found.out).runs
    assert set(runs["solver"].dropna()) == {"toy", "in_order", "broken"}
    assert "out of cheese" in (found.out / "report.html").read_text()
    assert harness.run(["compare", "circles", "--config", export]) == 2
    assert "Name its file with --solver" in capsys.readouterr().err


@pytest.mark.usefixtures("workplace")
def test_check_runs_a_scenario_s_program_to_targets_that_eax_computes(capsys):
    circles.write_circles(Path("circles"), 2, optima=False)
    tunable("bin")
    Path("bin/best.toml").write_text("swaps = 0")
    settings = 'solver = "toy.toml"\nbaseline = "best.toml"\ninstances = "../circles"\ncutoff = 5'
    Path("bin/scenario.toml").write_text(settings)
    assert harness.run(["check", "bin/scenario.toml", "--out", "out"]) == 0
    assert "toy.py swaps {instance} {tour} 0 Never" in capsys.readouterr().out
    runs = eaxtune.load("out").runs
    assert set(runs["status"]) == {"solved"}
    assert set(runs["target"]) < {circles.optimum(circles.circle(index)) for index in (0, 1)}


@pytest.mark.usefixtures("workplace")
@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("s.yaml", SPACE),
        ("s.pcs", "swaps integer [0, 4] [3]\nrestarts categorical {Never, Soon} [Never]\n"),
        ("s.pcs", "swaps [0, 4] [3]i\nrestarts {Never, Soon} [Never]\n"),
    ],
)
def test_a_space_declares_a_function_s_parameters(name, text):
    def swapping(instance, swaps, config):
        assert config == {"swaps": swaps, "restarts": "Never"}
        return circles.tour(instance, swaps)

    Path(name).write_text(text)
    ring = circles.circle(0)
    scenario = eaxtune.Scenario([ring], solver=swapping, space=name, **QUALITY)
    for values, swaps in (({}, 3), ({"swaps": 1}, 1)):
        assert scenario.evaluate(values, "c0").length == ring.length(circles.tour(ring, swaps))


@pytest.mark.usefixtures("workplace")
@pytest.mark.parametrize(
    ("old", "new", "options", "message"),
    [
        ("", "", "--clock work", "work clock .* cannot time toy"),
        ("", "", "--objective anytime --cutoff 1", "needs 'progress'"),
        ("", "", "--baseline auto", "auto is a configuration of EAX"),
        ("", "", "--space paper", "unknown parameter"),
        ("", "", "--solver lhk", "neither built in nor a file.*lkh"),
        ("{swaps}", "{swap}", "", "toy.toml: {swap} is no parameter.*swaps"),
        ('"{tour}",', "", "", "needs {tour}"),
        ("{tour}", "{tour}{settings}", "", "need each other"),
        (sys.executable, "./absent", "", "no program './absent'"),
        (sys.executable, "./toy.yaml", "", "not executable"),
        ("space =", "spaces =", "", "Unknown key 'spaces'"),
        ("space =", "progress = '('\nspace =", "", "not a regular expression"),
        ("toy.yaml", "other.yaml", "", "other.yaml, is not a file"),
        ("name: restarts", "name: seed", "", "toy.yaml: a parameter cannot be called 'seed'"),
        ("two words", r'"a\nb"', "", "nor a line of text"),
    ],
)
def test_bad_input_is_refused_before_any_work(old, new, options, message, capsys):
    circles.write_circles(Path("circles"), 1)
    for path in (tunable(), Path("toy.yaml")):
        path.write_text(path.read_text().replace(old, new))
    assert harness.run(["check", "circles", "--solver", "toy.toml", *options.split()]) == 2
    assert re.search(message, capsys.readouterr().err) and not Path("results").exists()
