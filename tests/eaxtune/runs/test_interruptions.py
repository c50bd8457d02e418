"""The real commands in real processes: killed, stopped, starved of disk and resumed."""

import json
import os
import resource
import shutil
import signal
from types import SimpleNamespace

import pytest

from tests.eaxtune.processes import (
    COMMON,
    REPEATABLE,
    Command,
    complete,
    generate,
    journal,
    kill_once,
    repeatable_part,
    whole_lines,
)
from tests.eaxtune.workers.dask_cluster import DaskCluster

pytestmark = pytest.mark.slow

COMPARE = ("compare", "instances", "--config", "vanilla", "--config", "ratio-based", "--json")
ENDLESS = (*COMMON, "--jobs", "1", "--budget", "1h")


@pytest.fixture(scope="session")
def reference(tmp_path_factory):
    """Instances, and a repeatable tuning of them that nothing disturbed."""
    folder = tmp_path_factory.mktemp("interruptions")
    generate(folder)
    result = complete(folder, REPEATABLE, "reference")
    return SimpleNamespace(folder=folder, result=result, runs=repeatable_part(folder / "reference"))


@pytest.fixture
def folder(reference, tmp_path):
    shutil.copytree(reference.folder, tmp_path, dirs_exist_ok=True)
    return tmp_path


def refusal(folder, arguments, out="reference"):
    with Command(folder, arguments, out) as command:
        status, stdout, stderr = command.finish()
    assert (status, stdout) == (2, "")
    assert "Traceback" not in stderr
    return stderr


def test_kills_in_every_phase_change_neither_journal_nor_incumbent(reference, folder):
    phases = [run["phase"] for run in reference.runs]
    for moment in (1, phases.index("search") + 40, phases.index("final") + 5, phases.index("test")):
        kill_once(folder, REPEATABLE, "out", moment + 1 - len(journal(folder / "out")), delay=0)
        with (folder / "out" / "runs.jsonl").open("a") as file:
            file.write('{"format":1,"config_id":"torn')
    result = complete(folder, REPEATABLE, "out")
    assert repeatable_part(folder / "out") == reference.runs
    assert result["incumbent"] == reference.result["incumbent"]
    assert result["test"] == reference.result["test"]


def test_signals_stop_a_tuning_that_resumes_with_its_budget_spent(reference, folder):
    searching = [run["phase"] for run in reference.runs].index("search") + 20
    for send, number in ((os.killpg, signal.SIGINT), (os.kill, signal.SIGTERM)):
        before = whole_lines(folder / "out")
        with Command(folder, ENDLESS, "out") as command:
            assert command.wait_for_runs(before.count(b"\n") + searching)
            if not before:
                assert "in use" in refusal(folder, ENDLESS, "out")
            send(command.process.pid, number)
            status, _, stderr = command.finish()
        assert status == 130
        assert "resume" in stderr and "Traceback" not in stderr
        assert whole_lines(folder / "out").startswith(before)
    searched = [run for run in journal(folder / "out") if run["phase"] == "search"]
    spent = searched[-1]["spent"]["search"]
    result = complete(folder, (*COMMON, "--jobs", "1", "--budget", f"{spent * 0.9:.4f}"), "out")
    assert result["runs"] == len(searched)


def test_a_killed_worker_and_a_full_disk_cost_no_run(reference, folder):
    def fill_up():
        size = len(whole_lines(folder / "reference")) * 2 // 3
        resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))

    with Command(folder, REPEATABLE, "out", preexec_fn=fill_up) as command:
        assert command.wait_for_runs(5)
        [worker] = [p for p in command.processes() if "--process-name" in p.cmdline()]
        worker.kill()
        status, _, stderr = command.finish()
    assert status == 1
    assert "the disk is full" in stderr and "Traceback" not in stderr
    assert 5 < len(journal(folder / "out")) < len(reference.runs)
    complete(folder, REPEATABLE, "out")
    assert repeatable_part(folder / "out") == reference.runs


def test_only_a_larger_budget_extends_a_finished_tuning(reference, folder):
    before = whole_lines(folder / "reference")
    assert complete(folder, REPEATABLE, "reference")["test"] == reference.result["test"]
    assert whole_lines(folder / "reference") == before
    result = complete(folder, (*REPEATABLE, "--max-runs", "130"), "reference")
    assert (result["runs"], result["test"]["looks"]) == (130, 2)
    assert whole_lines(folder / "reference").startswith(before)


def test_a_changed_resume_is_refused_by_name(folder):
    before = whole_lines(folder / "reference")
    assert "cutoff was 1.0 and is now 2.0" in refusal(folder, (*REPEATABLE, "--cutoff", "2"))
    assert "space.population" in refusal(folder, (*REPEATABLE, "--space", "paper"))
    assert "left as it is" in refusal(folder, REPEATABLE, "instances")
    file = min((folder / "instances").glob("*.tsp"))
    lines = file.read_text().splitlines()
    lines[lines.index("NODE_COORD_SECTION") + 1] = "1 5 5"
    file.write_text("\n".join(lines))
    assert file.stem in refusal(folder, REPEATABLE)
    assert whole_lines(folder / "reference") == before


def test_a_cluster_makes_the_same_runs_as_this_machine(reference, folder, tmp_path_factory):
    arguments = (*COMPARE, "--clock", "work", "--cutoff", "1", "--seeds", "4")
    local = complete(folder, (*arguments, "--jobs", "1"), "local")
    with DaskCluster(tmp_path_factory.mktemp("dask")) as cluster:
        first, remote = cluster.add_worker(), ("--scheduler", cluster.address)
        tuned = complete(folder, (*COMMON, "--clock", "work", "--max-runs", "100", *remote), "out")
        with Command(folder, (*arguments, *remote), "remote") as command:
            assert command.wait_for_runs(10)
            first.kill()
            cluster.add_worker()
            status, stdout, stderr = command.finish()
    assert status == 0, stderr
    assert json.loads(stdout)["configs"] == local["configs"]
    assert repeatable_part(folder / "out") == reference.runs
    assert tuned["incumbent"] == reference.result["incumbent"]
