"""An attempt of EAX whose cost is linear in the cities, and which ends when its time does.

Beside the population stands the incumbent, which begins as the best tour known and takes whatever
shortens it from the others. So there is a good tour long before the population has converged.
"""

import itertools
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from eax.engine.construct.variants import CandidateGraph
from eax.engine.improve.lanes import Lanes
from eax.engine.stepwise import Steps
from eax.engine.threads import Threads
from eax.engine.timeline import Allowance, Timeline
from eax.kernel.distance import Geometry
from eax.kernel.lane import CROSS, INDEX, MAKE, Job
from eax.parameters import TimedAttemptValues
from eax.problem.constraints import Rows

_INCUMBENT = 0
_FEWEST_TOURS = 4
_MERGE_SPAN = 20
_MERGE_REACH = 2000
_MERGE_GENERATIONS = 2
"""The last merge costs about as much as this many generations."""
_PATIENCE = 6
"""The generations without a new best after which an attempt ends."""
_STAGE_TWO_SPAN = 300
_STAGE_TWO_EVERY = 2
_WITH_VARIANTS: dict[str, Any] = {"first_tours_share": 0.6, "stage1_generations": 5}
"""Variants cost more than patchwork tours, and leave stage I little to do."""


class TimedAttempt:
    """`report` hears of each tour shorter than `order`: by how much, and its order.

    The tours are the incumbent, a spare for each further thread, and then the population. With a
    `graph`, that consists of variants.
    """

    def __init__(
        self,
        geometry: Geometry,
        order: Rows,
        config: TimedAttemptValues,
        most_tours: int,
        rng: np.random.Generator,
        threads: Threads,
        timeline: Timeline,
        report: Callable[[int, Rows], None],
        graph: CandidateGraph | None = None,
    ) -> None:
        if graph:
            config = replace(config, **_WITH_VARIANTS)
        self._graph = graph
        self._cities, self._config, self._rng = geometry.cities, config, rng
        self._timeline, self._report = timeline, report
        self._room = threads.count + max(most_tours // 2 * 2, _FEWEST_TOURS)
        self._lanes = Lanes(geometry, config, self._room, rng, threads, timeline)
        self._members = range(threads.count, threads.count + 1)
        self._lanes.orders[_INCUMBENT] = self._lanes.orders[self._members[0]] = order
        self._first_length = self._reported = 0
        self.generations = 0

    def steps(self, allowance: Allowance) -> Steps[None]:
        """The whole attempt."""
        yield from self._make_population(allowance)
        yield from self._evolve(allowance)
        yield from self._merge()

    def _make_population(self, allowance: Allowance) -> Steps[None]:
        """Add tours for a share of the time. Half of them and the incumbent fill all lanes."""
        lanes, first = self._lanes, self._members[0]
        jobs = [Job(INDEX, _INCUMBENT), Job(INDEX, first, member=self._cares_for_diversity)]
        yield from lanes.share(jobs)
        self._first_length = self._reported = int(lanes.lengths[_INCUMBENT])
        for size in itertools.count(2 * lanes.count - 2, 2 * lanes.count):
            new = range(self._members.stop, min(first + max(size, _FEWEST_TOURS), self._room))
            if self._graph:
                seeds = self._rng.integers(2**63, size=len(new)).tolist()
                yield from lanes.make_variants(self._graph, new, seeds)
            task = INDEX if self._graph else MAKE
            yield from lanes.share(
                [Job(task, a, _INCUMBENT, self._cares_for_diversity) for a in new]
            )
            self._members = range(first, new.stop)
            out_of_time = allowance.spent >= self._config.first_tours_share * allowance.total
            if out_of_time or new.stop == self._room:
                break
        lanes.set_members(len(self._members))

    def _evolve(self, allowance: Allowance) -> Steps[None]:
        config, best, stalled = self._config, self._first_length, 0
        while True:
            began, later = self._timeline.ticks, self.generations - config.stage1_generations
            yield from self._generation(later >= 0 and later % _STAGE_TWO_EVERY == 0)
            self.generations += 1
            lengths = self._lanes.lengths[self._members]
            stalled = stalled + 1 if later >= 0 and lengths.min() >= best else 0
            best = lengths.min()
            reserve = _MERGE_GENERATIONS * (self._timeline.ticks - began)
            if stalled >= _PATIENCE or lengths.max() == best or allowance.left < reserve:
                return

    def _generation(self, stage_two: bool) -> Steps[None]:
        """Every other tour of a random ring is crossed with the next, and then the rest are."""
        ring = self._rng.permutation(self._members).tolist()
        evens, odds = ring[::2], ring[1::2]
        breeding, merging = self._breeding(stage_two), self._merging(stage_two)
        for receivers, donors in ((evens, odds), (odds, evens[1:] + evens[:1])):
            jobs = [breeding._replace(a=a, b=b) for a, b in zip(receivers, donors, strict=True)]
            yield from self._lanes.share([*jobs, merging._replace(a=_INCUMBENT, b=donors[0])])
            self._report_best()

    def _merge(self) -> Steps[None]:
        """The best tour takes what it can from all others, with a copy of it for each thread."""
        lanes = self._lanes
        for stage_two in (False, True):
            best, crossing = self._best(), self._merging(stage_two)
            donors = [tour for tour in (_INCUMBENT, *self._members) if tour != best]
            copies = range(1, min(lanes.count, len(donors) // 4))
            lanes.orders[copies] = lanes.orders[best]
            yield from lanes.share([Job(INDEX, copy) for copy in copies])
            receivers = [best, *copies]
            yield from lanes.work(
                [
                    [crossing._replace(a=a, b=b) for b in donors[lane :: len(receivers)]]
                    for lane, a in enumerate(receivers)
                ]
            )
            yield from lanes.work([[crossing._replace(a=best, b=copy) for copy in copies]])
            self._report_best()

    def _breeding(self, stage_two: bool) -> Job:
        config = self._config
        job = self._crossing(config.brood_span, config.repair_reach, stage_two)
        return job._replace(member=self._cares_for_diversity)

    def _merging(self, stage_two: bool) -> Job:
        return self._crossing(_MERGE_SPAN, _MERGE_REACH, stage_two)

    def _crossing(self, span: int, reach: int, stage_two: bool) -> Job:
        if not stage_two or self._config.stage2 == "off":
            return Job(CROSS, slots=max(self._cities // span, 1), reach=reach)
        offspring = self._config.offspring_stage2
        slots = min(max(self._cities // _STAGE_TWO_SPAN, 1), offspring)
        return Job(CROSS, slots=slots, offspring=offspring, reach=_MERGE_REACH)

    @property
    def _cares_for_diversity(self) -> bool:
        return self._config.brood_selection != "greedy"

    def _best(self) -> int:
        tours = [_INCUMBENT, *self._members]
        return tours[int(self._lanes.lengths[tours].argmin())]

    def _report_best(self) -> None:
        best = self._best()
        if (length := int(self._lanes.lengths[best])) < self._reported:
            self._reported = length
            self._report(self._first_length - length, self._lanes.orders[best].copy())
