"""How well the work clock tracks CPU time, over all strategies and kinds of instance.

    python benchmarks/solver/work_clock.py          check the weights in eax/engine/work_clock.toml
    python benchmarks/solver/work_clock.py --fit    fit them to other draws, and write that file

A draw is a whole call on a new instance, with random values of a strategy's parameters, to a target
or a deadline. A short run of fixed work is timed before, during and after it, and divided out: that
removes the drift in the machine's speed. Fit again after adding a strategy or changing a kernel.
"""

import gc
import math
import time
import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
import tomli_w
from common import parser_for, print_table
from scipy.optimize import lsq_linear

import eax
from eax.engine import work_clock
from eax.engine.strategies import STRATEGIES
from eax.engine.strategies.strategy import RunProfile
from eax.parameters import Parameter, Value, declared_in
from eaxtune.instances.generators import MATRIX_KINDS, generate

FAMILIES = ("plane", "other", "globe", "roads", "asymmetric", "plane", "asymmetric", "geo")
POINT_KINDS = ("uniform", "clustered", "drilling")
FEWEST, MOST_POINTS, MOST_ROWS = 40, 20_000, 1500
TOLERANCE = 1.25
RIDGE = 0.3
REFERENCE = generate("uniform", 300, seed=0)
STANDARD = "restarts", generate("uniform", 1000, seed=0)
"""Its rate is 1, which defines the nominal second."""


def reference_pace() -> float:
    """CPU seconds for each second of the meter's own in a fixed run, now."""
    result = eax.solve(REFERENCE, eax.Config(population=4, stagnation=300))
    return result.seconds / own_work("restarts", REFERENCE, result.work)


def own_work(strategy: str, instance: eax.Instance, work: float) -> float:
    return (work - work_clock.set_up(strategy, instance)) / work_clock.rate(strategy, instance)


def random_instance(family: str, rng: np.random.Generator) -> eax.Instance:
    is_matrix, seed = family in ("roads", "asymmetric"), int(rng.integers(2**31))
    most = MOST_ROWS if is_matrix else MOST_POINTS
    cities = round(math.exp(rng.uniform(math.log(FEWEST), math.log(most))))
    if is_matrix:
        kinds = [kind for kind in MATRIX_KINDS if (kind == "roads") == (family == "roads")]
        return generate(str(rng.choice(kinds)), cities, seed)
    plane = generate(str(rng.choice(POINT_KINDS)), cities, seed)
    if family in ("globe", "geo"):
        degrees = plane.points / 10**6 * (2 if family == "globe" else 60)
        return eax.Instance.from_points(degrees, "GEOM" if family == "globe" else "GEO", scale=1)
    if family == "other":
        metric = str(rng.choice(["CEIL_2D", "ATT", "MAN_2D", "path"]))
        return plane.as_path() if metric == "path" else replace(plane, metric=metric)
    return plane


def random_value(parameter: Parameter, rng: np.random.Generator) -> Value:
    if parameter.tuned is None:
        return str(rng.choice(parameter.choices)) if parameter.choices else parameter.vanilla
    lower, upper, is_log = parameter.tuned
    value = lower * (upper / lower) ** rng.random() if is_log else rng.uniform(lower, upper)
    return round(value) if isinstance(parameter.vanilla, int) else value


def time_draw(strategy: str, instance: eax.Instance, rng: np.random.Generator) -> dict | None:
    """Times are in seconds of the reference's meter. None if the strategy refuses the run."""
    declared = declared_in(STRATEGIES[strategy].values)
    values = {name: random_value(parameter, rng) for name, parameter in declared.items()}
    config = eax.Config(strategy=strategy).adapted(values)
    cutoff, target = 0.08 * max(instance.cities / 1000, 1) ** 0.7, rng.choice([None, 0])
    if STRATEGIES[strategy].refusal(config, RunProfile.of(instance, cutoff=cutoff)):
        return None
    paces, aside = [reference_pace()], 0.0

    def sample(state: eax.Progress) -> None:
        nonlocal aside
        began = time.thread_time()
        if state.seconds > 0.05 * len(paces):
            paces.append(reference_pace())
        aside += time.thread_time() - began

    fresh, began = replace(instance), time.thread_time()
    result = eax.solve(fresh, config, cutoff=cutoff, clock="work", target=target, callback=sample)
    whole, pace = time.thread_time() - began - aside, np.median([*paces, reference_pace()])
    return {
        "strategy": strategy,
        "kind": work_clock.kind_of(instance),
        "cities": instance.cities,
        "own": own_work(strategy, instance, result.work),
        "search": result.seconds / pace,
        "set_up": (whole - result.seconds) / pace,
        "work": result.work,
        "rate_terms": work_clock.rate_terms(strategy, instance),
        "set_up_terms": work_clock.set_up_terms(strategy, instance),
        "config": result.config.changes(),
        "restarts": result.restarts,
    }


