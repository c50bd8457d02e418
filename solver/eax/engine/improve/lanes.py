"""A population that several threads work on, in rounds of jobs."""

import math
from collections.abc import Sequence
from functools import cache, partial

import numpy as np
from numpy.typing import NDArray

from eax.engine.construct.variants import CandidateGraph, Variant
from eax.engine.prepare.layout import example_geometry
from eax.engine.stepwise import Steps, call
from eax.engine.threads import Threads
from eax.engine.timeline import Timeline
from eax.kernel.distance import Geometry
from eax.kernel.entropy import new_frequencies, with_population
from eax.kernel.jobs import do_jobs
from eax.kernel.lane import COUNT, MAKE, Job, Lane, new_lane
from eax.kernel.meter import TICKS, TICKS_PER_SECOND
from eax.kernel.parameters import parameter_record
from eax.kernel.tours import new_population
from eax.parameters import CrossoverValues, TimedAttemptValues

_ROUND_CITIES = 400_000
"""A lane's jobs in one round cover this many cities, which bounds its tally."""
_ROUND_TICKS = TICKS_PER_SECOND // 25_000
_JOB_TICKS = TICKS_PER_SECOND // 500_000
_LANE_TICKS, _LANE_TICKS_PER_CITY = TICKS_PER_SECOND // 5000, 5000


class Lanes:
    """Room for `size` tours, and a lane for each thread.

    A round takes as long on the work clock as its busiest lane. Its jobs see the edge frequencies
    as they were when it began, so the result does not depend on which thread is quicker.
    """

    def __init__(
        self,
        geometry: Geometry,
        config: TimedAttemptValues,
        size: int,
        rng: np.random.Generator,
        threads: Threads,
        timeline: Timeline,
    ) -> None:
        self._threads, self._timeline, self._selection = threads, timeline, config.brood_selection
        self.count, self._cost_percent = threads.count, _cost_percent(geometry.cities)
        self._jobs_per_round = min(max(_ROUND_CITIES // geometry.cities, 1), size)
        population = new_population(size, geometry.cities)
        self.lengths: NDArray[np.int64] = population.lengths
        self.orders: NDArray[np.int32] = population.tours.order.reshape(size, -1)[:, :-1]
        frequencies = new_frequencies(size, geometry.cities, config.brood_selection)
        shared = geometry, parameter_record(config, CrossoverValues), population, frequencies
        seeds = rng.integers(2**63, size=self.count).tolist()
        self._lanes = [new_lane(*shared, seed, self._jobs_per_round) for seed in seeds]
        timeline.ticks += self.count * (_LANE_TICKS + _LANE_TICKS_PER_CITY * geometry.cities)

    def set_members(self, members: int) -> None:
        """Measure diversity for a population of this many tours."""
        table = with_population(self._lanes[0].frequencies, members, self._selection)
        self._lanes = [lane._replace(frequencies=table) for lane in self._lanes]

    def make_variants(self, graph: CandidateGraph, tours: range, seeds: list[int]) -> Steps[None]:
        """Write the orders of these tours, one for each thread at a time."""
        timeline = self._timeline
        for first in range(0, len(tours), self.count):
            variants = [Variant(graph, seed) for seed in seeds[first : first + self.count]]
            began = timeline.ticks
            while busy := [variant for variant in variants if variant.order is None]:
                yield
                self._threads.run([partial(one.advance, timeline.until - began) for one in busy])
                timeline.ticks = began + max(variant.ticks for variant in variants)
            for tour, variant in zip(tours[first:], variants, strict=False):
                self.orders[tour] = np.asarray(variant.order)

    def share(self, jobs: Sequence[Job]) -> Steps[None]:
        """Do jobs of which none writes to a tour that another uses."""
        yield from self.work([jobs[lane :: self.count] for lane in range(self.count)])

    def work(self, queues: Sequence[Sequence[Job]]) -> Steps[None]:
        """Let each lane do its own queue of jobs, in order."""
        for first in range(0, max(map(len, queues)), self._jobs_per_round):
            parts = [queue[first : first + self._jobs_per_round] for queue in queues]
            yield from self._round(list(zip(self._lanes, parts, strict=False)))
            for lane in self._lanes:
                if lane.tally.state.noted:
                    yield from self._round([(lane, [Job(COUNT)])])

    def _round(self, shares: list[tuple[Lane, Sequence[Job]]]) -> Steps[None]:
        timeline = self._timeline
        timeline.ticks += sum(_ROUND_TICKS + _JOB_TICKS * len(jobs) for _, jobs in shares)
        for lane, jobs in shares:
            numbers = [number for job in jobs for number in job]
            lane.jobs[: len(numbers)] = numbers
            lane.state.jobs, lane.state.done = len(jobs), 0
            lane.meter[TICKS] = 0
        lanes, began = [lane for lane, _ in shares], timeline.ticks
        while busy := [lane for lane in lanes if lane.state.done < lane.state.jobs]:
            yield
            until = -((began - timeline.until) * 100 // self._cost_percent)
            self._threads.run([partial(call, do_jobs, lane, until) for lane in busy])
            busiest = max(int(lane.meter[TICKS]) for lane in lanes)
            timeline.ticks = began + busiest * self._cost_percent // 100


def _cost_percent(cities: int) -> int:
    """The meter's weights are those of tours that fit the cache. Larger ones cost more."""
    return 115 + min(math.isqrt(cities) // 8, 60)


@cache
def compile_lanes() -> None:
    """Compile the kernel, or load it, by a small job."""
    rng, timeline = np.random.default_rng(0), Timeline(until=TICKS_PER_SECOND)
    lanes = Lanes(example_geometry(), TimedAttemptValues(), 2, rng, Threads(1), timeline)
    lanes.orders[0] = range(lanes.orders.shape[1])
    list(lanes.share([Job(MAKE, 1, 0)]))
