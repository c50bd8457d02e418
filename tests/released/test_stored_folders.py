"""What release 0.1.0 stored is opened, reported, exported and resumed as it was then."""

import json
import re
import shutil
from pathlib import Path

import pytest

import eax
import eaxtune
from eaxtune.cli.app import run
from tests.released.stored_folders import EXPORTS, RELEASES, journals, loaded

_, FINISHED, INTERRUPTED, EXPORT_OPTIONS = FIRST = RELEASES["0.1"]
RELEASE, COMMANDS = FIRST.path, FIRST.commands
MACHINE_TIMES = {"wall_seconds", "solver_seconds", "worker_utilization"}
"""Of a search that goes on here. All other values of a summary repeat on the work clock."""
OTHER_METRICS = {"compare-degrees", "compare-geo", "tune-degrees-interrupted"}
"""Their reports hold nothing new, and are written when they resume."""
LOWER_ENDS = re.compile(r"(speedup\w*_ci/0|_low)$")
UPPER_ENDS = re.compile(r"(speedup\w*_ci/1|_high|p_value|p_adjusted|p_instances)$")
STUDY_ADVICE = re.compile(r"^/recommendation/(headline|details|basis)")
"""Its wording follows the advice of today."""
INTERVAL_IN_WORDS = re.compile(r"\(95% interval [^)]*\)")


