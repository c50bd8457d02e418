"""One run of the solver: check the arguments, search in slices, verify the tour."""

import math
import time
from collections.abc import Callable
from contextvars import ContextVar
from numbers import Integral, Real
from os import PathLike
from typing import TYPE_CHECKING, get_args

from numpy.typing import ArrayLike

from eax.config import PRESETS, Config, for_run
from eax.errors import InputError
from eax.formats.source import Source
from eax.formats.tours.files import read_start_tour
from eax.problem.constraints import PathEnds
from eax.problem.instance import Instance
from eax.problem.metrics import to_solver_units
from eax.result import Clock, Progress, Result
from eax.selector import Selector, load_selector, timed_choice

if TYPE_CHECKING:
    from eax.engine.driver import Driver

MAX_THREADS = 64

call_began: ContextVar[float | None] = ContextVar("call_began", default=None)
"""For a command: the reading of `time.monotonic` from which its limits in wall time count."""


def solve(
    instance: Instance,
    config: Config | Selector[Config] | str | PathLike[str] = "auto",
    *,
    seed: int = 0,
    target: float | None = None,
    cutoff: float | None = None,
    clock: Clock = "cpu",
    time_limit: float | None = None,
    callback: Callable[[Progress], object] | None = None,
    threads: int = 1,
    start_tour: ArrayLike | str | PathLike[str] | None = None,
    open: bool = False,
    first: int | None = None,
    last: int | None = None,
    bound: bool = False,
    prove: bool = False,
) -> Result:
    """Find a short tour. With no target and no cutoff, make one attempt; otherwise restart.

    `config` is a `Config`, a `Selector`, a preset's name or an exported file. The run stops at a
    tour no longer than `target`, after `cutoff` seconds on `clock`, after `time_limit` seconds of
    wall time for the whole call, when `callback` returns true, or on Ctrl-C. The callback is called
    every few milliseconds. It returns the best tour so far, but never less than a locally improved
    one, even if that is `late`. If every tour needs a missing road, it raises `NoTourError`.
    Without a target, `auto` plans to use the time that the limits allow: see docs/deadlines.md.

    A tuned export with no target and no cutoff gets the time that it needed in its tuning.

    The answer is never longer than `start_tour`, an order or a file, once that is completed. With
    `open`, `first` or `last` it is a path, from and to those cities. Cities are 0-based rows.

    `bound` adds a lower bound to the result. `prove` goes on until the tour is proved optimal, or
    to the best bound within the limits. Any run stops once its tour is known to be optimal.
    """
    started = call_began.get() or time.monotonic()
    _check_arguments(instance, seed, target, clock, threads)
    selector = load_selector(config)
    cutoff, time_limit = _seconds("cutoff", cutoff), _seconds("time_limit", time_limit)
    choice = timed_choice(selector, instance)
    config = selector.portfolio[choice.name]
    if config.tuned_for and target is None and cutoff is None:
        cutoff = config.tuned_for.cutoff(instance.cities)
        clock = "work" if time_limit is None else "cpu"
    cutoff = choice.left_of(cutoff, clock)
    instance = _with_ends(instance, open, first, last)

    # numba is slow to import, and reading needs none of it
    from eax.engine.clocks import StoppingRule
    from eax.engine.construct.start_tour import completed_tour
    from eax.engine.driver import Driver
    from eax.engine.exact import tiny
    from eax.engine.prepare.penalty import penalized

    if isinstance(start_tour, str | PathLike):
        start_tour = read_start_tour(start_tour, Source(instance))
    drivable = penalized(instance, strict=False).instance
    start = None if start_tour is None else completed_tour(drivable, start_tour)
    raw_target = None if target is None else to_solver_units(instance, target)
    rule = StoppingRule(None if prove else raw_target, cutoff, clock, time_limit, started)
    exactly = tiny.suits(instance, rule, bound or prove, is_default=config == PRESETS["auto"])

    def driver_for(rule: StoppingRule) -> Driver:
        chosen = for_run(config, rule.profile(instance))
        return Driver(instance, chosen, int(seed), rule, int(threads), start, exactly)

    watch = None if callback is None else lambda state: callback(choice.charged(state))
    if (bound or prove) and not exactly:
        from eax.engine.exact.bounded_run import bounded_run

        driver = bounded_run(instance, rule, driver_for, watch, prove=prove)
    else:
        driver = driver_for(rule)
        driver.run(watch)
    return choice.charged(_result(driver, target))


def _check_arguments(
    instance: object, seed: object, target: object, clock: object, threads: object
) -> None:
    if not isinstance(instance, Instance):
        raise InputError(
            f"solve needs an Instance, not {type(instance).__name__}: "
            "use eax.read, Instance.from_points or Instance.from_matrix."
        )
    if not _is_whole(seed, 0, math.inf):
        raise InputError(f"seed must be a whole number from 0 up, not {seed!r}.")
    if not _is_whole(threads, 1, MAX_THREADS):
        raise InputError(
            f"threads must be a whole number from 1 to {MAX_THREADS}, not {threads!r}."
        )
    if clock not in get_args(Clock):
        raise InputError(f"clock must be 'cpu', 'work' or 'wall', not {clock!r}.")
    if target is not None and not isinstance(target, Real):
        raise InputError(f"target must be a length, not {target!r}.")


def _is_whole(value: object, low: int, high: float) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool) and low <= int(value) <= high


def _with_ends(instance: Instance, is_open: bool, first: int | None, last: int | None) -> Instance:
    """An instance that is a path already keeps the ends that are not given."""
    if first is None and last is None and (instance.path is not None or not is_open):
        return instance
    own = instance.path or PathEnds()
    return instance.as_path(
        own.first if first is None else first, own.last if last is None else last
    )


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
        threads=driver.threads,
        config=driver.config,
        trace=tuple(driver.trace),
        late=driver.clocks.late(),
        bound=_unrounded(driver.instance, driver.bound),
        proved=driver.proved,
    )


def _unrounded(instance: Instance, bound: float) -> float | None:
    """At a scale of 1 the rounded distances are the problem, as in TSPLIB."""
    if math.isinf(bound):
        return None
    return bound if instance.scale == 1 else max(bound - instance.length_error, 0.0)
