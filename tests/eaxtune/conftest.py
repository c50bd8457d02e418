"""Fixtures that put the simulated solver behind the public API and the command line."""

import pytest

from eaxtune.runs.pool import Pool
from tests.eaxtune import circles, simulation


@pytest.fixture(scope="module")
def simulation_pool():
    with Pool(1, warm=False) as pool:
        yield pool


@pytest.fixture
def simulated(simulation_pool, tmp_path, monkeypatch):
    """Also an empty cache of targets, an empty working folder, and no report unless asked for."""
    simulation.install(monkeypatch, simulation_pool, circles.solve, tmp_path)
