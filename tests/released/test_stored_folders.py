"""What earlier releases stored is opened, reported, exported and gone on with."""

import json
import re
import shutil
import tomllib
from itertools import product
from pathlib import Path

import pytest
import tomli_w

import eax
import eaxtune
from eaxtune.cli.app import run
from eaxtune.solvers.embedded import EMBEDDED
from eaxtune.store.folder import read_state
from tests.released.stored_folders import EXPORTS, RELEASES, loaded

WORDING = re.compile(r"/(advice|explanation|recommend\w+|verdict\w*|firm_verdict\w*)\b")
"""Advice follows today's rule."""
INTERVALS = re.compile(r"(_ci/[01]|_low|_high|p_value|p_adjusted|p_instances)$")
"""They follow today's method."""
COARSE = "compare-geo"
"""Its whole kilometres are now refused without `--scale 1`."""


def each(names):
    """For every release, the folders that `names` picks from it."""
    cases = [(release, name) for release in RELEASES.values() for name in names(release)]
    ids = [f"{release.version}-{name}" for release, name in cases]
    return pytest.mark.parametrize(("release", "name"), cases, ids=ids)


def each_outdated(names):
    """The same, for the releases whose runs today's solver would not repeat."""
    return each(lambda release: names(release) if is_outdated(release) else [])


def is_outdated(release):
    return release.search_version < EMBEDDED.version


releases = pytest.mark.parametrize("release", RELEASES.values(), ids=list(RELEASES))


