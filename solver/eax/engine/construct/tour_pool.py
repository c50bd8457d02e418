"""A pool of tours by Lin-Kernighan, from which one population after another is drawn.

Each begins as a variant, whose descent has the candidates of the ascent. Its kicks have the edges
of other tours, which are fewer and lack less.
"""

from collections.abc import Sequence

import numpy as np

from eax.engine.construct.variants import CandidateGraph, Found, Report, improved, noisy_order
from eax.engine.prepare.candidates import common_candidates
from eax.engine.stepwise import Steps
from eax.kernel.attempt import RunState
from eax.kernel.candidates import Candidates
from eax.kernel.chain import ChainLimits
from eax.kernel.memory import Span
from eax.kernel.meter import TICKS_PER_SECOND
from eax.parameters import TourPoolValues

_MICROSECOND = TICKS_PER_SECOND // 10**6
_QUICK = ChainLimits(depth=12, patience=20, kick_reach=32)
_SAMPLE = 24
"""The tours of the pool that have a say in the common candidates."""


def sample(orders: Sequence[Span], count: int, rng: np.random.Generator) -> list[Span]:
    """So many of them at random, or all."""
    return [orders[index] for index in rng.permutation(len(orders))[:count]]


class TourPool:
    """It works on the meter of `run`. `report` hears of each tour that a step has left."""

    def __init__(
        self,
        graph: CandidateGraph,
        config: TourPoolValues,
        run: RunState,
        rng: np.random.Generator,
        report: Report,
    ) -> None:
        self._graph, self._config, self._run = graph, config, run
        self._rng, self._report = rng, report
        self._orders: list[Span] = []
        self._common = graph.candidates
        self.descended = False

    def draw(self, count: int, results: Sequence[Span]) -> Steps[list[Span]]:
        """So many tours, of which some are new. The `results` so far add to the candidates."""
        config, geometry = self._config, self._graph.geometry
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
        """Make the common candidates anew, from these tours and some of the pool."""
        yield
        geometry, candidates = self._graph.geometry, self._graph.candidates
        orders = [*orders, *sample(self._orders, _SAMPLE, self._rng)]
        self._common = common_candidates(geometry, candidates, orders, self._run.meter)

    def polish(self, order: Span, ticks: float, *, common: bool = True) -> Steps[Found]:
        """Descend and kick, with the common candidates or the ascent's. Ties are accepted."""
        config = self._config
        limits = ChainLimits(config.lk_depth, config.lk_patience, config.kick_reach)
        candidates = self._common if common else self._graph.candidates
        return (yield from self._improve(order, candidates, limits, ticks))

    def _descended(self) -> Steps[Span]:
        order = yield from noisy_order(self._graph, self._rng, self._run.meter)
        return (yield from self._improve(order, self._graph.candidates, _QUICK, 0)).order

    def _improve(
        self, order: Span, candidates: Candidates, limits: ChainLimits, ticks: float
    ) -> Steps[Found]:
        graph, run = self._graph._replace(candidates=candidates), self._run
        until = ticks, int(run.state.target)
        found = yield from improved(graph, order, limits, run.rng, run.meter, *until, self._report)
        self.descended = True
        return found
