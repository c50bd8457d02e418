"""Single runs of a real program: what it is given, how it is ended, and what counts."""

import itertools
import math
import os
import pickle
import signal
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

import cloudpickle
import numpy as np
import psutil
import pytest

import eax
from eax import Instance
from eaxtune.scenario.solver_file import outside_solver
from eaxtune.solvers.outside import process_tree, reaper, watching
from eaxtune.solvers.outside.reaper import fork
from eaxtune.solvers.solver import CannotRun, Crashed, LengthCap, RunLimits
from eaxtune.workers import local
from eaxtune.workers.worker import WorkerLost, abandon, answer
from tests.eaxtune import circles
from tests.eaxtune.runs.fakes import eventually
from tests.eaxtune.solvers.programs import solver_file

pytestmark = pytest.mark.usefixtures("workplace")

RING = circles.circle(0)
OPTIMUM = circles.optimum(RING)
PROGRESS = r"length (\d+)"
_random = np.random.default_rng(1)
POINTS, ONE_WAY = _random.random((6, 2)), _random.integers(1, 100, (6, 6))
SCALED, ASYMMETRIC = Instance.from_points(POINTS), Instance.from_matrix(ONE_WAY)
KINDS = {
    "scaled": SCALED,
    "own numbers": replace(SCALED, labels=np.array([5, 0, 3, 1, 4, 2]), ids=tuple("abcdef")),
    "GEOM": Instance.from_points(POINTS * 80, "GEOM"),
    "GEOM below a metre": Instance.from_points(POINTS / 1000, "GEOM", scale=100),
    "fractions in a matrix": Instance.from_matrix((ONE_WAY + ONE_WAY.T) / 8),
    "asymmetric": ASYMMETRIC,
    "missing roads": Instance.from_matrix(
        np.where(np.eye(6, k=2) + np.eye(6, k=-1), np.inf, ONE_WAY)
    ),
    "fixed edges": SCALED.with_fixed_edges([(0, 3), (1, 2)]),
    "path": SCALED.as_path(),
    "path with ends": SCALED.as_path(4, 1),
    "one-way path with a fixed edge": ASYMMETRIC.as_path(last=2).with_fixed_edges([(5, 0)]),
}


def run(source, instance=RING, cutoff=5.0, target=None, **limits):
    solver = outside_solver(source)
    limits = RunLimits(target=target, cutoff=cutoff, clock="cpu", **limits)
    return solver.run(instance, solver.default, 7, limits)


def swapped(count):
    tour = list(range(RING.cities))
    tour[: 2 * count] = [city ^ 1 for city in tour[: 2 * count]]
    return RING.length(tour)


def shortest(instance):
    lengths = []
    for tour in itertools.permutations(range(instance.cities)):
        with suppress(eax.InputError):
            lengths += [instance.length(tour)] if instance.path or tour[0] == 0 else []
    return min(lengths)


def daemons():
    """The process and the folder of each run of the mode `daemon` so far."""
    lines = Path("log").read_text().splitlines() if Path("log").exists() else []
    return [(int(line.split()[0]), Path(line.split()[1]).parent) for line in lines]


def nothing_is_left():
    return not any(psutil.pid_exists(pid) or folder.exists() for pid, folder in daemons())


@pytest.mark.parametrize("instance", KINDS.values(), ids=KINDS)
def test_a_program_sees_the_same_problem(instance):
    outcome = run(solver_file("exact", progress=PROGRESS), instance)
    assert outcome.length == instance.length(outcome.tour) == shortest(instance)
    assert [point.length for point in outcome.trace] == [outcome.length]


def test_an_instance_that_tsplib_cannot_hold_is_refused():
    long = Instance.from_points(_random.random((20_000, 2))).as_path()
    with pytest.raises(CannotRun, match="only as a matrix, but 20,001 cities"):
        run(solver_file("exact"), long)


