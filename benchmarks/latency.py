"""Tunings for latency on subsets of real matrices, checked outside the tuner on other matrices.

    python -m benchmarks.latency DATA RUNS --seeds 4 --budget 30 --test-budget 25 --count 150

Every other matrix is for tuning. Subsets of the rest are then solved by the choice, by `auto`, and
by the directed search with other populations, in turn.
The best population is picked on those very subsets, which favours it.
"""

import argparse
import copy
import time
from pathlib import Path

import numpy as np

import eax
import eaxtune
from benchmarks.sides import delivery
from benchmarks.solver.common import print_table
from eaxtune.scoring.statistics import speedup

POPULATIONS = (8, 11, 15, 20, 27, 36, 50)


def subsets(files: list[Path], cities: int, count: int) -> list[eax.Instance]:
    """Each keeps the depot."""
    rng, matrices = np.random.default_rng(cities), [eax.read(file).matrix for file in files]
    drawn = []
    for place in range(count):
        matrix = matrices[place % len(matrices)]
        rows = np.r_[0, 1 + rng.permutation(len(matrix) - 1)[: cities - 1]]
        drawn.append(eax.Instance.from_matrix(matrix[np.ix_(rows, rows)]))
    return drawn


def calls(configs: list[eax.Config], instances: list[eax.Instance]) -> tuple[np.ndarray, ...]:
    """CPU seconds and excess, with a row for each configuration. The first is `auto`."""
    seconds, lengths = np.zeros((2, len(configs), len(instances)))
    for column, instance in enumerate(instances):
        for row in np.roll(range(len(configs)), column):
            fresh, began = copy.copy(instance), time.thread_time()
            lengths[row, column] = eax.solve(fresh, configs[row], seed=column).length
            seconds[row, column] = time.thread_time() - began
    longer = [
        eax.solve(instance, cutoff=4 * took, seed=len(instances)).length
        for instance, took in zip(instances, seconds[0], strict=True)
    ]
    return seconds, lengths / np.minimum(lengths.min(axis=0), longer) - 1


def ratio_text(slow: np.ndarray, fast: np.ndarray) -> str:
    effect = speedup(slow, fast)
    return "{:.2f} ({:.2f} to {:.2f})".format(effect.ratio, *effect.interval)


def rows_for(cities: int, arguments: argparse.Namespace) -> list[list[object]]:
    scenario, results = arguments.runs / f"stops-{cities}.toml", []
    like = [str(file.resolve()) for file in delivery(arguments.data, "train")]
    scenario.write_text(f"instances = {{ like = {like}, cities = {cities} }}\n")
    settings = {"objective": "latency", "gap": arguments.gap, "jobs": 1, "budget": arguments.budget}
    for seed in range(arguments.seeds):
        out = arguments.runs / f"stops-{cities}-{seed}"
        test = {"seed": seed, "test_budget": arguments.test_budget}
        results.append(eaxtune.tune(scenario, out=out, **settings, **test))
    auto = eax.Config.load("auto")
    directed = auto.replace(strategy="directed", population_exponent=0)
    ladder = [directed.replace(population=tours) for tours in POPULATIONS]
    configs = [auto, *ladder, *(result.incumbent for result in results)]
    fresh = subsets(delivery(arguments.data, "test"), cities, arguments.count)
    seconds, excess = calls(configs, fresh)
    within = [row for row in range(len(ladder) + 1) if excess[row].mean() <= arguments.gap]
    rival = min(within, key=lambda row: seconds[row].mean(), default=0)
    return [
        [
            cities,
            f"{result.runs:,} in {result.solver_seconds:.0f} s",
            f"{result.conclusion} on {result.test.instances}",
            f"{1000 * seconds[0].mean():.2f}",
            f"{1000 * seconds[row].mean():.2f}",
            f"{excess[row].mean():.3%} ± {excess[row].std() / arguments.count**0.5:.3%}",
            ratio_text(seconds[0], seconds[row]),
            ratio_text(seconds[rival], seconds[row]),
        ]
        for row, result in enumerate(results, start=len(ladder) + 1)
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("runs", type=Path)
    parser.add_argument("--cities", type=int, nargs="+", default=[50, 100, 200])
    parser.add_argument("--seeds", type=int, default=1, help="tunings of each size")
    parser.add_argument("--gap", type=float, default=0.002)
    parser.add_argument("--budget", type=float, default=120)
    parser.add_argument("--test-budget", type=float, default=120)
    parser.add_argument("--count", type=int, default=300, help="subsets for the check")
    arguments = parser.parse_args()
    arguments.runs.mkdir(parents=True, exist_ok=True)
    eax.warmup()
    header = ["Stops", "Search runs", "Its test", "auto (ms)", "Tuned (ms)", "Excess, with its SE"]
    header += ["Speed-up over auto", "Over the best population"]
    print_table(header, [row for size in arguments.cities for row in rows_for(size, arguments)])


if __name__ == "__main__":
    main()
