"""Ctrl-C ends a run in order, wherever it lands."""

import signal

import numpy as np
import pytest

import eax
from tests.eax.test_solve import uniform


@pytest.fixture
def alarm():
    previous = signal.signal(signal.SIGALRM, signal.default_int_handler)
    yield lambda seconds: signal.setitimer(signal.ITIMER_REAL, seconds)
    signal.setitimer(signal.ITIMER_REAL, 0)
    signal.signal(signal.SIGALRM, previous)


@pytest.mark.parametrize(
    ("cities", "changes"),
    [(14, {}), (60, {"archive_from": 1, "round_population": 4}), (60, {"plan_always_from": 1})],
)
def test_ctrl_c_is_not_lost_while_a_kernel_takes_its_arguments(alarm, cities, changes):
    """On a tiny instance that is where much of the time goes."""
    instance, config = uniform(cities), eax.Config.load("auto").replace(**changes)
    for delay in np.random.default_rng(0).uniform(0.0005, 0.003, 60):
        waiting = [delay]

        def press_once(_, waiting=waiting):
            if waiting:
                alarm(waiting.pop())

        result = eax.solve(instance, config, target=0, cutoff=60, callback=press_once)
        assert result.stopped == "interrupt"
        assert sorted(result.tour) == list(range(cities))
