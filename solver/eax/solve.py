"""One run of the solver: check the arguments, search in slices, verify the tour."""

import math
import time
from collections.abc import Callable
from numbers import Integral, Real
from os import PathLike
from typing import TYPE_CHECKING

from eax.auto import with_fallback
from eax.config import Config
from eax.errors import InputError
from eax.problem.instance import Instance
from eax.problem.metrics import to_solver_units
from eax.result import Clock, Progress, Result, with_restarts

if TYPE_CHECKING:
    from eax.engine.driver import Driver


def warmup() -> None:
    """Compile the solver, or load it from the cache, so that no later call has to."""
    from eax.engine.restarts import compiled

    compiled()


def solve(
    instance: Instance,
    config: Config | str | PathLike[str] = "auto",
    *,
    seed: int = 0,
    target: float | None = None,
    cutoff: float | None = None,
    clock: Clock = "cpu",
    time_limit: float | None = None,
    callback: Callable[[Progress], object] | None = None,
) -> Result:
    """Find a short tour. With no target and no cutoff, make one attempt; otherwise restart.

    `config` is a `Config`, a preset's name or an exported file. `auto` falls back toward vanilla
    where it was not tuned, and the result has the values used. The run stops at a tour no longer
    than `target`, after `cutoff` seconds of search on `clock`, after `time_limit` seconds of wall
    time for the whole call, when `callback` returns true, or on Ctrl-C. The callback is called
    every few milliseconds. The best tour so far is returned in every case.
    """
    started = time.monotonic()
    if not isinstance(instance, Instance):
        raise InputError(
            f"solve needs an Instance, not {type(instance).__name__}: "
            "use eax.read, Instance.from_points or Instance.from_matrix."
        )
    if isinstance(seed, bool) or not isinstance(seed, Integral) or seed < 0:
        raise InputError(f"seed must be a whole number from 0 up, not {seed!r}.")
    if clock not in ("cpu", "work"):
        raise InputError(f"clock must be 'cpu' or 'work', not {clock!r}.")
    if target is not None and not isinstance(target, Real):
        raise InputError(f"target must be a length, not {target!r}.")
    config = with_fallback(Config.load(config), instance.cities, with_restarts(target, cutoff))
    cutoff, time_limit = _seconds("cutoff", cutoff), _seconds("time_limit", time_limit)

    from eax.engine.driver import (  # numba is slow to import, and reading needs none of it
        Driver,
        StoppingRule,
    )

    raw_target = None if target is None else to_solver_units(instance, target)
    deadline = math.inf if time_limit is None else started + time_limit
    driver = Driver(instance, config, int(seed), StoppingRule(raw_target, cutoff, clock, deadline))
    driver.run(callback)
    return _result(driver, target)


def _seconds(name: str, value: float | None) -> float | None:
    if value is not None and not (isinstance(value, Real) and value >= 0):
        raise InputError(f"{name} must be a number of seconds from 0 up, not {value!r}.")
    return None if value is None else float(value)


def _result(driver: "Driver", target: float | None) -> Result:
    tour, progress = driver.tour(), driver.progress()
    length = driver.instance.length(tour)
    if length != progress.length:
        raise RuntimeError(f"The tour has length {length}, but the search gave {progress.length}.")
    return Result(
        **vars(progress),
        instance=driver.instance.name,
        tour=tour,
        target=target,
        reached=target is not None and bool(length <= target),
        stopped=driver.stopped,
        seed=driver.seed,
        config=driver.config,
        trace=tuple(driver.trace),
    )