def fit(draws: pd.DataFrame) -> dict[str, dict[str, float]]:
    """Rates by ridge regression on logarithms, in which a run that ended at once has little say.

    Set-up is all the time that the rates leave, fitted by relative error with no weight below 0.
    """
    terms = pd.DataFrame(list(draws.rate_terms)).fillna(0)
    logs, say = (
        np.log(draws.search / draws.own).to_numpy(),
        (draws.own / 0.03).clip(0, 1).to_numpy(),
    )
    mean = np.average(logs, weights=say)
    rows = np.r_[terms.to_numpy() * say[:, None], RIDGE * np.eye(terms.shape[1])]
    solved = np.linalg.lstsq(rows, np.r_[(logs - mean) * say, np.zeros(terms.shape[1])])[0]
    rate, searching = pd.Series(solved, terms.columns), np.exp(terms @ solved + mean) * draws.own
    standard = (rate * pd.Series(work_clock.rate_terms(*STANDARD))).sum()
    rate[list(STRATEGIES)] -= standard
    left = draws.set_up + (1 - say) * (draws.search - searching).clip(0)
    terms = pd.DataFrame(list(draws.set_up_terms)).fillna(0)
    shares = terms.to_numpy() / left.to_numpy()[:, None] * math.exp(standard + mean)
    set_up = pd.Series(lsq_linear(shares, np.ones(len(shares)), (0, np.inf)).x, terms.columns)
    tables = {"rate": rate.round(3), "set_up": set_up.round(5)}
    return {name: table[table != 0].sort_index().to_dict() for name, table in tables.items()}


def report(draws: pd.DataFrame) -> None:
    """CPU time of the whole call over its work, relative to the median draw."""
    ratios = (draws.search + draws.set_up) / draws.work
    ratios /= ratios.median()
    sizes = pd.cut(draws.cities, [0, 200, 2000, MOST_POINTS]).map("{0.left} to {0.right}".format)
    groups = [group for by in (draws.strategy, draws.kind, sizes) for group in ratios.groupby(by)]
    rows = [
        [name, len(own), f"{own.between(1 / TOLERANCE, TOLERANCE).mean():.0%}"]
        + [f"{value:.2f}" for value in own.quantile([0.05, 0.5, 0.95])]
        for name, own in [*groups, ("All", ratios)]
    ]
    print_table(["", "Draws", "Within 25%", "5th percentile", "Median", "95th percentile"], rows)


def main() -> None:
    parser = parser_for("work-clock", __doc__)
    parser.add_argument("--instances", type=int, default=96, help="each runs every strategy")
    parser.add_argument("--fit", action="store_true")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", eax.InputWarning)
    eax.warmup()
    gc.freeze()  # or a collection of all that is loaded falls into some draw
    rng, timed = np.random.default_rng(int(arguments.fit)), []
    for index in range(arguments.instances):
        instance = random_instance(FAMILIES[index % len(FAMILIES)], rng)
        gc.collect()
        timed += [time_draw(strategy, instance, rng) for strategy in STRATEGIES]
    draws = pd.DataFrame([draw for draw in timed if draw])
    arguments.out.mkdir(parents=True, exist_ok=True)
    draws.to_json(arguments.out / "draws.jsonl", orient="records", lines=True)
    report(draws)
    if arguments.fit:
        heading = "# Written by benchmarks/solver/work_clock.py --fit.\n"
        work_clock.FILE.write_text(heading + tomli_w.dumps(fit(draws)), "utf-8")
        print(f"That was before the fit. Wrote {work_clock.FILE}.")


if __name__ == "__main__":
    main()
