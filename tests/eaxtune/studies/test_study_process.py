"""The real command on the real solver, killed, and resumed on a cluster."""

import pytest

from eaxtune.instances.generators import Generated, write_group
from tests.eaxtune.processes import Command, complete, journal, whole_lines
from tests.eaxtune.workers.dask_cluster import DaskCluster

pytestmark = pytest.mark.slow

STUDY = [
    *("study", "tree", "--by", "folder,size", "--clock", "work", "--cutoff", "1", "--jobs", "1"),
    *("--max-runs", "30", "--repetitions", "1", "--space", "paper", "--test-seeds", "1"),
    *("--selection-runs", "4", "--ablation-runs", "2", "--json"),
]


def test_a_killed_study_keeps_its_runs_and_makes_each_once(tmp_path, tmp_path_factory):
    for kind in ("uniform", "clustered"):
        write_group(Generated(kind, 30, 8), tmp_path / "tree" / kind)
    search = tmp_path / "out" / "searches" / "01-clustered-30-1"
    with Command(tmp_path, STUDY, "out") as command:
        assert command.wait_until(lambda: whole_lines(search).count(b"\n") >= 3)
        command.process.kill()
        command.finish()
    kept = {folder: whole_lines(folder) for folder in (tmp_path / "out", search)}
    with DaskCluster(tmp_path_factory.mktemp("dask")) as cluster:
        cluster.add_worker()
        result = complete(tmp_path, [*STUDY, "--scheduler", cluster.address], "out")
    assert all(whole_lines(folder).startswith(lines) for folder, lines in kept.items())
    assert result["classes"] == list(result["transfer"]) == ["clustered-30", "uniform-30"]
    assert [row["runs"] for row in result["searches"]] == pytest.approx([10] * 3, abs=2)
    tested = [run for run in journal(tmp_path / "out") if run["phase"] == "test"]
    for_the_oracle = len(result["selector"]["portfolio"])
    assert len(tested) == 8 * (len(set(map(str, result["configs"].values()))) + for_the_oracle)
    assert all(cell["solved"] == cell["runs"] == 4 for cell in result["cells"])
