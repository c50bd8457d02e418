"""The search of `archive`: rounds of quick attempts, whose results are merged again and again.

A round's attempt begins from tours of the pool, and knows nothing of earlier results, so it can
end elsewhere. Its result is kicked, and merged with the best tour and some others of the archive.
The ascent misleads on some instances, so attempts of plain EAX take a share of the work.
"""

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from eax.engine.construct.tour_pool import TourPool, sample
from eax.engine.construct.variants import Found, candidate_graph
from eax.engine.improve.attempts import EaxSearch
from eax.engine.improve.elites import orders_of
from eax.engine.improve.partition_crossover import Partition
from eax.engine.population import population_size
from eax.engine.prepare.candidates import step_lengths
from eax.engine.prepare.places import Places
from eax.engine.search import Bests, Task
from eax.engine.stepwise import Steps
from eax.engine.strategies.archive import ArchiveValues
from eax.kernel.attempt import NO_TOUR
from eax.kernel.memory import Span
from eax.kernel.meter import TICKS, TICKS_PER_SECOND
from eax.problem.constraints import Rows

_POPULATION_EXPONENT = 0.5
_ROUNDS_BEFORE_PLAIN = 4
_PATIENCE = 3
_ARCHIVE_SIZE = 64
_LEADERS = 8
"""The shortest tours of the archive, which have a say in the candidates."""
_NEW_RESULT_SHARE = 0.6
"""Of the kicks on results, this share goes to the round's own and the rest to the best."""
_PARTITION_TICKS, _PARTITION_TICKS_PER_CITY = TICKS_PER_SECOND // 2500, 20_000
"""For the work between the kernels."""


