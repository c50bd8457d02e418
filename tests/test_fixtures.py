"""Files that an earlier version wrote, and that every later one has to open."""

import json
import shutil
import tomllib
from functools import partial
from pathlib import Path
from statistics import mean

import pytest

import eax
import eaxtune
from eaxtune.cli.app import run
from eaxtune.lineage.origin import origin_of, read_earlier
from eaxtune.scenario.leaks import without_leaks
from eaxtune.solvers.embedded import EMBEDDED
from eaxtune.store.journal import read_journal
from eaxtune.store.journal_lines import decode

FIXTURES = Path(__file__).parent / "fixtures"


@pytest.fixture(params=sorted(FIXTURES.glob("run-folder-*")), ids=lambda path: path.name)
def folder(request, tmp_path):
    return shutil.copytree(request.param, tmp_path / "moved")


def test_a_stored_folder_gives_its_result_again_from_its_journal(folder):
    summary = json.loads((folder / "summary.json").read_text())
    lines = [json.loads(line) for line in (folder / "runs.jsonl").read_text().splitlines()]
    for derived in ("summary.json", "runs.csv", "tuned.toml"):
        (folder / derived).unlink()
    results = eaxtune.load(folder)
    assert results.runs["config_id"].tolist() == [line["config_id"] for line in lines]
    assert results.tuning.verdict == summary["verdict"] == "better"
    assert results.tuning.incumbent.to_dict().items() >= summary["incumbent"].items()
    for side in ("baseline", "incumbent"):
        runs = [x for x in lines if x["phase"] == "test" and x["config"] == summary[side]]
        par10 = mean(x["work"] if x["status"] == "solved" else 10 * x["cutoff"] for x in runs)
        assert results.summary["test"][f"{side}_par10"] == pytest.approx(par10)


def test_a_stored_folder_is_scored_again_at_a_shorter_cutoff_or_a_looser_target(folder):
    results = eaxtune.load(folder)
    before = results.runs.query("phase == 'test'")
    cutoff = before["time"].median()
    shorter = results.rescored(cutoff=cutoff).query("phase == 'test'")
    expected = [time if time <= cutoff else 10 * cutoff for time in before["par10"]]
    assert shorter["par10"].tolist() == pytest.approx(expected)
    assert results.rescored(gap=0.05).query("phase == 'test'")["par10"].mean() < cutoff
    with pytest.raises(eax.InputError, match="at most"):
        results.rescored(cutoff=2 * results.scenario["cutoff"])


def test_a_stored_folder_exports_the_same_configuration(folder, tmp_path):
    assert run(["export", str(folder), "--to", str(tmp_path / "again.toml")]) == 0
    assert eax.Config.load(tmp_path / "again.toml") == eax.Config.load(folder / "tuned.toml")


def test_a_program_s_folder_opens_and_exports_without_the_program():
    folder = FIXTURES / "program-folder-1"
    lines = [json.loads(line) for line in (folder / "runs.jsonl").read_text().splitlines()]
    results = eaxtune.load(folder)
    assert results.runs["config_id"].tolist() == [line["config_id"] for line in lines]
    stored = tomllib.loads((folder / "tuned.toml").read_text())
    again = tomllib.loads(eaxtune.export(folder, force=True))
    assert (again["config"], again["program"]) == (stored["config"], stored["program"])


@pytest.mark.parametrize("file", sorted(FIXTURES.glob("exported-*")), ids=lambda path: path.name)
def test_an_exported_file_configures_the_solver(file):
    stored = (json if file.suffix == ".json" else tomllib).loads(file.read_text())
    line = eax.Instance.from_points([(10 * (7 * city % 60), 0) for city in range(60)], scale=1)
    result = eax.solve(line, file)
    assert result.config.to_dict().items() >= stored["config"].items()
    assert result.length == 2 * 590


def test_a_folder_that_started_from_another_opens_and_can_be_started_from():
    folder = FIXTURES / "started-from-1"
    copied = read_journal(folder / "earlier" / "00.jsonl", partial(decode, EMBEDDED))
    tuning, state = eaxtune.load(folder).tuning, read_earlier(folder)
    assert (tuning.reused_runs, tuning.test.looks) == (len(copied), 2)
    assert {run.instance_hash for run in copied.values()} < set(state.hashes("train"))
    origin = origin_of(folder, state)
    assert (origin.generation, origin.looks, len(origin.instances)) == (2, 2, 24)


def test_a_study_s_folder_gives_its_advice_and_its_selector_again(tmp_path):
    folder = shutil.copytree(FIXTURES / "study-folder-1", tmp_path / "moved")
    summary = json.loads((folder / "summary.json").read_text())
    (folder / "summary.json").unlink()
    stored = tomllib.loads((FIXTURES / "with-training-1.toml").read_text())
    again = tomllib.loads(eaxtune.export(folder, force=True))
    assert eax.Config(**again["config"]) == eax.Config(**stored["config"])
    assert again["provenance"]["recommended"] == stored["provenance"]["recommended"]
    assert again["provenance"]["gain"] == pytest.approx(stored["provenance"]["gain"])
    to = tmp_path / "selector.toml"
    assert run(["export", str(folder), "--selector", "--force", "--to", str(to)]) == 0
    portfolio = tomllib.loads(to.read_text())["selector"]["portfolio"]
    assert eax.Config(**portfolio["overall"]) == eax.Config(**summary["configs"]["overall"])


def test_an_export_still_knows_the_instances_that_it_was_trained_on(tmp_path):
    stored = FIXTURES / "with-training-1.toml"
    generate = ["generate", "uniform", "--cities", "40", "--count", "8", "--seed", "1"]
    assert run([*generate, "--out", str(tmp_path / "plain")]) == 0
    members = eaxtune.Scenario(tmp_path / "plain", objective="quality", cutoff=1).members
    with pytest.warns(eax.InputWarning, match="trained on 4 of the 8 instances"):
        without_leaks([stored], members, EMBEDDED, keep=True)
