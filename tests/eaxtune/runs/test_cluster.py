import socket
import sys

import pytest
from distributed import Client

from eax.errors import InputError, InputWarning
from eaxtune.runs import cluster as module
from eaxtune.runs import pool as pool_module
from eaxtune.runs.folder import read_runs
from eaxtune.runs.pool import Pool
from eaxtune.runs.runner import Runner
from tests.eaxtune.runs.dask_cluster import DaskCluster
from tests.eaxtune.runs.fakes import Solver, eventually, logged, member, request

COUNT_ARRIVALS = """
from eax.problem.instance import Instance
def counted(self, state):
    with open({log!r}, "a") as file:
        print(state["name"], file=file)
    self.__dict__.update(state)
Instance.__setstate__ = counted
"""
OTHER_CPU = "from eaxtune.runs import solving; solving.cpu_model = lambda: 'Another CPU'"


@pytest.fixture(scope="module")
def scheduler(tmp_path_factory):
    with DaskCluster(tmp_path_factory.mktemp("dask")) as cluster:
        yield cluster


@pytest.fixture
def cluster(scheduler):
    yield scheduler
    scheduler.remove_workers()


def test_a_client_runs_everything_and_each_instance_travels_once(cluster, tmp_path):
    arrivals, log = tmp_path / "arrivals.log", tmp_path / "calls.log"
    cluster.add_worker(threads=3, preload=COUNT_ARRIVALS.format(log=str(arrivals)))
    members = [member(index) for index in range(4)]
    with Client(cluster.address, set_as_default=False) as client:
        solver = Solver(log, "wait", at=99)
        with Runner(tmp_path / "out", scheduler=client, solve=solver) as runner:
            runs = runner.run(request(seed, one) for one in members for seed in range(6))
            assert runner.workers == 3
            runner.submit(request(99, members[0]))
            eventually(lambda: len(logged(log)) == 25)
        # The client stays open, and the run that nobody waits for ends.
        eventually(
            lambda: (
                not any(client.run(lambda dask_worker: len(dask_worker.active_threads)).values())
            )
        )
    assert [run.status for run in runs] == ["solved"] * 24
    assert sorted(arrivals.read_text().split()) == [one.name for one in members]


def test_workers_join_and_die_in_mid_run(cluster, tmp_path, monkeypatch):
    monkeypatch.setattr(pool_module, "EMPTY_CLUSTER_SECONDS", 0.0)
    log = tmp_path / "calls.log"
    first = cluster.add_worker()
    solver = Solver(log, "wait", at=3)
    with (
        pytest.warns(InputWarning) as caught,
        Runner(tmp_path / "out", scheduler=cluster.address, solve=solver) as runner,
    ):
        for seed in range(8):
            runner.submit(request(seed))
        eventually(lambda: (first.pid, 3) in logged(log))
        first.kill()
        second = cluster.add_worker(preload=OTHER_CPU)
        while runner.pending:
            runner.next_finished()
    runs = read_runs(tmp_path / "out")
    assert [(run.seed, run.status) for run in runs] == [(seed, "solved") for seed in range(8)]
    assert [pid for pid, seed in logged(log) if seed == 3] == [first.pid, second.pid]
    assert [run.cpu_model == "Another CPU" for run in runs] == [False] * 3 + [True] * 5
    messages = " ".join(str(warning.message) for warning in caught)
    assert "no workers" in messages and "--clock work" in messages


@pytest.mark.filterwarnings("ignore:The Dask cluster has no workers")
@pytest.mark.parametrize(
    ("preload", "message"),
    [
        ("import eax.config; eax.config.SEARCH_VERSION = 999", "search version 999"),
        ("import sys; sys.modules['eaxtune'] = None", "cannot load eaxtune"),
    ],
)
def test_a_worker_of_another_version_is_refused(cluster, tmp_path, preload, message):
    cluster.add_worker(preload=preload)
    with (
        Runner(tmp_path, scheduler=cluster.address, solve=Solver()) as runner,
        pytest.raises(InputError, match=message),
    ):
        runner.run([request()])
    assert read_runs(tmp_path) == []


@pytest.mark.filterwarnings("ignore:The Dask cluster has no workers")
def test_a_lost_scheduler_is_no_crash_of_a_run(tmp_path, monkeypatch):
    monkeypatch.setattr(module, "CONNECT_SECONDS", 2.0)
    solver = Solver(tmp_path / "calls.log", "wait", at=1)
    with DaskCluster(tmp_path) as cluster:
        cluster.add_worker()
        with Runner(tmp_path / "out", scheduler=cluster.address, solve=solver) as runner:
            runner.run([request(0)])
            cluster.scheduler.kill()
            with pytest.raises(ConnectionError, match="same command resumes"):
                runner.run([request(1), request(2)])
    assert [run.status for run in read_runs(tmp_path / "out")] == ["solved"]


def test_a_scheduler_that_is_not_there_is_named(monkeypatch):
    monkeypatch.setattr(module, "CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        with Pool(scheduler=address) as pool, pytest.raises(InputError, match=address):
            pool.start()


def test_without_dask_the_message_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with Pool(scheduler="") as pool, pytest.raises(InputError, match=r"\[cluster\]"):
        pool.start()
