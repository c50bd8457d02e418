"""Everything that one attempt works on, allocated before it starts."""

from typing import NamedTuple

import numpy as np

from eax.kernel.block2 import Block2, new_block2
from eax.kernel.census import CensusTable
from eax.kernel.check import Subtours, new_subtours
from eax.kernel.child import Child, new_child
from eax.kernel.cycles import Cycles, new_cycles
from eax.kernel.distance import Geometry
from eax.kernel.entropy import Frequencies, new_frequencies
from eax.kernel.memory import Record, Span, integers, record, record_type
from eax.kernel.meter import new_meter
from eax.kernel.repair import Repair, new_repair
from eax.kernel.rng import new_rng
from eax.kernel.selection import Champion, new_champion
from eax.kernel.three_opt import ThreeOpt, new_three_opt
from eax.kernel.tours import Population, new_population
from eax.kernel.two_opt import TwoOpt, new_two_opt

START, STAGE_ONE, STAGE_TWO, ENDED = range(4)
NO_TOUR = 1 << 62
LOG_SIZE = 256

_RUN = record_type("best target generations logged")
_ATTEMPT = record_type(
    "stage index busy counted children best generations stalled patience cycle row elites "
    "given unpolished fixed"
)


class CycleFilter(NamedTuple):
    """The types of AB-cycle that stage I admits."""

    side: int
    admitted: Span
    """A flag for each portals / 2 and subtours below `side`, then one for all larger types with
    several subtours."""


class RunState(NamedTuple):
    """What outlives a restart."""

    state: Record
    """The `best` length, the `target`, all `generations`, and the entries `logged`."""
    rng: Span
    meter: Span
    best_order: Span
    log: Span
    """Pairs of a reading of the meter and a new best length, until the caller collects them."""
    census: CensusTable


class Workspace(NamedTuple):
    """Scratch space for one pair of parents."""

    cycles: Cycles
    child: Child
    subtours: Subtours
    repair: Repair
    block2: Block2
    champion: Champion


class Attempt(NamedTuple):
    """One population on its way from `START` to `ENDED`."""

    state: Record
    """`index` is the tour being made or the pair being crossed, `busy` once that has begun, with
    edges `counted` or `children` made so far. The stage has run `generations`, the last `stalled`
    without a new `best`, and ends after `patience` of those. The champion has this `cycle` and
    this census `row`. The first `given` tours come from outside. Of those, the first `elites` have
    no say in when a stage ends, and the first `unpolished` have yet to see a local search. `fixed`
    is set after `START` if there are fixed edges."""
    geometry: Geometry
    parameters: Record
    cycle_filter: CycleFilter
    run: RunState
    population: Population
    frequencies: Frequencies
    two_opt: TwoOpt
    three_opt: ThreeOpt
    workspace: Workspace


def new_run_state(cities: int, seed: int, target: int | None, census: CensusTable) -> RunState:
    """A run that has found no tour yet."""
    state = record(_RUN)
    state.best = NO_TOUR
    state.target = -NO_TOUR if target is None else max(-NO_TOUR, min(target, NO_TOUR - 1))
    log = np.zeros(2 * LOG_SIZE, np.int64)
    return RunState(state, new_rng(seed), new_meter(), integers(cities), log, census)


def new_workspace(geometry: Geometry, neighbors: int) -> Workspace:
    """Room for any pair. It serves all attempts of a run."""
    cities = geometry.cities
    return Workspace(
        new_cycles(cities),
        new_child(cities),
        new_subtours(cities),
        new_repair(geometry, neighbors),
        new_block2(cities),
        new_champion(cities),
    )


def new_attempt(
    geometry: Geometry,
    parameters: Record,
    cycle_filter: CycleFilter,
    run: RunState,
    workspace: Workspace,
    size: int,
    rule: str,
) -> Attempt:
    """An attempt with `size` tours and this selection rule, which has not begun."""
    cities, state = geometry.cities, record(_ATTEMPT)
    state.best = NO_TOUR
    population, frequencies = new_population(size, cities), new_frequencies(size, cities, rule)
    two_opt = new_two_opt(cities)
    searches = two_opt, new_three_opt(two_opt.tour)
    return Attempt(
        state,
        geometry,
        parameters,
        cycle_filter,
        run,
        population,
        frequencies,
        *searches,
        workspace,
    )
