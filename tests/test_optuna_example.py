"""The Optuna example, on a stand-in for the solver."""

from types import SimpleNamespace

import pytest

from eax.config import Config
from eaxtune.scenario.space import load_space
from examples import optuna_tuner
from tests.eaxtune.search.synthetic import Synthetic

SOLVER = Synthetic()
SPACE = load_space("full", Config())


@pytest.mark.slow
def test_the_optuna_example_improves_on_vanilla():
    def evaluate(values, member, seed, cutoff):
        seconds, solved = SOLVER.run(SPACE.config(values), member, seed, cutoff)
        return SimpleNamespace(cost=seconds if solved else 10 * cutoff)

    scenario = SimpleNamespace(
        space=SPACE.configspace, train=SOLVER.train[:6], cutoff=10, evaluate=evaluate
    )
    study = optuna_tuner.tune(scenario, 25)
    assert SPACE.config(study.trials[0].params) == Config()
    assert study.best_value < study.trials[0].value / 1.5