@pytest.fixture(autouse=True)
def empty_workplace(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("EAXTUNE_CACHE", str(tmp_path / "cache"))


@pytest.fixture
def inputs():
    shutil.copytree(RELEASE / "inputs", "inputs")


@pytest.fixture
def expected(name):
    return json.loads((RELEASE / "expected" / f"{name}.json").read_text())


@pytest.fixture
def folder(expected):
    path = Path("results", expected["folder"])
    return shutil.copytree(RELEASE / path, path)


@pytest.fixture
def printed(capsys):
    """Run a command line, and return what it prints with `--json`."""

    def run_command(command):
        status = run([*command.split(), "--json"])
        output = capsys.readouterr()
        assert status == 0, output.err
        return json.loads(output.out)

    return run_command


def differences(old, new, ignored=(), where=""):
    """Where `new` departs from `old`. It may have more keys."""
    if isinstance(old, float) and isinstance(new, float):
        # Today's intervals also allow for timeouts that a test did not meet.
        if (LOWER_ENDS.search(where) and new <= old) or (UPPER_ENDS.search(where) and new >= old):
            return []
    elif isinstance(old, str) and isinstance(new, str):
        old, new = (INTERVAL_IN_WORDS.sub("", text) for text in (old, new))
    if isinstance(old, dict) and isinstance(new, dict):
        pairs = {key: (old[key], new.get(key, "<missing>")) for key in old if key not in ignored}
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        pairs = dict(enumerate(zip(old, new, strict=True)))
    elif STUDY_ADVICE.search(where):
        return []
    elif where == "/explanation":
        # The auto that ran was the shipped one only then.
        return differences(old, new.replace("another release's", "the shipped preset"))
    else:
        same = new == (pytest.approx(old, rel=1e-9) if isinstance(old, float) else old)
        return [] if same else [f"{where}: {old!r} became {new!r}"]
    return [
        difference
        for key, pair in pairs.items()
        for difference in differences(*pair, ignored, f"{where}/{key}")
    ]


def of_phase(phase, lines):
    return [line for line in lines if line.split()[0] == phase]


def journal_bytes(folder):
    return {path: path.read_bytes() for path in folder.rglob("*.jsonl") if path.stat().st_size}


@pytest.mark.parametrize("name", COMMANDS)
def test_a_folder_opens_without_its_instances(folder, expected):
    now = loaded(folder)
    assert set(now["columns"]) >= set(expected["loaded"]["columns"])
    assert differences(expected["loaded"], now, ignored={"columns"}) == []


@pytest.mark.parametrize("name", [name for name in COMMANDS if name not in OTHER_METRICS])
@pytest.mark.slow
def test_a_folder_is_reported_without_its_instances(folder, printed):
    before = journal_bytes(folder)
    page = Path(printed(f"report {folder}")["report"]).read_text(encoding="utf-8")
    assert eaxtune.load(folder).scenario["name"] in page
    assert journal_bytes(folder) == before


@pytest.mark.parametrize("name", EXPORT_OPTIONS)
def test_a_folder_exports_the_same_configuration_and_provenance(folder, expected, printed):
    assert run(["export", str(folder)]) == 3
    for options, export in expected["exports"].items():
        assert differences(export, printed(f"export {folder} {options}")) == []


@pytest.mark.parametrize("name", FINISHED)
@pytest.mark.slow
def test_a_finished_folder_resumes_with_no_new_run(name, folder, inputs, printed):
    before = journal_bytes(folder)
    summary = json.loads((folder / "summary.json").read_text())
    again = printed(COMMANDS[name])
    assert Path(again["out"]) == folder
    assert journal_bytes(folder) == before
    of_this_call = {"attempts", "cpu_seconds"} if name == "targets" else set()
    assert differences(summary, again, ignored={"format", "command", *of_this_call}) == []


@pytest.mark.parametrize("name", ["tune", "tune-interrupted"])
@pytest.mark.slow
def test_a_new_tuning_starts_from_a_folder(name, folder, inputs, printed, monkeypatch):
    monkeypatch.setattr("eaxtune.commands.tune.try_to_report", lambda records: None)
    old = eaxtune.load(folder)
    summary = printed(f"{COMMANDS[name]} --from {folder} --seed 9 --max-runs 4")
    assert eaxtune.load(summary["out"]).instances.equals(old.instances)
    on_training = old.runs["phase"] != "test"
    assert (old.runs["phase"] == "search").sum() <= summary["reused_runs"] <= on_training.sum()
    assert summary["test"]["looks"] == (2 if name in FINISHED else 1)


@pytest.mark.parametrize("name", INTERRUPTED)
@pytest.mark.slow
def test_an_interrupted_folder_keeps_its_runs_and_finishes(name, folder, expected, inputs, printed):
    assert eaxtune.load(folder).summary is None
    before = journal_bytes(folder)
    summary = printed(COMMANDS[name])
    assert Path(summary["out"]) == folder
    assert all(path.read_bytes().startswith(lines) for path, lines in before.items())
    made, wanted = journals(folder), expected["journals"]
    if name.startswith(("tune", "study")):
        # The rest of a search is today's, and so is its choice.
        assert made.keys() == wanted.keys()
        for path, lines in made.items():
            assert len(set(lines)) == len(lines)
            assert of_phase("pilot", lines) == of_phase("pilot", wanted[path])
            assert len(of_phase("search", lines)) == len(of_phase("search", wanted[path]))
        assert summary.keys() >= expected["summary"].keys()
        assert of_phase("test", made["runs.jsonl"])
        if name == "study-interrupted":
            assert summary["recommendation"]["current"] == "auto" and summary["selector"]
    else:
        assert made == wanted
        assert differences(expected["summary"], summary, ignored=MACHINE_TIMES) == []


@pytest.mark.parametrize("file", EXPORTS.values())
def test_an_export_of_any_format_gives_the_tuned_configuration(file):
    tuned = json.loads((RELEASE / "results/tune-shapes/summary.json").read_text())["incumbent"]
    config = eax.Config.load(RELEASE / "exports" / file)
    assert config == eax.Config(**tuned) != eax.Config()


def test_exported_arguments_are_still_those_of_solve(inputs, printed):
    exports = RELEASE / "exports"
    instance = min(Path("inputs/plain").glob("*.tsp"))
    solved = printed(f"solve {instance} {(exports / EXPORTS['args']).read_text()}")
    tuned = json.loads((exports / EXPORTS["json"]).read_text())["config"]
    assert differences(tuned, solved["config"]) == []


@pytest.mark.parametrize("source", ["cache", "table"])
def test_stored_targets_are_used_and_not_computed_again(source, inputs, printed):
    computed = json.loads(next(RELEASE.glob("results/targets-*/summary.json")).read_text())
    if source == "cache":
        shutil.copytree(RELEASE / "cache", "cache")
    table = "--optima inputs/optima.csv" if source == "table" else ""
    found = printed(f"{COMMANDS['targets']} {table} --out again")["targets"]
    assert [(row["hash"], row["target"], row["attempts"]) for row in found] == [
        (row["hash"], row["target"], 0) for row in computed["targets"]
    ]
