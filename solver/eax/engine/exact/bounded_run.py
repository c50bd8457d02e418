"""A run with a lower bound: first the bound, then the search, then the proof if it is wanted."""

import math
import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from eax.engine.clocks import Clock, StoppingRule
from eax.engine.driver import Callback, Driver
from eax.engine.exact.branch_and_cut import BranchAndCut
from eax.engine.exact.cuts import Support
from eax.engine.exact.dense import nodes_of
from eax.engine.exact.tree_bound import tree_bound
from eax.engine.prepare.layout import curve_of
from eax.engine.prepare.penalty import penalized
from eax.engine.stepwise import finished
from eax.errors import NoTourError
from eax.kernel.meter import TICKS_PER_SECOND
from eax.problem.instance import Instance
from eax.problem.roads import no_order
from eax.result import Stop

MOST_NODES = 2500
"""The relaxation keeps tables of all pairs. Larger instances get the tree's bound, and no proof."""
_MOST_RELAXING = 30.0
_SEARCH_SECONDS, _SEARCH_SECONDS_PER_PAIR = 0.02, 4e-6
"""The search before a proof, which takes no more than a third of the cutoff."""


def bounded_run(
    instance: Instance,
    rule: StoppingRule,
    driver_for: Callable[[StoppingRule], Driver],
    callback: Callback | None,
    *,
    prove: bool,
) -> Driver:
    """The finished driver. The bound counts as set-up, and takes at most half of a wall limit."""
    latest = time.monotonic() + rule.wall_limit / 2
    if nodes_of(instance) > MOST_NODES:
        driver = driver_for(rule)
        drivable = penalized(instance, strict=False).instance
        if not curve_of(drivable).trivial:
            driver.raise_bound(tree_bound(drivable, rule.wall_limit / 2))
        driver.run(callback)
        return driver
    proof = BranchAndCut(instance, curve_of(instance).tour())
    for _ in proof.relax():
        if proof.work > _MOST_RELAXING or time.monotonic() > latest:
            proof.price()
            break
    if math.isinf(proof.bound):
        raise no_order(instance)
    driver = driver_for(_before_proof(rule, nodes_of(instance)) if prove else rule)
    driver.raise_bound(proof.bound)
    try:
        driver.run(callback)
    except NoTourError as error:
        if error.proved or not prove:
            raise
    if prove and not driver.proved and driver.stopped not in ("callback", "interrupt"):
        driver.clocks = driver.clocks.under(rule)
        driver.stopped = _prove(driver, proof, callback)
        if math.isinf(proof.bound):
            raise no_order(instance)
        driver.check_tour()
    return driver


def _before_proof(rule: StoppingRule, nodes: int) -> StoppingRule:
    seconds = _SEARCH_SECONDS + _SEARCH_SECONDS_PER_PAIR * nodes**2
    if rule.cutoff is not None and seconds > rule.cutoff / 3:
        return replace(rule, cutoff=rule.cutoff / 3)
    clock: Clock = "cpu" if math.isfinite(rule.wall_limit) else "work"
    return replace(rule, cutoff=seconds, clock=clock, time_limit=rule.wall_limit)


def _prove(driver: Driver, proof: BranchAndCut, callback: Callback | None) -> Stop:
    clocks = driver.clocks
    steps = proof.prove(driver.tour() if math.isfinite(driver.progress().length) else None)
    stop, offered = clocks.limit_passed(), None
    try:
        while stop is None:
            work, cpu, wall = proof.work, time.thread_time(), time.monotonic()
            has_ended = next(steps, True)
            ticks = round((proof.work - work) * TICKS_PER_SECOND)
            clocks.add(ticks, time.thread_time() - cpu, time.monotonic() - wall)
            if proof.tour is not None and proof.tour is not offered:
                driver.offer(offered := proof.tour)
            driver.raise_bound(proof.bound)
            if has_ended:
                return "proved" if driver.proved else "attempt"
            is_called_off = callback is not None and callback(driver.progress())
            stop = clocks.limit_passed() or ("callback" if is_called_off else None)
    except KeyboardInterrupt:
        return "interrupt"
    proof.price()
    driver.raise_bound(proof.bound)
    return stop


def load_bounds() -> None:
    """Compile the kernels of both kinds of bound, or load them."""
    grid = Instance.from_points([(100 * (i % 5), 100 * (i // 5)) for i in range(20)])
    tree_bound(grid, 0)
    Support(2, np.array([0]), np.array([1]), np.ones(1)).cuts_below(2)
    finished(BranchAndCut(grid, np.arange(20)).relax())
