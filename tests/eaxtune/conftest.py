"""Fixtures that put the simulated solver behind the public API and the command line."""

from functools import partialmethod

import pytest

from eaxtune.report import hook
from eaxtune.runs.pool import Pool
from eaxtune.tuning.experiment import Experiment
from tests.eaxtune.tuning import circles


@pytest.fixture(scope="module")
def simulation_pool():
    with Pool(1, warm=False) as pool:
        yield pool


@pytest.fixture
def simulated(simulation_pool, tmp_path, monkeypatch):
    """Also an empty cache of targets, an empty working folder, and no report unless asked for."""
    opening = partialmethod(Experiment.__init__, pool=simulation_pool, solve=circles.solve)
    monkeypatch.setattr(Experiment, "__init__", opening)
    monkeypatch.setattr(hook, "try_to_report", lambda folder: None)
    monkeypatch.setenv("EAXTUNE_CACHE", str(tmp_path / "cache"))
    monkeypatch.chdir(tmp_path)
