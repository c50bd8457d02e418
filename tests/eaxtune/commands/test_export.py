import json
import runpy
import tomllib
import warnings
from functools import partial
from pathlib import Path

import pytest

import eaxtune
from eax.config import Config
from eax.errors import InputError, InputWarning
from eaxtune.report.exports import FORMATS
from tests.eaxtune import circles
from tests.eaxtune.circles import harness

pytestmark = pytest.mark.usefixtures("workplace", "no_reports")


def tune(tmp_path, **settings):
    data = circles.write_circles(tmp_path / "data", 20)
    name = 'a "name"\nimport os'
    usual = {"name": name, "clock": "work", "cutoff": 3, "test_seeds": 2, "max_runs": 80}
    return harness.tune(data, out="run", **usual | settings)


def test_every_format_gives_back_the_incumbent_with_its_provenance(tmp_path):
    result = tune(tmp_path)
    for name in ("tuned.toml", "tuned.json", "tuned.py"):
        eaxtune.export("run", to=name)
    assert Config.load("tuned.toml") == Config.load("tuned.json") == result.incumbent
    assert Path("tuned.toml").read_text() == Path("run/tuned.toml").read_text()
    snippet = runpy.run_path("tuned.py")
    assert snippet["config"] == result.incumbent
    flag, start, *words = eaxtune.export("run", "args").split()
    assert (flag, start) == ("--config", "vanilla")
    assert set(words[::2]) == {"--set"}
    assert Config().replace(**dict(word.split("=") for word in words[1::2])) == result.incumbent

    provenance = tomllib.loads(Path("tuned.toml").read_text())["provenance"]
    assert provenance == json.loads(Path("tuned.json").read_text())["provenance"]
    assert provenance == snippet["provenance"]
    assert provenance["speedup_ci"] == list(result.test.speedup_ci)
    facts = [provenance[key] for key in ("instances", "min_cities", "max_cities", "cutoff")]
    assert facts == [20, 10, 14, 3]
    assert provenance["versions"]["eaxtune"] == eaxtune.__version__
    for form in FORMATS:
        eaxtune.export("run", form, to="any.json")
        assert Config.load("any.json") == result.incumbent
    with pytest.raises(InputError, match="is a run folder"):
        Config.load("run")
    with pytest.raises(InputError, match="Cannot write"):
        eaxtune.export("run", to="run/runs.jsonl")
    with pytest.raises(InputError, match="needs a study"):
        eaxtune.export("run", class_name="data")


def test_what_is_not_advised_is_refused_unless_forced(tmp_path):
    with pytest.warns(InputWarning):
        result = tune(tmp_path, sample=8, max_runs=20)
    with pytest.raises(eaxtune.ExportRefused, match=r"Keep auto|Undecided"):
        eaxtune.export("run", to="tuned.toml")
    assert not Path("tuned.toml").exists()
    assert 'verdict = "no-difference"' in eaxtune.export("run", to="tuned.toml", force=True)
    assert Config.load("tuned.toml") == result.incumbent


def test_an_unfinished_run_is_exported_only_by_force_and_says_so(tmp_path):
    def interrupt(task, done, total):
        if task.startswith("Choosing"):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        tune(tmp_path, max_runs=20, progress=interrupt)
    with pytest.raises(eaxtune.ExportRefused, match="unfinished"):
        eaxtune.export("run")
    assert 'verdict = "unvalidated"' in eaxtune.export("run", force=True)


def test_an_export_needs_no_summary(tmp_path):
    tune(tmp_path)
    Path("run/summary.json").write_text('{"verdict": "worse"}')
    assert eaxtune.export("run") == Path("run/tuned.toml").read_text()


def test_an_export_is_not_tested_on_its_training_instances_unless_told(tmp_path):
    tune(tmp_path, max_runs=20)
    trained = {member.name for member in eaxtune.Scenario("data").train}
    rows = tomllib.loads(Path("run/tuned.toml").read_text())["provenance"]["trained_on"]
    assert {row["name"] for row in rows} == trained
    usual = {"clock": "work", "cutoff": 3, "test_seeds": 1, "max_runs": 5}
    seen = trained & {member.name for member in eaxtune.Scenario("data", seed=1).test}
    other = harness.tune("data", out="other", seed=1, baseline="run/tuned.toml", **usual)
    assert other.test.instances == 10 - len(seen) and "leaves those out" in other.explanation
    compare = partial(harness.compare, "data", ["vanilla", "run/tuned.toml"], seeds=1, cutoff=3)
    with warnings.catch_warnings(action="error"):
        fair = compare()
    assert fair.instances == 10 and not trained & set(eaxtune.load(fair.out).runs["instance"])
    with pytest.warns(InputWarning, match="trained on 10 of the 20"):
        assert compare(split="all").instances == 20
