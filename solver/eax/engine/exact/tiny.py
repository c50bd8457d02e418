"""The optimal tour of a tiny instance, sooner than a search could be set up."""

from functools import cache

import numpy as np

from eax.engine.clocks import StoppingRule
from eax.engine.exact.dense import table_of
from eax.engine.stepwise import call
from eax.kernel.subsets import shortest_ring
from eax.problem.constraints import Rows, tour_from_ring
from eax.problem.instance import Instance

_AMPLE_SECONDS = 0.1
_QUICK_SECONDS = 6e-4
"""No search takes less. It is the work for 13 cities."""
_LARGEST = 19
"""Cities, with a path's hub. Their table takes 40 MB."""
_FIXED_BONUS = 2.0**46
"""More than any tiny tour's length, and small enough that sums stay exact."""
_SECONDS, _SECONDS_PER_STEP = 1e-4, 0.5e-9


def seconds_for(instance: Instance) -> float:
    """The work of `optimal_tour`; infinite if the instance is too large for it."""
    size = instance.cities + (instance.path is not None)
    return _SECONDS + _SECONDS_PER_STEP * 2 ** (size - 1) * size**2 if size <= _LARGEST else np.inf


def suits(instance: Instance, rule: StoppingRule, bounded: bool, *, is_default: bool) -> bool:
    """Whether to run it in place of a search.

    A configuration of the user's own is run as it is, unless it would only use up a cutoff.
    """
    if bounded or (rule.cutoff is not None and rule.target is None):
        limit = min(rule.wall_limit, _AMPLE_SECONDS if rule.cutoff is None else rule.cutoff)
        return seconds_for(instance) <= max(limit / 4, _QUICK_SECONDS)
    return is_default and seconds_for(instance) <= _QUICK_SECONDS


def optimal_tour(instance: Instance) -> Rows | None:
    """None if every tour needs a missing road."""
    costs, fixed = table_of(instance)
    size = len(costs)
    if size == 1:
        return np.zeros(1, np.int64)
    if len(fixed):
        steps = fixed if instance.asymmetric else np.concatenate([fixed, fixed[:, ::-1]])
        costs[tuple(steps.T)] -= _FIXED_BONUS
    table, ring = np.empty((size - 1) << (size - 1)), np.empty(size, np.int64)
    cost = call(shortest_ring, (costs.T.ravel(), table, ring), size)
    if cost >= (1 - len(fixed)) * _FIXED_BONUS - _FIXED_BONUS / 2:
        return None
    return tour_from_ring(ring, instance.path, directed=instance.asymmetric)


@cache
def load_tiny() -> None:
    """Compile the kernel, or load it."""
    call(shortest_ring, (np.zeros(4), np.zeros(2), np.zeros(2, np.int64)), 2)
