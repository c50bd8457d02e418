"""How well the work clock tracks CPU time in chained Lin-Kernighan, up to 100,000 cities.

    python benchmarks/solver/chain_clock.py            check the weights in eax.kernel.meter
    python benchmarks/solver/chain_clock.py --fit      propose new ones, from other draws

Each draw runs random settings on a generated instance, through its first descent and a fifth of a
nominal second of kicks. A nominal second is what it is for EAX: a reference run of fixed work is
timed beside each draw, and divided out.
"""

import time

import numpy as np
from common import measure, parser_for, print_table
from scipy.optimize import lsq_linear
from work_clock import FIT_RANGE, REFERENCE_WORK, reference_seconds, spread_row

from eax.engine.improve.chained import ChainedSearch, ChainSettings, compile_chained
from eax.engine.prepare.layout import layout_of
from eax.kernel.attempt import NO_TOUR
from eax.kernel.meter import COSTS, TICKS, TICKS_PER_SECOND
from eax.problem.instance import Instance
from eaxtune.instances.generators import generate

KINDS = ("uniform", "clustered", "drilling")
SIZES = (1000, 10_000, 30_000, 100_000)
_LOWEST, _HIGHEST = ChainSettings(3, 5, 10, 16, 8), ChainSettings(10, 60, 500, 400, 60)
_PHASE_ENDS = (
    lambda search, _: search.length < NO_TOUR,
    lambda search, _: search.candidates,
    lambda search, _: search.descended,
    lambda _, ticks: ticks > TICKS_PER_SECOND // 5,
)


def time_draw(instance: Instance, seed: int) -> list[dict]:
    """The counts and nominal seconds of each phase: first tour, candidates, descent and kicks."""
    compile_chained()
    logs = np.random.default_rng(seed).uniform(np.log(_LOWEST), np.log(_HIGHEST))
    settings = ChainSettings(*map(round, np.exp(logs)))
    search = ChainedSearch(layout_of(instance, narrow=True).geometry, settings, seed)
    phases, reference = [], reference_seconds()
    for has_ended in _PHASE_ENDS:
        before, began = search.meter.copy(), time.thread_time()
        while not has_ended(search, search.ticks - before[TICKS]):
            search.advance(search.ticks + 1)
        spent, earlier, reference = time.thread_time() - began, reference, reference_seconds()
        seconds = spent * REFERENCE_WORK * 2 / (earlier + reference)
        phases.append(
            {"counts": (search.meter - before)[: len(COSTS)].tolist(), "seconds": seconds}
        )
    return phases


def main() -> None:
    parser = parser_for("chain-clock", __doc__)
    parser.add_argument("--draws", type=int, default=48)
    parser.add_argument("--fit", action="store_true")
    arguments = parser.parse_args()

    seeds = range(arguments.fit * arguments.draws, (arguments.fit + 1) * arguments.draws)
    instances = [generate(kind, cities, seeds[0]) for kind in KINDS for cities in SIZES]
    calls = {str(i): (instances[i % len(instances)], i) for i in seeds}
    draws = list(measure(arguments, time_draw, calls).values())
    counts, seconds = (
        np.array([[p[key] for p in d] for d in draws]) for key in ("counts", "seconds")
    )
    weights, used = np.array(list(COSTS.values()), float), counts.any(axis=(0, 1))
    if arguments.fit:
        shares = (counts * weights / seconds[..., None] / TICKS_PER_SECOND).reshape(-1, len(COSTS))
        weights[used] *= lsq_linear(shares[:, used], np.ones(len(shares)), bounds=FIT_RANGE).x
        print(
            {
                name: round(w)
                for name, w, is_used in zip(COSTS, weights, used, strict=True)
                if is_used
            }
        )
    ratios = seconds.sum(axis=1) / (counts.sum(axis=1) @ weights / TICKS_PER_SECOND)
    cities = np.array([call[0].cities for call in calls.values()])
    rows = [spread_row(f"{n} cities", ratios[cities == n], 1) for n in SIZES]
    rows += [spread_row("All", ratios, 1)]
    print_table(["", "Draws", "Within 15%", "5th percentile", "Median", "95th percentile"], rows)


if __name__ == "__main__":
    main()