class ArchiveSearch:
    """One thread's search. Without restarts it ends once a few rounds in a row gain nothing.

    Rounds and merges see one city for each place. Plain attempts see all, since with rounded
    distances the target may be met only by a tour that comes to a place twice. A `start_order` is
    the archive's first tour, and joins the first plain attempt.
    """

    def __init__(self, config: ArchiveValues, task: Task) -> None:
        geometry, seed, target, start_order = (
            task.geometry,
            task.seed,
            task.target,
            task.start_order,
        )
        self._config, self._rng = config, np.random.default_rng(seed)
        self._places = Places(task.instance)
        self._plain = EaxSearch(geometry, config, seed, target, start_order=start_order)
        target = None if target is None else target - self._places.extra
        self._eax = EaxSearch(self._places.geometry, config, int(self._rng.integers(2**63)), target)
        self._meter = self._eax.run.meter
        self._archive: dict[int, Span] = {}
        self._best = Found(NO_TOUR, np.arange(geometry.cities))
        self._found: Bests = []
        self._until = self.restarts = 0
        self._pool: TourPool | None = None
        self._steps = self._search(start_order, task.restarts)
        self.ended = False

    @property
    def ticks(self) -> int:
        """The work clock."""
        return self._eax.ticks + self._plain.ticks

    @property
    def length(self) -> int:
        """The best tour's, or `NO_TOUR`."""
        return self._best.length

    @property
    def improved(self) -> bool:
        """Whether the first tour has been through its descent."""
        return self._pool is not None and self._pool.descended

    @property
    def reached(self) -> bool:
        """Whether the best tour meets the target."""
        return bool(self.length <= self._plain.run.state.target)

    @property
    def generations(self) -> int:
        """Of all attempts and merges."""
        return self._eax.generations + self._plain.generations

    def order(self) -> Rows:
        """The best tour, once there is a `length`."""
        return self._best.order

    def advance(self, until: int, deadline: float = math.inf) -> Bests:
        self._until, self._found = until, []
        while self.ticks < until and not self.reached and not self.ended:
            self.ended = next(self._steps, True) is True
        return self._found

    def _search(self, start_order: Rows | None, restarts: bool) -> Steps[None]:
        config, geometry = self._config, self._places.geometry
        ascent = config.lk_candidates, lambda _: config.ascent
        graph = yield from candidate_graph(geometry, *ascent, self._meter, self._report)
        pool = self._pool = TourPool(graph, config, self._eax.run, self._rng, self._report)
        if start_order is not None:
            yield from self._merge((yield from pool.polish(self._places.reduced(start_order), 0)))
        sizes = replace(
            config,
            population=config.round_population,
            population_exponent=_POPULATION_EXPONENT,
            restart_growth=config.round_growth,
        )
        lengths = []
        for rounds in itertools.count():
            is_due = self._plain.ticks < config.plain_share * self.ticks
            if is_due and rounds >= _ROUNDS_BEFORE_PLAIN:
                yield from self._take(pool, self._plain_attempt(pool))
            size = population_size(sizes, geometry.cities, rounds)
            yield from self._take(pool, self._round(pool, size))
            lengths.append(self.length)
            if not restarts and lengths.count(self.length) > _PATIENCE:
                return

    def _take(self, pool: TourPool, attempt: Steps[Span]) -> Steps[None]:
        """Kick an attempt's result, merge it, and kick the best, with each kind of candidates."""
        began = self.ticks
        order = yield from attempt
        ticks = self._config.result_kicks * (self.ticks - began)
        yield from self._merge((yield from pool.polish(order, _NEW_RESULT_SHARE * ticks)))
        if self.restarts:
            ticks, common = (1 - _NEW_RESULT_SHARE) * ticks, self.restarts % 2 == 0
            self._keep((yield from pool.polish(self._ranked()[0], ticks, common=common)))
        self.restarts += 1

    def _round(self, pool: TourPool, size: int) -> Steps[Span]:
        count = max(round(self._config.stock_share * size), 1)
        orders = yield from pool.draw(count, self._ranked()[:_LEADERS])
        return (yield from self._evolve(orders, size)).order

    def _plain_attempt(self, pool: TourPool) -> Steps[Span]:
        plain = self._plain
        if plain.attempt_ended:
            if self._places.hides_cities:
                plain.elites.add(*self._best)
            plain.restart()
        yield from self._finish_attempt(plain, 0, np.copy)
        order = self._places.reduced(_shortest(plain).order)
        yield from pool.learn([order, *self._ranked()[:_LEADERS]])
        return order

    def _merge(self, new: Found) -> Steps[None]:
        if self._archive:
            best, *others = self._ranked()
            donors = [new.order, *sample(others, self._config.merge_size - 2, self._rng)]
            if self._config.merge == "gpx":
                merged = yield from self._cross_partitions(Found(min(self._archive), best), donors)
            else:
                merged = yield from self._evolve([*donors, best], len(donors) + 1)
            self._keep(merged)
        if new.length not in self._archive:
            self._keep(new)

    def _cross_partitions(self, best: Found, donors: Sequence[Span]) -> Steps[Found]:
        geometry, meter = self._places.geometry, self._meter
        for donor in donors:
            steps = (step_lengths(geometry, order, meter) for order in (best.order, donor))
            partition = Partition(best.order, donor, *steps)
            chosen = partition.best_choice()
            gain = int(partition.gains[list(chosen)].sum())
            best = Found(best.length - gain, partition.child(chosen))
            meter[TICKS] += _PARTITION_TICKS + _PARTITION_TICKS_PER_CITY * geometry.cities
            self._report(best.length, best.order.copy)
            yield
        return best

    def _evolve(self, orders: Sequence[Span], size: int) -> Steps[Found]:
        self._eax.restart_from(orders, size)
        yield from self._finish_attempt(self._eax, self._places.extra, self._places.expanded)
        return _shortest(self._eax)

    def _finish_attempt(
        self, search: EaxSearch, extra: int, to_whole: Callable[[Span], Span]
    ) -> Steps[None]:
        others = self.ticks - search.ticks
        yield
        while not search.attempt_ended:
            bests = search.advance(self._until - others)
            dated = [[ticks + others, length + extra] for ticks, length in bests]
            if shorter := [each for each in dated if each[1] < self.length]:
                self._found += shorter
                self._best = Found(shorter[-1][1], to_whole(search.order().copy()))
            yield

    def _keep(self, found: Found) -> None:
        """Tours of one length take each other's place, so the best drifts along a plateau."""
        self._archive[found.length] = found.order
        if len(self._archive) > _ARCHIVE_SIZE:
            del self._archive[max(self._archive)]

    def _ranked(self) -> list[Span]:
        return [self._archive[length] for length in sorted(self._archive)]

    def _report(self, length: int, order: Callable[[], Span]) -> None:
        if (length := length + self._places.extra) < self.length:
            self._best = Found(length, self._places.expanded(order()))
            self._found.append([self.ticks, length])


def _shortest(search: EaxSearch) -> Found:
    """The best tour of its attempt."""
    lengths = search.attempt.population.lengths
    return Found(int(lengths.min()), orders_of(search.attempt)[lengths.argmin()].copy())
