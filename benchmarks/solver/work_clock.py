"""How well the work clock tracks CPU time over random configurations of the full space.

    python benchmarks/solver/work_clock.py            check the weights in eax.kernel.meter
    python benchmarks/solver/work_clock.py --fit      propose new ones, from other draws

Each draw runs one attempt, or its first `--seconds` of work, on a generated instance of 500 to
2,000 cities. A run of fixed work is timed after every few slices, and each draw's time is divided
by it: that removes the drift in the machine's speed, which is no fault of the clock.
"""

import time

import numpy as np
from common import KINDS, measure, parser_for, print_table
from scipy.optimize import lsq_linear

import eax
from eax.engine.improve.attempts import EaxSearch
from eax.engine.prepare.layout import layout_of
from eax.kernel.meter import COSTS, TICKS_PER_SECOND
from eaxtune.instances.generators import generate
from eaxtune.scenario.space import load_space

SIZES = (500, 1000, 1500, 2000)
TOLERANCE = 0.15
FIT_RANGE = (0.5, 4)
"""No weight may drop to zero: a tuner would exploit it."""
REFERENCE_WORK = 0.006
_SLICE = TICKS_PER_SECOND // 25
_REFERENCE = generate("uniform", 300, seed=0)


def reference_seconds() -> float:
    """The CPU time of `REFERENCE_WORK` nominal seconds of EAX, now."""
    return eax.solve(
        _REFERENCE, eax.Config(population=20), cutoff=REFERENCE_WORK, clock="work"
    ).seconds


def time_draw(instance: eax.Instance, config: eax.Config, seed: int, seconds: float) -> dict:
    """A draw's operation counts and CPU time, and the mean time of the reference beside it."""
    geometry, references = layout_of(instance).geometry, [reference_seconds()]
    began = time.thread_time()
    search = EaxSearch(geometry, config, seed)
    spent = time.thread_time() - began
    while not search.attempt_ended and search.ticks < seconds * TICKS_PER_SECOND:
        began = time.thread_time()
        search.advance(search.ticks + _SLICE)
        spent += time.thread_time() - began
        references.append(reference_seconds())
    counts = search.run.meter[: len(COSTS)].tolist()
    return {"counts": counts, "seconds": spent, "reference": float(np.mean(references))}


def spread_row(name: str, ratios: np.ndarray, scale: float) -> list[object]:
    """How far CPU time over work lies from `scale`."""
    low, middle, high = np.quantile(ratios / scale, [0.05, 0.5, 0.95])
    share = np.mean(np.abs(ratios / scale - 1) <= TOLERANCE)
    return [name, len(ratios), f"{share:.0%}", f"{low:.2f}", f"{middle:.2f}", f"{high:.2f}"]


def main() -> None:
    parser = parser_for("work-clock", __doc__)
    parser.add_argument("--draws", type=int, default=160)
    parser.add_argument("--seconds", type=float, default=1.0)
    parser.add_argument("--fit", action="store_true")
    arguments = parser.parse_args()

    seed = int(arguments.fit)
    configs = load_space("full", eax.Config()).sample(arguments.draws, seed)
    instances = [generate(kind, cities, seed) for kind in KINDS for cities in SIZES]
    calls = {
        f"{seed} {i} {arguments.seconds}": (instances[i % len(instances)], c, i, arguments.seconds)
        for i, c in enumerate(configs)
    }
    draws = list(measure(arguments, time_draw, calls).values())
    counts, raw, references = (
        np.array([draw[key] for draw in draws]) for key in ("counts", "seconds", "reference")
    )
    steady = raw * np.median(references) / references
    weights = np.array(list(COSTS.values()), float)
    if arguments.fit:
        shares = counts * weights / steady[:, None] / TICKS_PER_SECOND
        weights *= lsq_linear(shares, np.ones(len(draws)), bounds=FIT_RANGE).x
        print(dict(zip(COSTS, map(round, weights), strict=True)))
    work = counts @ weights / TICKS_PER_SECOND
    cities = np.array([call[0].cities for call in calls.values()])
    scale = float(np.median(steady / work))
    rows = [spread_row(f"{n} cities", (steady / work)[cities == n], scale) for n in SIZES]
    rows += [spread_row("All", steady / work, scale)]
    rows += [spread_row("All, drift left in", raw / work, float(np.median(raw / work)))]
    print_table(["", "Draws", "Within 15%", "5th percentile", "Median", "95th percentile"], rows)
    print(f"One nominal second took {scale:.2f} s of CPU time.")


if __name__ == "__main__":
    main()
