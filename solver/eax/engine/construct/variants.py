"""Good tours that differ: Christofides' tour of a tree shaken by noise, after a brief descent.

A variant costs six times as much as a patchwork tour, and is within 1% of a first local optimum.
"""

from typing import NamedTuple

import numpy as np

from eax.engine.construct.christofides import christofides_order
from eax.engine.prepare.candidates import shaken_tree
from eax.engine.stepwise import Steps, call
from eax.kernel.attempt import NO_TOUR
from eax.kernel.candidates import Candidates
from eax.kernel.chain import KICKING, ChainLimits, advance_chain, new_chain
from eax.kernel.distance import Geometry
from eax.kernel.memory import Span
from eax.kernel.meter import TICKS, TICKS_PER_SECOND, new_meter
from eax.kernel.ports import order_of
from eax.kernel.rng import new_rng
from eax.kernel.spanning import Edges

_LIMITS = ChainLimits(depth=10, patience=5, kick_reach=1)
_TICKS_PER_CITY = 30_000
"""For the work between the kernels."""
_STEP = TICKS_PER_SECOND // 20_000


class Blueprint(NamedTuple):
    """What the ascent leaves, from which variants are made. Threads may share it."""

    geometry: Geometry
    edges: Edges
    candidates: Candidates


class Variant:
    """One tour in the making. `order` is None until it is done."""

    def __init__(self, blueprint: Blueprint, seed: int) -> None:
        self.order: Span | None = None
        self._meter = new_meter()
        self._steps = self._make(blueprint, seed)

    @property
    def ticks(self) -> int:
        """The work so far."""
        return int(self._meter[TICKS])

    def advance(self, until: int) -> None:
        """Work until the tour is done, or until about this many ticks."""
        while self.order is None and self.ticks < until:
            next(self._steps, None)

    def _make(self, blueprint: Blueprint, seed: int) -> Steps[None]:
        (geometry, edges, candidates), meter = blueprint, self._meter
        rng = np.random.default_rng(seed)
        tree = yield from shaken_tree(geometry, edges, candidates.penalty, rng, meter)
        order = yield from christofides_order(geometry, tree, meter)
        meter[TICKS] += _TICKS_PER_CITY * geometry.cities
        chain = new_chain(geometry, candidates, _LIMITS, order, new_rng(seed), meter)
        while chain.state.stage != KICKING:
            yield
            call(advance_chain, chain, self.ticks + max(_STEP, self.ticks // 50), -NO_TOUR)
        self.order = order_of(chain.tour)
