from dataclasses import replace

import numpy as np
import pytest

import eax
from eax.engine import work_clock
from eax.engine.strategies import STRATEGIES
from tests.eax.test_problems import plain_instance


def test_every_strategy_has_been_fitted():
    assert STRATEGIES.keys() <= work_clock.WEIGHTS["rate"].keys()


@pytest.mark.parametrize("kind", ["plane", "globe", "matrix", "asymmetric"])
def test_a_run_pays_its_rate_and_its_set_up_even_on_a_prepared_instance(monkeypatch, kind):
    instance, config = plain_instance(np.random.default_rng(0), 60, kind), eax.Config(population=9)
    first, again = eax.solve(instance, config), eax.solve(instance, config)
    rate, set_up = work_clock.rate("restarts", instance), work_clock.set_up("restarts", instance)
    monkeypatch.setattr(work_clock, "WEIGHTS", {"rate": {}, "set_up": {}})
    bare = eax.solve(replace(instance), config)
    assert first.work == again.work == pytest.approx(set_up + rate * bare.work)
    assert set_up > 0 and first.tour.tolist() == bare.tour.tolist()
