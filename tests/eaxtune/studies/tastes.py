"""A simulated solver whose classes are known: an instance's name says what suits it.

`many` wants a population of 300, and all others one of 25. `heavy` makes every run 100 times
slower. No other parameter has any effect.
"""

import math

import numpy as np
import pytest

from eax.config import Config
from eaxtune.report import build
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


class Tastes(simulation.Simulated):
    def run(self, instance, config, seed, limits):
        luck = np.random.default_rng([seed, int(config.id, 16)]).lognormal(0, 0.2)
        seconds = min(mean_time(instance.name, config) * luck, limits.cutoff)
        return circles.outcome(instance, config, seconds, 0 if seconds < limits.cutoff else 2)


harness = simulation.Harness(Tastes(auto=Config()))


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
    """A working folder with space.yaml, and no reports, which take longer than the studies."""
    folder = tmp_path_factory.mktemp("studies")
    (folder / "space.yaml").write_text(SPACE)
    with pytest.MonkeyPatch.context() as patch:
        simulation.work_in(patch, folder)
        patch.setattr(build, "build_report", lambda records: None)
        yield folder
