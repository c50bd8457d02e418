"""Cities on a circle, whose optimum is known, and a simulated solver for them.

A word in an instance's name changes how the solver treats it:
`deceptive` (attempts without a target never find the optimum), `moody` (half of them do),
`slow` (each attempt takes real time) and `broken` (every run crashes).
"""

import math
import time

import numpy as np

from eax.config import Config
from eax.problem.instance import Instance
from eax.result import Improvement
from eaxtune.solvers.solver import Outcome
from tests.eaxtune.simulation import Harness, Simulated

BEST_POPULATION = 25
AUTO = Config(population=60)
"""Stands in for the shipped preset: better than vanilla, and short of the best."""


def circle(index, name=None):
    cities = 10 + index % 5
    angles = 2 * np.pi * np.arange(cities) / cities
    points = (5000 + 100 * index) * np.column_stack((np.cos(angles), np.sin(angles)))
    return Instance.from_points(points.round(), scale=1, name=name or f"c{index}")


def tour(instance, faults=0):
    """Round the circle, with some neighbours swapped."""
    rows = np.arange(instance.cities)
    for fault in range(faults):
        rows[[3 * fault, 3 * fault + 1]] = rows[[3 * fault + 1, 3 * fault]]
    return rows


def optimum(instance):
    return instance.length(tour(instance))


def tsplib_text(instance):
    rows = [f"{row} {x:.0f} {y:.0f}" for row, (x, y) in enumerate(instance.points, start=1)]
    head = [f"NAME: {instance.name}", "TYPE: TSP", f"DIMENSION: {instance.cities}"]
    return "\n".join([*head, "EDGE_WEIGHT_TYPE: EUC_2D", "NODE_COORD_SECTION", *rows, "EOF", ""])


def write_circles(folder, count, *, optima=True, word=""):
    """TSPLIB files c0, c1, ..., with `word` before each name."""
    folder.mkdir(parents=True, exist_ok=True)
    for index in range(count):
        instance = circle(index, f"{word}c{index}")
        (folder / f"{instance.name}.tsp").write_text(tsplib_text(instance))
        if optima:
            (folder / f"{instance.name}.tsp.opt").write_text(str(optimum(instance)))
    return folder


def mean_time(config):
    return 0.02 * (1 + 2 * math.log(config.population / BEST_POPULATION) ** 2)


def outcome(instance, config, seconds, faults, restarts=0):
    length = instance.length(tour(instance, faults))
    return Outcome(
        tour=tour(instance, faults),
        length=length,
        config=config,
        seconds=seconds,
        work=seconds,
        generations=1,
        restarts=restarts,
        trace=(Improvement(seconds, seconds, length),),
    )


class Circles(Simulated):
    def run(self, instance, config, seed, limits):
        if "broken" in instance.name:
            raise RuntimeError("the simulated solver broke")
        rng = np.random.default_rng([seed, int(config.id, 16)])
        seconds, faults, restarts = mean_time(config) * rng.lognormal(0, 0.3), 0, 0
        if limits.target is None:
            time.sleep(0.05 * ("slow" in instance.name))
            faults = int("deceptive" in instance.name or ("moody" in instance.name and seed % 2))
        elif seconds > limits.cutoff:
            seconds, faults = limits.cutoff, 2
        elif optimum(instance) > limits.target:
            seconds, restarts = limits.cutoff, int(limits.cutoff / seconds)
        return outcome(instance, config, seconds, faults, restarts)


harness = Harness(Circles(auto=AUTO))
