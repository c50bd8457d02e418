import json
import warnings
from contextlib import suppress
from dataclasses import replace

import pytest

from eax.errors import InputWarning
from eaxtune.runs.results import journalled_map, read_results
from eaxtune.runs.runner import open_runner
from eaxtune.store.folder import read_runs
from eaxtune.store.state import State
from eaxtune.workers import watchdog
from eaxtune.workers.feeding import Workload
from eaxtune.workers.pool import Pool
from tests.eaxtune.runs.fakes import MEMBER, Solver, eventually, logged, request, scaled_cities


@pytest.fixture
def log(tmp_path):
    return tmp_path / "calls.log"


@pytest.fixture
def runner(tmp_path, pool, log):
    def make(clock="cpu", **faults):
        return open_runner(tmp_path / "out", State(clock=clock), Solver(log, **faults), pool)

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
    with open_runner(first.folder.path, State(), Solver(), Pool(scheduler="")) as second:
        assert second.run([request()]) == runs


def test_a_run_comes_back_under_the_name_that_asked_for_it(runner, log):
    with runner() as active:
        runs = active.run([request(), request(member=replace(MEMBER, name="twin"))])
    assert [run.instance for run in runs] == [MEMBER.name, "twin"]
    assert seeds(log) == [0]


class Seeds(Workload):
    """Asks for seeds 0 to 5, and notes how many it had asked for at each result."""

    def __init__(self, stop=lambda: False):
        self.asked, self.log, self.stop = 0, [], stop

    def next_item(self):
        self.asked += 1
        return request(self.asked - 1) if self.asked <= 6 else None

    def record(self, result):
        self.log.append((result.seed, self.asked))

    def show_progress(self):
        pass

    def seconds_left(self):
        return 0 if self.stop() else 1


@pytest.mark.parametrize(("clock", "in_flight"), [("cpu", 4), ("work", 1)])
def test_runs_are_queued_ahead_unless_the_journal_has_to_repeat(runner, clock, in_flight):
    with runner(clock) as active:
        active.feed(workload := Seeds())
    assert [seed for seed, _ in workload.log] == list(range(6))
    assert workload.log[0] == (0, in_flight)


@pytest.mark.parametrize("interrupted", [False, True])
def test_stopping_keeps_what_has_ended(runner, log, interrupted):
    def stop():
        if workload.asked:
            eventually(lambda: 2 in seeds(log))
            if interrupted:
                raise KeyboardInterrupt
        return workload.asked

    with runner(fault="wait", at=2) as active, suppress(KeyboardInterrupt):
        active.feed(workload := Seeds(stop))
    kept = [run.seed for run in read_runs(active.folder.path)]
    assert kept in ([0], [0, 1])
    assert [seed for seed, _ in workload.log] == ([] if interrupted else kept)


@pytest.mark.parametrize(("clock", "warned"), [("cpu", 1), ("work", 0)])
def test_a_cpu_clock_too_coarse_for_the_runs_points_to_the_work_clock(runner, clock, warned):
    coarse = runner(clock, tick=0.0156)
    with warnings.catch_warnings(record=True, action="always") as caught, coarse as active:
        active.run(map(request, range(3)))
    assert sum("too coarse" in str(warning.message) for warning in caught) == warned


def test_spent_time_is_remembered_up_to_the_last_run(runner):
    with runner() as first, first.stopwatch.timing("search"):
        [run] = first.run([request()])
    with runner() as second:
        assert second.stopwatch.spent("search") == run.spent["search"] > 0
        with second.stopwatch.timing("search"):
            [later] = second.run([request(1)])
        assert later.spent["search"] > run.spent["search"]
        assert second.stopwatch.spent("other") == 0


@pytest.mark.parametrize("fault", ["die", "freeze", "memory"])
@pytest.mark.slow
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