@pytest.fixture(autouse=True)
def empty_workplace(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("EAXTUNE_CACHE", str(tmp_path / "cache"))


@pytest.fixture
def inputs(release, monkeypatch):
    release.copy_inputs()
    shutil.copy(RELEASES["0.2"].path / "exports/auto-0.1.toml", "auto-0.1")  # no preset any more
    monkeypatch.setattr("eaxtune.report.build.build_report", lambda records: None)


@pytest.fixture
def expected(release, name):
    return json.loads((release.path / "expected" / f"{name}.json").read_text())


@pytest.fixture
def folder(release, expected):
    path = Path("results", expected["folder"])
    return shutil.copytree(release.path / path, path)


@pytest.fixture
def printed(capsys):
    """Run a command line, and return what it prints with `--json`. `notes` has its stderr."""

    def run_command(command):
        status = run([*command.split(), "--json"])
        output, run_command.notes = capsys.readouterr()
        assert status == 0, run_command.notes
        return json.loads(output)

    return run_command


def differences(old, new, where=""):
    """Where `new` departs from `old`. It may have more keys."""
    if WORDING.search(where) or INTERVALS.search(where):
        return []
    if isinstance(old, dict) and isinstance(new, dict) and {"population", "filter"} <= old.keys():
        return [] if eax.Config(**old) == eax.Config(**new) else [f"{where}: {old} became {new}"]
    if isinstance(old, dict) and isinstance(new, dict):
        pairs = {key: (old[key], new.get(key, "<missing>")) for key in old}
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        pairs = dict(enumerate(zip(old, new, strict=True)))
    else:
        same = new == (pytest.approx(old, rel=1e-9) if isinstance(old, float) else old)
        return [] if same else [f"{where}: {old!r} became {new!r}"]
    return [fault for key, pair in pairs.items() for fault in differences(*pair, f"{where}/{key}")]


def files(folder, pattern="*.*"):
    return {path: path.read_bytes() for path in folder.rglob(pattern) if path.is_file()}


@each(lambda release: release.commands)
def test_a_folder_opens_without_its_instances(folder, expected):
    then, now = expected["loaded"], loaded(folder)
    assert set(now.pop("columns")) >= set(then.pop("columns")) - {"plan", "archive"}
    assert differences(then, now) == []


@each(lambda release: ["tune", "study", "compare", "sweep", "census", "study-interrupted"])
@pytest.mark.slow
def test_a_folder_is_reported_without_its_instances(folder, printed):
    before = files(folder)
    page = Path(printed(f"report {folder}")["report"]).read_text(encoding="utf-8")
    assert eaxtune.load(folder).scenario["name"] in page
    assert files(folder).items() >= before.items()


@each(lambda release: release.export_options)
def test_a_folder_exports_the_same_configuration_and_provenance(folder, expected, printed):
    for options, export in expected["exports"].items():
        assert differences(export, printed(f"export {folder} {options}")) == []


@each_outdated(lambda release: [name for name in release.finished if name != "targets"])
def test_a_finished_folder_shows_its_result_and_is_left_alone(
    release, name, folder, inputs, printed
):
    before, summary = files(folder), json.loads((folder / "summary.json").read_text())
    again = printed(release.commands[name] + " --scale 1" * (name == COARSE))
    assert Path(again["out"]) == folder and "An earlier release finished" in printed.notes
    assert files(folder) == before
    assert differences(summary, again | {key: summary[key] for key in ("format", "command")}) == []


@each(lambda release: ["targets"])
def test_a_folder_of_targets_gives_them_with_no_new_run(release, name, folder, inputs, printed):
    summary = json.loads((folder / "summary.json").read_text())
    again = printed(release.commands[name])
    assert Path(again["out"]) == folder
    assert [(row["hash"], row["target"], row["attempts"]) for row in again["targets"]] == [
        (row["hash"], row["target"], 0) for row in summary["targets"]
    ]


def goes_on(folder, command, printed):
    """The old runs stay, count for nothing, and their incumbents are the first to be tried."""
    old, journals = eaxtune.load(folder), files(folder, "runs.jsonl")
    summary = printed(command)
    assert Path(summary["out"]) == folder and "from its best configurations" in printed.notes
    assert all(path.read_bytes().startswith(lines) for path, lines in journals.items())
    runs = eaxtune.load(folder).runs
    is_old = runs["search_version"] == 1
    assert is_old.sum() == len(old.runs) and runs["superseded"][is_old].all()
    assert {"pilot", "search", "test"} <= set(runs["phase"][~is_old])
    assert eaxtune.load(folder / "version-1").runs.equals(old.runs)
    for search in [folder] if old.scenario["command"] == "tune" else folder.glob("searches/*"):
        carried = read_state(search).carried_over
        if carried is not None and "--space paper" not in command:  # that holds only a part of it
            own = eaxtune.load(search).runs.query("not superseded and phase == 'search'")
            assert EMBEDDED.configuration(carried).id in set(own["config_id"])
    journals = files(folder, "runs.jsonl")
    assert printed(command)["out"] == summary["out"] and files(folder, "runs.jsonl") == journals
    return summary


@each_outdated(lambda release: release.interrupted)
@pytest.mark.slow
def test_an_unfinished_folder_goes_on(release, name, folder, inputs, printed):
    goes_on(folder, release.commands[name], printed)


@each(lambda release: [] if is_outdated(release) else release.commands)
@pytest.mark.slow
def test_a_folder_of_today_s_solver_resumes(release, name, folder, inputs, printed):
    journals = files(folder, "runs.jsonl")
    assert Path(printed(release.commands[name])["out"]) == folder
    now = files(folder, "runs.jsonl")
    assert all(now[path].startswith(lines) for path, lines in journals.items())
    assert (now == journals) == (name in release.finished)
    assert not (folder / "version-1").exists()


@each_outdated(lambda release: ["tune"])
@pytest.mark.slow
def test_an_extended_folder_goes_on_and_counts_its_looks(release, name, folder, inputs, printed):
    incumbent = eaxtune.load(folder).tuning.incumbent
    summary = goes_on(folder, f"{release.commands[name]} --max-runs 30", printed)
    assert EMBEDDED.configuration(read_state(folder).carried_over) == incumbent
    assert summary["test"]["looks"] == 2


@each(lambda release: ["compare"])
@pytest.mark.slow
def test_a_comparison_with_more_seeds_mixes_no_times(release, name, folder, inputs, printed):
    summary = printed(f"{release.commands[name]} --seeds 3")
    runs = eaxtune.load(folder).runs.query("phase == 'compare' and not superseded")
    assert Path(summary["out"]) == folder and set(runs["search_version"]) == {EMBEDDED.version}
    assert len(runs) == 3 * 3 * len(summary["configs"])


@pytest.mark.parametrize(("release", "name"), [(RELEASES["0.2"], "tune")])
def test_a_baseline_with_the_old_switches_is_still_the_same(release, name, folder, inputs, printed):
    state = tomllib.loads((folder / "scenario.toml").read_text())
    (folder / "scenario.toml").write_text(tomli_w.dumps(state | {"baseline": state["auto"]}))
    Path("old.toml").write_text(tomli_w.dumps(state["auto"]))
    assert state["auto"]["plan"] == "on"
    for baseline in ("old.toml", "auto"):
        printed(f"{release.commands[name]} --baseline {baseline}")
        assert "An earlier release finished" in printed.notes


@each(lambda release: ["tune"])
def test_another_scenario_is_refused_and_changes_nothing(release, name, folder, inputs, capsys):
    before = files(folder, "*.toml")
    for more in ("--seed 77", "--seed 77 --max-runs 99"):
        assert run(f"{release.commands[name]} {more}".split()) == 2
        assert "seed was" in capsys.readouterr().err and files(folder, "*.toml") == before


@each(lambda release: ["tune"])
@pytest.mark.slow
def test_a_new_tuning_starts_from_a_folder(release, name, folder, inputs, printed):
    old = eaxtune.load(folder)
    summary = printed(f"{release.commands[name]} --from {folder} --seed 9 --max-runs 12")
    new = eaxtune.load(summary["out"])
    assert new.instances.equals(old.instances)
    assert (summary["reused_runs"] == 0) == is_outdated(release)
    assert old.tuning.incumbent.id in new.configs.index and summary["test"]["looks"] == 2


@releases
@pytest.mark.parametrize("file", EXPORTS.values())
def test_an_export_of_any_format_gives_the_tuned_configuration(release, file):
    tuned = json.loads((release.path / "exports" / EXPORTS["json"]).read_text())["config"]
    assert eax.Config.load(release.path / "exports" / file) == eax.Config(**tuned) != eax.Config()


@releases
def test_exported_arguments_are_still_those_of_solve(release, inputs, printed):
    exports = release.path / "exports"
    instance = min(Path("inputs/plain").glob("*.tsp"))
    solved = printed(f"solve {instance} {(exports / EXPORTS['args']).read_text()}")
    tuned = json.loads((exports / EXPORTS["json"]).read_text())["config"]
    assert solved["config"]["population"] == tuned["population"]


@pytest.mark.parametrize(
    ("release", "file"),
    [
        *product((RELEASES["0.2"], RELEASES["0.3"]), ("selector.toml", "deadline.toml")),
        (RELEASES["0.3"], "latency.toml"),
    ],
)
def test_a_selector_and_an_export_for_another_objective_solve(release, file, inputs, printed):
    instance = min(Path("inputs/plain").glob("*.tsp"))
    config = release.path / "exports" / file
    solved = printed(f"solve {instance} --config {config} --cutoff 0.05 --clock work")
    assert solved["length"] <= 1.01 * printed(f"solve {instance}")["length"]


@pytest.mark.parametrize("source", ["cache", "table"])
@pytest.mark.parametrize("release", [RELEASES["0.1"]])
def test_stored_targets_are_used_and_not_computed_again(release, source, inputs, printed):
    computed = json.loads(next(release.path.glob("results/targets-*/summary.json")).read_text())
    if source == "cache":
        shutil.copytree(release.path / "cache", "cache")
    table = "--optima inputs/optima.csv" if source == "table" else ""
    found = printed(f"{release.commands['targets']} {table} --out again")["targets"]
    assert [(row["hash"], row["target"], row["attempts"]) for row in found] == [
        (row["hash"], row["target"], 0) for row in computed["targets"]
    ]
