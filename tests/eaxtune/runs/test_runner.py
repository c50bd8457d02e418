import json
import warnings
from dataclasses import replace

import pytest

from eax.errors import InputWarning
from eaxtune.runs import watchdog
from eaxtune.runs.folder import read_runs
from eaxtune.runs.results import journalled_map, read_results
from eaxtune.runs.runner import Runner
from tests.eaxtune.runs.fakes import MEMBER, Solver, eventually, logged, request, scaled_cities


@pytest.fixture
def log(tmp_path):
    return tmp_path / "calls.log"


@pytest.fixture
def runner(tmp_path, pool, log):
    def make(clock="cpu", **faults):
        return Runner(tmp_path / "out", pool=pool, clock=clock, solve=Solver(log, **faults))

    return make


def seeds(log):
    return [seed for _, seed in logged(log)]


def test_no_run_is_made_twice(runner, log):
    with runner() as first:
        before = first.run(map(request, [0, 1, 1, 2]))
    with runner() as second:
        after = second.run(map(request, [3, 2, 1, 0]))
    assert [run.seed for run in before + after] == [0, 1, 1, 2, 3, 2, 1, 0]
    assert after[3] == before[0]
    assert seeds(log) == [run.seed for run in read_runs(second.folder.path)] == [0, 1, 2, 3]


def test_a_finished_batch_needs_no_worker(runner):
    with runner() as first:
        runs = first.run([request()])
    with Runner(first.folder.path, scheduler="") as second:
        assert second.run([request()]) == runs


def test_a_run_comes_back_under_the_name_that_asked_for_it(runner, log):
    with runner() as active:
        runs = active.run([request(), request(member=replace(MEMBER, name="twin"))])
    assert [run.instance for run in runs] == [MEMBER.name, "twin"]
    assert seeds(log) == [0]


@pytest.mark.parametrize(("clock", "in_flight"), [("cpu", 4), ("work", 1)])
def test_runs_are_queued_ahead_unless_the_journal_has_to_repeat(runner, clock, in_flight):
    with runner(clock) as active:
        while active.hungry:
            active.submit(request(active.pending))
        finished = [run.seed for _, run in iter(active.next_finished, None)]
    assert finished == list(range(in_flight))


def test_cancelling_keeps_what_has_ended(runner, log):
    with runner(fault="wait", at=2) as active:
        for seed in range(3):
            active.submit(request(seed))
        eventually(lambda: 2 in seeds(log))
        kept = [run.seed for _, run in active.cancel()]
        assert active.pending == 0
    assert kept in ([0], [0, 1])
    assert [run.seed for run in read_runs(active.folder.path)] == kept


def test_spent_time_is_remembered_up_to_the_last_run(runner):
    with runner() as first, first.stopwatch("search"):
        [run] = first.run([request()])
    with runner() as second:
        assert second.spent("search") == run.spent["search"] > 0
        with second.stopwatch("search"):
            [later] = second.run([request(1)])
        assert later.spent["search"] > run.spent["search"]
        assert second.spent("other") == 0


@pytest.mark.parametrize("fault", ["die", "freeze", "memory"])
def test_a_lost_worker_is_replaced_and_the_order_is_kept(runner, log, fault, monkeypatch):
    monkeypatch.setattr(watchdog, "STALL_SECONDS", 1.0)
    with runner(fault=fault, at=2) as active:
        active.run(map(request, range(5)))
    runs = read_runs(active.folder.path)
    assert [(run.seed, run.status) for run in runs] == [(seed, "solved") for seed in range(5)]
    assert len({pid for pid, seed in logged(log) if seed == 2}) == 2


@pytest.mark.parametrize(
    ("fault", "attempts", "cause"), [("die", 3, "worker died"), ("raise", 1, "ZeroDivisionError")]
)
def test_a_run_that_keeps_failing_is_a_crash_and_harms_no_other(
    runner, log, fault, attempts, cause
):
    with runner(fault=fault, at=1, times=99) as active, pytest.warns(InputWarning, match=cause):
        runs = active.run(map(request, range(3)))
    assert [run.status for run in runs] == ["solved", "crashed", "solved"]
    assert seeds(log).count(1) == attempts
    assert cause in read_runs(active.folder.path)[1].error


@pytest.mark.parametrize(("clock", "warned"), [("cpu", 1), ("work", 0)])
def test_resuming_on_other_hardware_points_to_the_work_clock(runner, clock, warned):
    with runner(clock) as first:
        first.run([request()])
    line = json.loads(first.folder.journal.read_text()) | {"cpu_model": "Another CPU"}
    first.folder.journal.write_text(json.dumps(line))
    with warnings.catch_warnings(record=True, action="always") as caught, runner(clock) as second:
        second.run(map(request, range(4)))
    assert sum("--clock work" in str(warning.message) for warning in caught) == warned


def test_results_of_other_functions_are_journalled_too(runner):
    expected = {"a": {"cities": [12]}, "b": {"cities": [24]}}
    with runner() as first:
        journalled_map(first, scaled_cities, {"a": (MEMBER.instance, 1)})
    with runner() as second:
        calls = {"a": (MEMBER.instance, 100), "b": (MEMBER.instance, 2)}
        assert journalled_map(second, scaled_cities, calls) == expected
    assert read_results(second.folder.path) == expected