def test_a_worker_s_reaper_serves_again_and_is_replaced_when_it_dies():
    def runs():
        program, lengths, reapers = solver_file("exact"), [], []
        for instance in (SCALED, ASYMMETRIC, SCALED, ASYMMETRIC):
            lengths.append(run(program, instance).length)
            reapers.append(reaper._thread.reaper._process)
            if len(reapers) == 3:
                reapers[-1].kill()
                eventually(lambda: reapers[-1].status() == psutil.STATUS_ZOMBIE)
        return lengths, [each.pid for each in reapers]

    with ThreadPoolExecutor(1) as thread:
        (lengths, pids), _ = pickle.loads(thread.submit(answer, cloudpickle.dumps(runs)).result())
    assert lengths == [shortest(SCALED), shortest(ASYMMETRIC)] * 2
    assert pids[0] == pids[1] == pids[2] != pids[3]
    eventually(lambda: not any(map(psutil.pid_exists, pids)))


def test_ended_children_count_where_the_system_does_not_tell_their_time(monkeypatch):
    """As on macOS. Otherwise this program, whose children do its work, would never be stopped."""
    told = process_tree._cpu_seconds
    monkeypatch.setattr(process_tree, "_cpu_seconds", lambda pid: (told(pid)[0], 0.0))
    assert run(solver_file("relay", grace=0), cutoff=0.3).length == swapped(1)


def test_words_stay_as_they_are_and_the_target_is_in_the_file_s_units():
    words = "{settings}", "$HOME; *", "--seed={seed}", "{{seed}}", "{cutoff}", "{1: 2}"
    with pytest.raises(Crashed) as crash:
        run(solver_file("echo", *words, settings="T {target} of {cities}"), SCALED, 2.5, 1.5)
    given = [
        "$HOME; *",
        "--seed=7",
        "{seed}",
        "2.5",
        "{1: 2}",
        f"T {1.5 * SCALED.scale:.0f} of 6\n",
    ]
    assert str(crash.value).endswith(repr(given))


@pytest.mark.parametrize(
    ("mode", "cause"),
    [
        ("fail", r"status 1\.\nIts errors ended: x{1,300} out of cheese\nIts output ended: y+$"),
        ("segfault", "Segmentation fault"),
        ("nothing", "wrote no tour"),
        ("repeat", r"false\.\nresult.tour.* City 1 appears twice"),
        ("sleep", "hung"),
    ],
)
def test_a_failure_is_a_crash_with_its_cause(mode, cause, monkeypatch):
    monkeypatch.setattr(watching, "IDLE_SECONDS", 0.3 if mode == "sleep" else 60)
    with pytest.raises(Crashed, match=cause):
        run(solver_file(mode, grace=0), cutoff=5)


def test_only_a_program_that_knows_its_deadline_may_be_late():
    def blind(instance):
        while time.process_time() < 0.15:
            pass
        return range(instance.cities)

    assert run(blind, cutoff=0.05).tour is None
    assert run(lambda instance, cutoff: blind(instance), cutoff=0.05).length == OPTIMUM


def test_a_tour_on_a_missing_road_is_a_miss_and_no_crash():
    no_way_on = Instance.from_matrix(np.where(np.eye(6, k=2), np.inf, ONE_WAY))
    outcome = run(solver_file("swaps", "1"), no_way_on, target=1)
    assert (outcome.length, list(outcome.trace)) == (math.inf, [])


def test_a_tour_without_a_fixed_edge_is_false():
    with pytest.raises(Crashed, match="lacks the fixed edge"):
        run(solver_file("swaps", "0"), RING.with_fixed_edges([(0, 5)]))


@pytest.mark.parametrize("capped", [True, False])
def test_a_run_that_misses_its_target_needs_no_tour(capped):
    outcome = run(solver_file("spin", grace=0), cutoff=0.02, target=OPTIMUM, capped=capped)
    assert outcome.tour is None and outcome.length == math.inf


@pytest.mark.parametrize(
    ("words", "grace", "swaps"),
    [
        (("late", "{cutoff}"), 5, 1),
        (("late", "9"), 5, 2),
        (("on-sigterm",), 0, 0),
        (("half-written",), 0, 1),
    ],
)
def test_the_tour_that_counts_at_the_cutoff(words, grace, swaps):
    assert run(solver_file(*words, grace=grace), cutoff=0.12).length == swapped(swaps)


