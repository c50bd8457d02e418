"""A lane's jobs, done in slices that can stop and go on anywhere."""

from eax.kernel.jit import inline
from eax.kernel.lane import COUNT, CROSS, JOB_SIZE, MAKE, Job, Lane
from eax.kernel.memory import borrow, tail
from eax.kernel.meter import START_CITY, TICKS, charge
from eax.kernel.multi_crossover import cross_many
from eax.kernel.patchwork import patchwork_order
from eax.kernel.tally import count_tally, note_edge
from eax.kernel.three_opt import begin_queue, improve_queued
from eax.kernel.tours import index_tour, tour_of
from eax.kernel.two_level import store


@inline
def _make_order(lane: Lane, job: Job, until: int) -> bool:
    """Go on with a new tour until its order is written (True) or the meter reads `until`."""
    tour, search = tour_of(lane.population, job.a), lane.three_opt
    if not lane.state.busy:
        lane.state.busy = 1
        guide = tour_of(lane.population, job.b).order
        patchwork_order(lane.patchwork, tour.order, guide, lane.geometry, lane.rng, lane.meter)
        begin_queue(search, tour.order, lane.rng)
        for city in range(lane.geometry.cities):  # along the curve, which suits the cache
            search.queue[city] = city
    if not improve_queued(search, lane.geometry, lane.meter, until):
        return False
    store(search.tour, tour.order)
    return True


@inline
def _index(lane: Lane, job: Job) -> None:
    tour, cities = tour_of(lane.population, job.a), lane.geometry.cities
    lane.population.lengths[job.a] = index_tour(tour, lane.geometry)
    if job.member:
        for edge in range(cities):
            note_edge(lane.tally, tour.order[edge], tour.order[edge + 1], 1)
    charge(lane.meter, START_CITY, 3 * cities)


@inline
def _work_on(lane: Lane, job: Job, until: int) -> bool:
    if job.task == CROSS:
        return cross_many(lane, job, until)
    if job.task == COUNT:
        return count_tally(lane.tally, lane.frequencies, lane.meter, until)
    if job.task == MAKE and not _make_order(lane, job, until):
        return False
    _index(lane, job)
    return True


def do_jobs(arrays: Lane, until: int) -> None:
    """Work until all jobs are done or the meter reads `until`.

    Where the slices begin and end has no effect on the result.
    """
    lane = borrow(arrays)
    state = lane.state
    while state.done < state.jobs and lane.meter[TICKS] < until:
        row = tail(lane.jobs, JOB_SIZE * state.done)
        job = Job(row[0], row[1], row[2], row[3] != 0, row[4], row[5], row[6])
        if not _work_on(lane, job, until):
            break
        state.done, state.busy = state.done + 1, 0
