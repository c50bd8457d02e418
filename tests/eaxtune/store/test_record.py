import numpy as np
import pytest

from eax.result import Improvement
from eaxtune.runs.solving import blank_run, measure, thinned
from tests.eaxtune.runs.fakes import MEMBER, Solver, request, run


def measured(asked, clock="cpu", solver=None):
    return measure(
        MEMBER.instance, blank_run(asked, Solver(), clock), asked.beat, solver or Solver()
    )


@pytest.mark.parametrize(
    ("changes", "status"),
    [
        ({}, "solved"),
        ({"target": 1}, "timeout"),
        ({"target": 1, "capped": True}, "capped"),
        ({"cutoff": 0.0005}, "timeout"),
        ({"target": None, "cutoff": None}, "timeout"),
    ],
)
def test_a_run_is_solved_only_at_its_target_within_its_cutoff(changes, status):
    asked = request(**changes)
    made = measured(asked)
    assert (made.status, made.key) == (status, blank_run(asked, Solver(), "cpu").key)
    assert made.host and made.cpu_model


def test_the_cutoff_is_on_the_runs_own_clock():
    asked = request(cutoff=0.0015)
    assert measured(asked, "cpu").solved
    assert not measured(asked, "work").solved


def test_only_tours_that_are_news_are_kept():
    length = request().target
    assert measured(request(beat=length)).tour is None
    assert measured(request(beat=length + 1)).tour == tuple(range(12))
    assert measured(request(target=None)).tour is None
    assert measured(request(target=None, cutoff=None)).tour == tuple(range(12))


def test_a_tour_of_another_length_than_claimed_is_a_crash(tmp_path):
    made = measured(request(), solver=Solver(tmp_path / "log", "lie"))
    assert made.status == "crashed"
    assert "its tour has length" in made.error


def test_a_thinned_trace_is_short_and_at_most_a_tenth_late():
    times = np.sort(np.random.default_rng(0).uniform(0.01, 10, 3000))
    trace = [Improvement(at, 0.0, 5000 - step) for step, at in enumerate(times)]
    kept = thinned(trace, "cpu")
    assert len(kept) < 80
    for point in trace:
        reached = min(at for at, length in kept if length <= point.length)
        assert point.seconds * 0.9999 <= reached <= point.seconds * 1.1001


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"cutoff": 3}, ("timeout", 3, 110)),
        ({"cutoff": 20}, ("solved", 4, 100)),
        ({"target": 115}, ("solved", 2, 110)),
        ({"cutoff": 0.5, "target": 200}, ("timeout", 0.5, None)),
    ],
)
def test_a_run_is_scored_again_from_its_trace(changes, expected):
    again = run().rescored(**changes)
    assert (again.status, again.time, again.length) == expected


@pytest.mark.parametrize("changes", [{"cutoff": 20}, {"target": 80}])
def test_a_run_is_not_scored_beyond_what_it_saw(changes):
    with pytest.raises(ValueError, match="says nothing"):
        run(status="timeout", target=90.0).rescored(**changes)
