"""One run that counts its stage-I children by type, and times the check and the repair.

The check's time includes linking the cycle's ends, and the repair's includes pricing the child and
undoing it. Both are over both stages. Counting does not change the search.
"""

import math
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from eax.config import Config
from eax.engine.improve.attempts import EaxSearch, compiled
from eax.engine.prepare.layout import layout_of
from eax.kernel.census import COLUMNS, new_census
from eax.kernel.memory import Span
from eax.kernel.meter import CHECKING, OUTSIDE, PHASE, PHASES, REPAIRING, TICKS_PER_SECOND
from eax.problem.instance import Instance
from eax.problem.metrics import to_solver_units
from eax.result import Clock

TYPE_COLUMNS = ("portals", "subtours", *COLUMNS)
MOST_PORTALS = 1000
"""A cycle with more counts as having this many, and at most half as many subtours."""

_SLICE_SECONDS = 0.01
_SAMPLE_SECONDS = 0.0005


@dataclass(frozen=True)
class Count:
    """What one run saw."""

    types: list[list[int]]
    """`TYPE_COLUMNS` for each type that occurred."""
    solved: bool
    check_seconds: float = 0.0
    repair_seconds: float = 0.0
    samples: int = 0
    """How often the profiler met the run in the check or the repair."""


def count_cycles(
    instance: Instance, optimal: ArrayLike, config: Config, seed: int, cutoff: float, clock: Clock
) -> Count:
    """Run `restarts` until the length of the tour `optimal`, or the cutoff."""
    config = config.replace(strategy="restarts")
    layout = layout_of(instance)
    if layout.geometry is None:
        return Count([], solved=True)
    side = min(layout.geometry.cities, MOST_PORTALS) // 2 + 1
    census = new_census(layout.order_of(np.asarray(optimal, np.int64)), side)
    target = to_solver_units(instance, instance.length(optimal)) - layout.extra
    compiled()
    search = EaxSearch(layout.geometry, config, seed, target, census, restarting=True)
    with _profiling(search.run.meter) as samples:
        seconds = _run(search, cutoff, clock)
    counts = census.counts.reshape(side, side, len(COLUMNS))
    seconds_per_sample = seconds / max(sum(samples) - samples[OUTSIDE], 1)
    return Count(
        types=[
            [2 * half, subtours, *counts[half, subtours].tolist()]
            for half, subtours in np.argwhere(counts.any(axis=2)).tolist()
        ],
        solved=bool(search.run.state.best <= target),
        check_seconds=samples[CHECKING] * seconds_per_sample,
        repair_seconds=samples[REPAIRING] * seconds_per_sample,
        samples=samples[CHECKING] + samples[REPAIRING],
    )


def _run(search: EaxSearch, cutoff: float, clock: Clock) -> float:
    """Returns the CPU seconds."""
    began, state = time.thread_time(), search.run.state
    while state.best > state.target:
        spent = search.ticks / TICKS_PER_SECOND if clock == "work" else time.thread_time() - began
        if spent >= cutoff:
            break
        search.advance(
            search.ticks + math.ceil(min(_SLICE_SECONDS, cutoff - spent) * TICKS_PER_SECOND)
        )
    return time.thread_time() - began


@contextmanager
def _profiling(meter: Span) -> Iterator[list[int]]:
    """Counts how often a second thread finds the kernel in each of `PHASES`.

    A check takes about as long as reading a clock, so timing each one would distort it.
    """
    samples, done = [0] * len(PHASES), threading.Event()

    def sample() -> None:
        while not done.wait(_SAMPLE_SECONDS):
            samples[meter[PHASE]] += 1

    thread = threading.Thread(target=sample, daemon=True)
    thread.start()
    try:
        yield samples
    finally:
        done.set()
        thread.join()