def test_a_program_is_ended_at_the_target_or_a_length_cap_and_its_false_claim_is_dropped():
    program = solver_file("improve", progress=r"length (\d+)")
    reached = run(program, cutoff=600, target=swapped(1))
    assert [point.length for point in reached.trace] == [swapped(3), swapped(2), swapped(1)]
    program = solver_file("improve", progress=r"length (\d\d+)")
    caps = [LengthCap(0.15 * step, OPTIMUM) for step in range(1, 100)]  # an unread tour passes one
    assert run(program, cutoff=15, length_caps=caps).capped


def test_a_daemon_s_time_counts_and_it_is_ended():
    outcome = run(solver_file("daemon", str(Path("log").absolute())), cutoff=0.15)
    assert outcome.seconds >= 0.15 and len(daemons()) == 1 and nothing_is_left()


def _reset(worker):
    local._await_end(local._kill(worker))


@pytest.mark.parametrize(
    "blow",
    [
        _reset,
        lambda worker: os.killpg(worker.pid, signal.SIGKILL),
        lambda worker: os.killpg(worker.pid, signal.SIGINT),
    ],
    ids=["the pool closes", "the worker is killed", "Ctrl-C"],
)
def test_nothing_is_left_when_a_run_is_cut_short(blow):
    program = solver_file("daemon", str(Path("log").absolute()))
    if (worker := fork()) == 0:
        try:
            os.setpgid(0, 0)
            signal.signal(signal.SIGINT, signal.default_int_handler)
            run(program, cutoff=60)
        finally:
            os._exit(0)
    eventually(daemons)
    blow(psutil.Process(worker))
    os.waitpid(worker, 0)
    eventually(nothing_is_left)


@pytest.mark.parametrize("abandoned", [True, False], ids=["by a cluster", "its reaper is killed"])
def test_a_run_that_is_given_up_is_lost_and_not_crashed(abandoned):
    program = solver_file("logged", str(Path("log").absolute()))
    with ThreadPoolExecutor(1) as thread:
        call = thread.submit(answer, cloudpickle.dumps(partial(run, program, cutoff=60)), "ticket")
        [(pid, folder)] = eventually(daemons)
        process = psutil.Process(pid)
        abandon("ticket") if abandoned else process.parent().kill()
        assert isinstance(pickle.loads(call.result())[1], WorkerLost)
    with suppress(psutil.NoSuchProcess):
        eventually(lambda: process.status() == psutil.STATUS_ZOMBIE)
    assert not folder.exists()


def test_a_function_gets_what_it_asks_for_and_may_yield():
    def improve(instance, seed, cutoff):
        assert (seed, cutoff) == (7, 0.15)
        yield [1, 0, *range(2, instance.cities)]
        while time.process_time() < 0.05:
            pass
        yield range(instance.cities)
        while True:
            pass

    outcome = run(improve, cutoff=0.15)
    assert [point.length for point in outcome.trace] == [swapped(1), OPTIMUM]


@pytest.mark.parametrize(
    ("function", "cause"),
    [
        (lambda _: 1 / 0, "ZeroDivisionError"),
        (lambda _: None, "A tour of"),
        (lambda _: os.kill(os.getpid(), signal.SIGKILL), "Killed"),
    ],
)
def test_a_function_s_failure_is_a_crash(function, cause):
    with pytest.raises(Crashed, match=cause):
        run(function)


def test_a_program_that_changes_or_goes_stops_the_runs():
    solver, limits = (
        outside_solver(solver_file("exact")),
        RunLimits(target=0, cutoff=1, clock="cpu"),
    )
    Path("toy.py").write_text("")
    with pytest.raises(CannotRun, match=r"toy\.py has changed"):
        solver.run(RING, solver.default, 0, limits)
    Path("toy.py").unlink()
    with pytest.raises(CannotRun, match="same path on every worker"):
        solver.run(RING, solver.default, 0, limits)
