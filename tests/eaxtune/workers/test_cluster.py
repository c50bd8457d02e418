import os
import signal
import socket
import subprocess
import sys
import time

import pytest
from distributed import Client

from eax.errors import InputError, InputWarning
from eaxtune.workers import cluster as module
from eaxtune.workers import pool as pool_module
from eaxtune.workers import worker
from eaxtune.workers.pool import Pool
from tests.eaxtune.runs.fakes import MEMBER, eventually, logged, member
from tests.eaxtune.workers.dask_cluster import DaskCluster, results

INSTANCE = MEMBER.instance
COUNT_ARRIVALS = """
from eax.problem.instance import Instance
def counted(self, state):
    with open({log!r}, "a") as file:
        print(state["name"], file=file)
    self.__dict__.update(state)
Instance.__setstate__ = counted
"""
WAITING_SCRIPT = """
import sys
from pathlib import Path
from eaxtune.workers import cluster
from eaxtune.workers.pool import Pool
from tests.eaxtune.workers.dask_cluster import results
from tests.eaxtune.workers.test_cluster import INSTANCE, held
cluster.SILENCE_SECONDS = cluster.CONNECT_SECONDS = 3.0
try:
    with Pool(scheduler=sys.argv[1]) as pool:
        results(pool, [pool.submit(held, INSTANCE, Path(sys.argv[2]), 0, Path("never"))])
except ConnectionError as error:
    sys.exit(str(error))
"""

pytestmark = [
    pytest.mark.slow,
    pytest.mark.filterwarnings("ignore:The Dask cluster has no workers"),
]


@pytest.fixture(scope="module")
def scheduler(tmp_path_factory):
    with DaskCluster(tmp_path_factory.mktemp("dask")) as cluster:
        yield cluster


@pytest.fixture
def cluster(scheduler):
    yield scheduler
    scheduler.remove_workers()


@pytest.fixture
def client(cluster):
    with Client(cluster.address, set_as_default=False) as client:
        yield client


@pytest.fixture
def log(tmp_path):
    return tmp_path / "calls.log"


def held(instance, log, number, gate=None):
    """Logs its beginning, and ends when the file `gate` exists or nobody waits for it."""
    with log.open("a") as file:
        print(os.getpid(), number, file=file)
    abandoned = worker.stop_callback()
    while not (gate is None or gate.exists() or abandoned(None)):
        time.sleep(0.01)
    return os.getpid()


def set_status(client, process, status):
    """Dask's own memory monitor does the same, at 80% of the limit and below it again."""

    def change(dask_worker):
        if os.getpid() == pid:
            dask_worker.memory_manager.memory_pause_fraction = False
            dask_worker.status = type(dask_worker.status)[status]

    pid = process.pid
    client.run(change)


def test_a_client_runs_everything_and_each_instance_travels_once(cluster, client, tmp_path, log):
    arrivals = tmp_path / "arrivals.log"
    cluster.add_worker(threads=3, preload=COUNT_ARRIVALS.format(log=str(arrivals)))
    instances = [member(index, cities=5 + index).instance for index in range(4)]
    with Pool(scheduler=client) as pool:
        futures = [pool.submit(lambda i: i.cities, one) for one in instances for _ in range(6)]
        assert results(pool, futures) == sorted([5, 6, 7, 8] * 6)
        assert pool.workers == 3
        pool.submit(held, instances[0], log, 0, tmp_path / "never")
        eventually(lambda: logged(log))
    # The client stays open, and the call that nobody waits for ends.
    eventually(
        lambda: not any(client.run(lambda dask_worker: len(dask_worker.active_threads)).values())
    )
    assert sorted(arrivals.read_text().split()) == [one.name for one in instances]


def test_workers_join_and_die_in_mid_run(cluster, tmp_path, log, monkeypatch):
    monkeypatch.setattr(pool_module, "EMPTY_CLUSTER_SECONDS", 0.0)
    gates = {2: tmp_path / "gate"}
    with (
        pytest.warns(InputWarning, match="no workers"),
        Pool(scheduler=cluster.address) as pool,
    ):
        first = cluster.add_worker()
        futures = [pool.submit(held, INSTANCE, log, n, gates.get(n)) for n in range(5)]
        eventually(lambda: (first.pid, 2) in logged(log))
        first.kill()
        first.wait()
        gates[2].touch()
        second = cluster.add_worker()
        assert results(pool, futures) == [first.pid] * 2 + [second.pid] * 3
    assert [number for _, number in logged(log)] == [0, 1, 2, 2, 3, 4]


def test_a_paused_worker_ends_its_call_and_gets_no_other(cluster, client, tmp_path, log):
    first, gate = cluster.add_worker(), tmp_path / "gate"
    with Pool(scheduler=client) as pool:
        begun = pool.submit(held, INSTANCE, log, 0, gate)
        eventually(lambda: logged(log))
        set_status(client, first, "paused")
        second = cluster.add_worker()
        assert results(pool, [pool.submit(held, INSTANCE, log, 1)]) == [second.pid]
        gate.touch()
        assert results(pool, [begun]) == [first.pid]
        futures = [pool.submit(held, INSTANCE, log, number) for number in range(2, 6)]
        assert results(pool, futures) == [second.pid] * 4
        assert pool.workers == 1

        set_status(client, second, "paused")  # the pool has yet to learn of it
        stuck = pool.submit(held, INSTANCE, log, 6)
        set_status(client, first, "running")
        assert results(pool, [stuck]) == [first.pid]
    assert sorted(number for _, number in logged(log)) == list(range(7))


def test_kept_instances_fit_in_a_quarter_of_the_workers_memory(cluster):
    cluster.add_worker(memory="1GB")
    instances = [member(index, cities=200_000).instance for index in range(4)]  # as if 100 MB each
    with Pool(scheduler=cluster.address) as pool:
        futures = [pool.submit(lambda _: len(worker._instances), one) for one in instances]
        assert results(pool, futures) == [1, 2, 2, 2]


@pytest.mark.parametrize(
    ("preload", "message"),
    [
        ("import os; os.environ['SOLVER'] = 'other'", r"has eaxtune \S+ \(other\), but .*\(ours\)"),
        ("import sys; sys.modules['eaxtune'] = None", "cannot load eaxtune"),
    ],
)
def test_a_worker_of_another_version_is_refused(cluster, preload, message):
    cluster.add_worker(preload=preload)
    pool = Pool(scheduler=cluster.address, solver_version=lambda: os.getenv("SOLVER", "ours"))
    with pool, pytest.raises(InputError, match=message):
        pool.start()


@pytest.mark.parametrize("blow", [signal.SIGKILL, signal.SIGSTOP], ids=["dead", "frozen"])
def test_a_lost_scheduler_gives_one_message_and_fails_no_call(tmp_path, log, blow):
    with DaskCluster(tmp_path) as cluster:
        cluster.add_worker()
        command = [sys.executable, "-W", "ignore", "-c", WAITING_SCRIPT, cluster.address, log]
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
        with subprocess.Popen(command, env=environment, stderr=subprocess.PIPE, text=True) as user:
            try:
                eventually(lambda: logged(log) or user.poll() is not None)
                cluster.scheduler.send_signal(blow)
                message = user.communicate(timeout=100)[1]
            finally:
                user.kill()
    assert logged(log) and message.count("\n") == 1, message
    assert "scheduler was lost" in message and "same command resumes" in message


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
