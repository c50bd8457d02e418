"""Many cities on a circle, and a simulated solver that has fewer faults the longer it runs.

A population of 25 is best. With `easy` in an instance's name, every run ends at the optimum.
"""

import math

import numpy as np

from eax import Instance
from eax.result import Improvement
from eaxtune.solvers.solver import Outcome
from tests.eaxtune import circles
from tests.eaxtune.simulation import Harness, Simulated

CITIES = 600


def ring(index, word=""):
    angles = 2 * np.pi * np.arange(CITIES) / CITIES
    points = (1e6 + 1000 * index) * np.column_stack((np.cos(angles), np.sin(angles)))
    return Instance.from_points(points.round(), scale=1, name=f"{word}r{index}")


def rings(count, word=""):
    return [ring(index, word) for index in range(count)]


def mean_faults(config, time):
    """Each lengthens the tour by 2 / CITIES."""
    return (2 + 4 * math.log(config.population / circles.BEST_POPULATION) ** 2) / math.sqrt(time)


class Improving(Simulated):
    def run(self, instance, config, seed, limits):
        if "broken" in instance.name and config.population > 90:
            raise RuntimeError("the simulated solver broke")
        luck = np.random.default_rng([seed, int(config.id, 16)]).lognormal(0, 0.15)
        luck *= "easy" not in instance.name
        trace, length_caps = [], dict(limits.length_caps)
        for time in limits.cutoff / 2.0 ** np.arange(7, -1, -1):
            tour = circles.tour(instance, min(round(luck * mean_faults(config, time)), 199))
            trace.append(Improvement(time, time, length := instance.length(tour)))
            if capped := length > length_caps.get(time, math.inf):
                break
        times = {"seconds": time, "work": time}
        return Outcome(tour=tour, length=length, config=config, trace=trace, capped=capped, **times)


harness = Harness(Improving(auto=circles.AUTO))
