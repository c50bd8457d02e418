"""A simulated solver whose classes are known: an instance's name says what suits it.

`many` wants a population of 300, and all others one of 25. `heavy` makes every run 100 times
slower. No other parameter has any effect.
"""

import math

import numpy as np
import pytest

from eax.config import Config
from eax.result import Improvement, Result
from eaxtune.runs.pool import Pool
from tests.eaxtune import circles, simulation

SPACE = """
hyperparameters:
  - {name: population, type: uniform_int, lower: 10, upper: 300, log: true, default_value: 100}
  - {name: neighbors, type: uniform_int, lower: 3, upper: 20, default_value: 10}
  - {name: selection, type: categorical, choices: [entropy, greedy], default_value: entropy}
"""


def mean_time(name, config):
    best = 300 if "many" in name else 25
    scale = 2 if "heavy" in name else 0.02
    return scale * (1 + 2 * math.log(config.population / best) ** 2)


def solve(instance, config, *, seed, target, cutoff, clock, callback=None):
    luck = np.random.default_rng([seed, int(config.id, 16)]).lognormal(0, 0.2)
    seconds = min(mean_time(instance.name, config) * luck, cutoff)
    tour = circles.tour(instance, 0 if seconds < cutoff else 2)
    length = instance.length(tour)
    return Result(
        instance=instance.name,
        tour=tour,
        length=length,
        seconds=seconds,
        work=seconds,
        generations=1,
        restarts=0,
        target=target,
        reached=seconds < cutoff,
        stopped="target" if seconds < cutoff else "cutoff",
        seed=seed,
        config=config,
        trace=(Improvement(seconds, seconds, length),),
    )


def write_classes(folder, names, count=20):
    """A subfolder of different circles for each name. Circle i has 10 + i % 5 cities."""
    for place, name in enumerate(names):
        (folder / name).mkdir(parents=True)
        for index in range(count):
            instance = circles.circle(place * count + index, f"{name.replace('/', '')}{index}")
            (folder / name / f"{index}.tsp").write_text(circles.tsplib_text(instance))
            (folder / name / f"{index}.tsp.opt").write_text(str(circles.optimum(instance)))
    return folder


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    """A working folder with space.yaml, where every experiment uses this solver."""
    folder = tmp_path_factory.mktemp("studies")
    (folder / "space.yaml").write_text(SPACE)
    with pytest.MonkeyPatch.context() as patch, Pool(1, warm=False) as pool:
        simulation.install(patch, pool, solve, folder, auto=Config())
        yield folder
