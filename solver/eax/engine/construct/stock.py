"""A stock of tours by Lin-Kernighan, from which one population after another is drawn.

Each begins as Christofides' tour of a shaken tree under the ascent's penalties, which shows the
ways between clusters that tours from nearest neighbours seldom take. Its descent has the candidates
of the ascent. Its kicks have the edges of other tours, which are fewer and lack less.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from eax.engine.construct.christofides import christofides_order
from eax.engine.construct.greedy import greedy_order
from eax.engine.construct.variants import Blueprint
from eax.engine.prepare.candidates import (
    choose_candidates,
    common_candidates,
    edges_of,
    near_graph,
    shaken_tree,
)
from eax.engine.stepwise import Steps, call
from eax.kernel.attempt import RunState
from eax.kernel.candidates import Candidates
from eax.kernel.chain import KICKING, ChainLimits, advance_chain, new_chain
from eax.kernel.distance import Geometry
from eax.kernel.graph import add_tour_edges
from eax.kernel.greedy import order_length
from eax.kernel.memory import Span
from eax.kernel.meter import TICKS, TICKS_PER_SECOND
from eax.kernel.ports import order_of
from eax.parameters import LinKernighanValues, TourPoolValues

_MICROSECOND = TICKS_PER_SECOND // 10**6
_QUICK = ChainLimits(depth=12, patience=20, kick_reach=32)
_SAMPLE = 24
"""The tours of the stock that have a say in the common candidates."""
_DESCENT_STEP, _KICK_STEP = 200 * _MICROSECOND, 1000 * _MICROSECOND
_TOUR_TICKS, _TOUR_TICKS_PER_CITY = 700 * _MICROSECOND, 20_000
_CHAIN_TICKS, _CHAIN_TICKS_PER_CITY = 130 * _MICROSECOND, 5000
"""For the work between the kernels."""


class Found(NamedTuple):
    """A tour."""

    length: int
    order: Span


def sample(orders: Sequence[Span], count: int, rng: np.random.Generator) -> list[Span]:
    """So many of them at random, or all."""
    return [orders[index] for index in rng.permutation(len(orders))[:count]]


class Stock:
    """It works on the meter of `run`. `report` hears of each tour that a step has left."""

    def __init__(
        self,
        blueprint: Blueprint,
        config: TourPoolValues,
        run: RunState,
        rng: np.random.Generator,
        report: Callable[[int, Callable[[], Span]], None],
    ) -> None:
        self._blueprint, self._config, self._run = blueprint, config, run
        self._rng, self._report = rng, report
        self._orders: list[Span] = []
        self._common = blueprint.candidates
        self.descended = False

    def draw(self, count: int, results: Sequence[Span]) -> Steps[list[Span]]:
        """So many tours, of which some are new. The `results` so far add to the candidates."""
        config, geometry = self._config, self._blueprint.geometry
        old = sample(self._orders, int(count * (1 - config.stock_renewal)), self._rng)
        new = []
        for _ in range(count - len(old)):
            new.append((yield from self._descended()))
        yield from self.learn([*new[:_SAMPLE], *results])
        if ticks := config.stock_kicks * _MICROSECOND * geometry.cities:
            for index, order in enumerate(new):
                new[index] = (yield from self._improve(order, self._common, _QUICK, ticks)).order
        self._orders = [*self._orders, *new][-max(2 * count, _SAMPLE) :]
        return old + new

    def learn(self, orders: Sequence[Span]) -> Steps[None]:
        """Make the common candidates anew, from these tours and some of the stock."""
        yield
        geometry, _, candidates = self._blueprint
        orders = [*orders, *sample(self._orders, _SAMPLE, self._rng)]
        self._common = common_candidates(geometry, candidates, orders, self._run.meter)

    def polish(self, order: Span, ticks: float, *, common: bool = True) -> Steps[Found]:
        """Descend and kick, with the common candidates or the ascent's. Ties are accepted."""
        config = self._config
        limits = ChainLimits(config.lk_depth, config.lk_patience, config.kick_reach)
        candidates = self._common if common else self._blueprint.candidates
        return (yield from self._improve(order, candidates, limits, ticks))

    def _descended(self) -> Steps[Span]:
        (geometry, edges, candidates), meter = self._blueprint, self._run.meter
        tree = yield from shaken_tree(geometry, edges, candidates.penalty, self._rng, meter)
        order = yield from christofides_order(geometry, tree, meter)
        meter[TICKS] += _TOUR_TICKS + _TOUR_TICKS_PER_CITY * geometry.cities
        return (yield from self._improve(order, candidates, _QUICK, 0)).order

    def _improve(
        self, order: Span, candidates: Candidates, limits: ChainLimits, ticks: float
    ) -> Steps[Found]:
        geometry, run, meter = self._blueprint.geometry, self._run, self._run.meter
        yield
        chain = new_chain(geometry, candidates, limits, order, run.rng, meter)
        chain.state.length = call(order_length, (geometry, order), meter)
        meter[TICKS] += _CHAIN_TICKS + _CHAIN_TICKS_PER_CITY * geometry.cities
        left = int(ticks)
        while (descending := chain.state.stage != KICKING) or left > 0:
            began, step = int(meter[TICKS]), _DESCENT_STEP if descending else min(left, _KICK_STEP)
            call(advance_chain, chain, began + step, int(run.state.target))
            left -= 0 if descending else int(meter[TICKS]) - began
            self._report(int(chain.state.length), lambda: order_of(chain.tour))
            yield
        self.descended = True
        return Found(int(chain.state.length), order_of(chain.tour))


def make_blueprint(
    geometry: Geometry,
    config: LinKernighanValues,
    meter: Span,
    report: Callable[[int, Callable[[], Span]], None],
) -> Steps[Blueprint]:
    """The ascent's edges and candidates. `report` hears of the greedy tour, which comes first."""
    graph = yield from near_graph(geometry, meter)
    order = yield from greedy_order(geometry, edges_of(graph), meter)
    call(add_tour_edges, (graph, geometry, order), meter)
    report(call(order_length, (geometry, order), meter), lambda: order)
    yield
    edges, width = edges_of(graph), config.lk_candidates
    candidates, _ = yield from choose_candidates(geometry, edges, width, config.ascent, meter)
    return Blueprint(geometry, edges, candidates)
