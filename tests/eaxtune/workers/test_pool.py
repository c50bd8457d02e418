import multiprocessing.connection
import os
import subprocess
import sys
import threading
import time
import warnings

import psutil
import pytest

from eax.errors import InputError, InputWarning
from eaxtune.workers import local, watchdog
from eaxtune.workers.local import available_cores, checked_jobs
from eaxtune.workers.pool import Pool
from eaxtune.workers.worker import WorkerLost
from tests.eaxtune.runs.fakes import MEMBER, eventually, member, misbehave, whereabouts
from tests.eaxtune.workers.dask_cluster import results

INSTANCE = MEMBER.instance


def in_order(pool, function, calls):
    return results(pool, [pool.submit(function, *call) for call in calls])


def test_results_keep_the_order_of_the_calls_and_instances_are_kept(pool):
    calls = [(member(index % 3, cities=5 + index % 3).instance, index) for index in range(30)]
    answers = in_order(pool, lambda instance, index: (instance.cities, index, id(instance)), calls)
    assert [result[:2] for result in answers] == [(i.cities, index) for i, index in calls]
    assert len({result[2] for result in answers}) == 3


def test_large_calls_and_answers_do_not_block_each_other(pool):
    calls = [(member(index, cities=20_000).instance,) for index in range(6)]
    answers = in_order(pool, lambda instance: instance.points, calls)
    assert all((points == i.points).all() for points, (i,) in zip(answers, calls, strict=True))


def test_an_instance_that_a_worker_dropped_is_sent_again(pool, monkeypatch):
    monkeypatch.setattr(local.LocalWorker, "cache_bytes", 0)
    calls = [(member(50 + index % 3, cities=5 + index % 3).instance,) for index in range(9)]
    assert in_order(pool, lambda instance: instance.cities, calls) == [5, 6, 7] * 3


def test_errors_reach_the_caller_and_spare_the_worker(pool):
    [(before, _)] = in_order(pool, whereabouts, [(INSTANCE,)])
    with pytest.raises(ZeroDivisionError):
        in_order(pool, lambda _: misbehave("raise"), [(INSTANCE,)])
    with pytest.raises(TypeError, match="pickle"):
        in_order(pool, whereabouts, [(INSTANCE, threading.Lock())])
    assert in_order(pool, whereabouts, [(INSTANCE,)])[0][0] == before


def test_workers_hold_numerical_libraries_to_one_thread(pool):
    assert in_order(pool, lambda _: os.environ["OPENBLAS_NUM_THREADS"], [(INSTANCE,)]) == ["1"]


@pytest.mark.slow
def test_a_call_that_never_ends_is_given_up(pool):
    future = pool.submit(lambda _: misbehave("spin"), INSTANCE, limit=0.2)
    with pytest.raises(WorkerLost, match="hung, in 3 attempts"):
        future.result()


@pytest.mark.slow
def test_a_worker_frozen_while_idle_cannot_block_a_large_call(pool, monkeypatch):
    [(pid, _)] = in_order(pool, whereabouts, [(INSTANCE,)])
    monkeypatch.setattr(watchdog, "STALL_SECONDS", 1.0)
    psutil.Process(pid).suspend()
    assert in_order(pool, whereabouts, [(member(99, cities=20_000).instance,)])[0][0] != pid
    assert not psutil.pid_exists(pid)


def test_cancelling_frees_a_busy_worker(pool, tmp_path):
    [(pid, _)] = in_order(pool, whereabouts, [(INSTANCE,)])
    future = pool.submit(lambda _: ((tmp_path / "began").touch(), misbehave("spin")), INSTANCE)
    eventually((tmp_path / "began").exists)
    future.cancel()
    assert in_order(pool, whereabouts, [(INSTANCE,)])[0][0] != pid


