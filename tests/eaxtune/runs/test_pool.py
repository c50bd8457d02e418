import os
import subprocess
import sys
import threading
import warnings

import psutil
import pytest

from eax.errors import InputError, InputWarning
from eaxtune.runs import watchdog, worker
from eaxtune.runs.local import available_cores, checked_jobs
from eaxtune.runs.pool import Pool
from eaxtune.runs.worker import WorkerLost
from tests.eaxtune.runs.fakes import MEMBER, eventually, member, misbehave, whereabouts

INSTANCE = MEMBER.instance


def in_order(pool, function, calls):
    return [result for _, result in sorted(pool.unordered(function, calls))]


def test_results_keep_the_order_of_the_calls_and_instances_are_kept(pool):
    calls = [(member(index % 3, cities=5 + index % 3).instance, index) for index in range(30)]
    results = in_order(pool, lambda instance, index: (instance.cities, index, id(instance)), calls)
    assert [result[:2] for result in results] == [(i.cities, index) for i, index in calls]
    assert len({result[2] for result in results}) == 3


def test_large_calls_and_answers_do_not_block_each_other(pool):
    calls = [(member(index, cities=20_000).instance,) for index in range(6)]
    results = in_order(pool, lambda instance: instance.points, calls)
    assert all((points == i.points).all() for points, (i,) in zip(results, calls, strict=True))


def test_an_instance_that_a_worker_dropped_is_sent_again(pool):
    in_order(pool, lambda _: setattr(worker, "_CACHE_BYTES", 0), [(INSTANCE,)])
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


def test_a_call_that_never_ends_is_given_up(pool):
    future = pool.submit(lambda _: misbehave("spin"), INSTANCE, limit=0.2)
    with pytest.raises(WorkerLost, match="hung, in 3 attempts"):
        future.result()


def test_a_worker_frozen_while_idle_cannot_block_a_large_call(pool, monkeypatch):
    [(pid, _)] = in_order(pool, whereabouts, [(INSTANCE,)])
    monkeypatch.setattr(watchdog, "STALL_SECONDS", 1.0)
    psutil.Process(pid).suspend()
    assert in_order(pool, whereabouts, [(member(99, cities=20_000).instance,)])[0][0] != pid
    assert not psutil.pid_exists(pid)


def test_cancelling_frees_a_busy_worker(pool):
    [(pid, _)] = in_order(pool, whereabouts, [(INSTANCE,)])
    future = pool.submit(whereabouts, INSTANCE, 1000)
    eventually(lambda: not pool._backlog._tasks)
    future.cancel()
    assert in_order(pool, whereabouts, [(INSTANCE,)])[0][0] != pid


@pytest.mark.filterwarnings("ignore:--jobs")
def test_two_workers_share_the_calls_and_end_with_the_pool():
    with Pool(2, warm=False) as pool:
        pids = {pid for pid, _ in in_order(pool, whereabouts, [(INSTANCE, 0.3)] * 2)}
        pool.submit(whereabouts, INSTANCE, 1000)
    assert len(pids) == 2
    eventually(lambda: not any(map(psutil.pid_exists, pids)))


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="needs CPU affinity")
def test_jobs_default_to_the_cores_that_the_process_may_use():
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(allowed)})
    try:
        assert checked_jobs(None) == 1
    finally:
        os.sched_setaffinity(0, allowed)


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
        "from eaxtune.runs.pool import Pool\n"
        "def cities(instance): return instance.cities\n"
        "with Pool(1, warm=False) as pool:\n"
        "    print(*pool.unordered(cities, [(eax.Instance.from_points([[0, 0], [3, 4]]),)]))\n"
    )
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, check=True)
    assert (done.stdout, done.stderr) == ("(0, 2)\n", "")


def test_a_worker_that_waits_for_a_busy_program_is_not_taken_for_hung(pool, monkeypatch):
    monkeypatch.setattr(watchdog, "STALL_SECONDS", 1.0)
    busy = [sys.executable, "-c", "import time\nwhile time.process_time() < 2: pass"]
    assert in_order(pool, lambda _: subprocess.call(busy), [(INSTANCE,)]) == [0]