def test_a_worker_that_dies_in_the_middle_of_its_answer_is_replaced(pool, tmp_path):
    def answer_by_half(_, marker=tmp_path / "died"):
        def send_half(connection, data):
            os.write(connection.fileno(), data[: len(data) // 2])
            misbehave("die")

        if not marker.exists():
            marker.touch()
            multiprocessing.connection.Connection._send = send_half
        return "whole"

    assert in_order(pool, answer_by_half, [(INSTANCE,)]) == ["whole"]


@pytest.mark.slow
def test_a_worker_that_keeps_much_in_memory_stays(pool):
    def grow(_):
        sys.ballast = b"x" * 320_000_000

    [(pid, _)] = in_order(pool, whereabouts, [(INSTANCE,)])
    in_order(pool, grow, [(INSTANCE,)])
    pids = [pid for pid, _ in in_order(pool, whereabouts, [(INSTANCE, 1.1), (INSTANCE,)])]
    assert pids == [pid, pid]
    in_order(pool, lambda _: delattr(sys, "ballast"), [(INSTANCE,)])


@pytest.mark.filterwarnings("ignore:--jobs")
def test_two_workers_are_prepared_in_turn_die_alone_and_end_with_the_pool(tmp_path):
    log, go = tmp_path / "prepared.log", tmp_path / "go"

    def note(word):
        with log.open("a") as file:
            print(word, file=file)

    def prepare():
        note("begins")
        time.sleep(0.2)
        note("ends")

    def outlast(_):
        note(os.getpid())
        eventually(go.exists)
        return os.getpid()

    with Pool(2, prepare=prepare) as pool:
        pool.start()
        assert log.read_text().split() == ["begins", "ends"] * 2
        log.write_text("")
        futures = [pool.submit(outlast, INSTANCE) for _ in range(2)]
        eventually(lambda: len(log.read_text().split()) == 2)
        victim, survivor = map(int, log.read_text().split())
        psutil.Process(victim).kill()
        eventually(lambda: len(log.read_text().split()) == 5)
        go.touch()
        pids = results(pool, futures)
        *before, replacement = log.read_text().split()
        assert before[2:] == ["begins", "ends"]
        assert sorted(pids) == sorted([survivor, int(replacement)])
        pool.submit(whereabouts, INSTANCE, 1000)
    eventually(lambda: not any(map(psutil.pid_exists, pids)))


def test_a_daemonic_process_is_told_why_it_gets_no_workers(monkeypatch):
    monkeypatch.setattr(multiprocessing.current_process(), "daemon", True)
    with Pool(1) as pool, pytest.raises(InputError, match=r"daemonic.*multiprocessing\.Pool"):
        pool.start()


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="needs CPU affinity")
def test_jobs_default_to_the_cores_that_the_process_may_use():
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(allowed)})
    try:
        assert checked_jobs(None) == 1
    finally:
        os.sched_setaffinity(0, allowed)


@pytest.mark.skipif(not hasattr(os, "sched_getaffinity"), reason="needs CPU affinity")
def test_hyperthreads_count_once(tmp_path, monkeypatch):
    for cpu, siblings in enumerate(["0,3", "1,4", "2,5"] * 2):
        (tmp_path / str(cpu)).write_text(siblings)
    monkeypatch.setattr("eaxtune.workers.local._SIBLINGS", f"{tmp_path}/{{}}")
    monkeypatch.setattr("eaxtune.workers.local.available_cores", lambda: 4)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {0, 1, 3, 4})
    assert checked_jobs(None) == 2


def test_more_jobs_than_cores_get_a_warning_and_none_an_error():
    cores = available_cores()
    with warnings.catch_warnings(action="error"):
        assert checked_jobs(cores) == cores
    with pytest.warns(InputWarning, match="distorts"):
        assert checked_jobs(cores + 1) == cores + 1
    with pytest.raises(InputError, match="--jobs"):
        checked_jobs(0)


def test_a_script_needs_no_main_guard_and_its_functions_reach_the_workers(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "import eax\n"
        "from eaxtune.workers.pool import Pool\n"
        "def cities(instance): return instance.cities\n"
        "with Pool(1) as pool:\n"
        "    print(pool.submit(cities, eax.Instance.from_points([[0, 0], [3, 4]])).result())\n"
    )
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, check=True)
    assert (done.stdout, done.stderr) == ("2\n", "")


def test_a_busy_worker_and_its_program_end_when_their_parent_is_killed():
    script = (
        "import os, subprocess, sys, eax\n"
        "from eaxtune.workers.pool import Pool\n"
        "def run_program(instance):\n"
        "    program = subprocess.Popen([sys.executable, '-c', 'import time; time.sleep(300)'])\n"
        "    print(os.getpid(), program.pid, flush=True)\n"
        "    program.wait()\n"
        "with Pool(1) as pool:\n"
        "    pool.submit(run_program, eax.Instance.from_points([[0, 0], [3, 4]])).result()\n"
    )
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as parent:
        assert len(parent.stdout.readline().split()) == 2
        parent.kill()
        parent.communicate(timeout=120)  # the pipe closes only when all who hold it have ended


@pytest.mark.slow
def test_a_worker_that_waits_for_a_busy_program_is_not_taken_for_hung(pool, monkeypatch):
    monkeypatch.setattr(watchdog, "STALL_SECONDS", 1.0)
    busy = [sys.executable, "-c", "import time\nwhile time.process_time() < 2: pass"]
    assert in_order(pool, lambda _: subprocess.call(busy), [(INSTANCE,)]) == [0]
