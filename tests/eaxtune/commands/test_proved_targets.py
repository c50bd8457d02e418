"""Targets with the real solver, which proves them and checks listed ones against a bound."""

from pathlib import Path

import numpy as np
import pytest

import eax
import eaxtune
from tests.eaxtune.simulation import Harness

pytestmark = pytest.mark.usefixtures("workplace", "no_reports")
harness = Harness()


def write_grids(count):
    """Each is 6 by 5 or more cities that are 1,000 apart, so that the optimum is known."""
    Path("data").mkdir()
    for rows in range(5, 5 + count):
        np.save(f"data/{rows}.npy", np.mgrid[:6, :rows].reshape(2, -1).T * 1000)
    return [6000 * rows for rows in range(5, 5 + count)]


def test_a_proved_target_costs_no_attempt_and_stays_proved_in_the_cache_and_a_table():
    optima = write_grids(2)
    first = harness.targets("data", to="table.csv")
    assert (first.kinds, list(first.table.target)) == ({"proved": 2}, optima)
    assert first.table.attempts.sum() == 0 and first.cpu_seconds > 0
    again = harness.targets("data", out="again")
    assert (again.kinds, again.cpu_seconds) == ({"proved": 2}, 0)
    assert harness.targets("data", optima="table.csv", out="listed").complete
    assert eaxtune.load(first.out).instances.target.tolist() == optima


def test_a_listed_optimum_below_the_bound_is_refused():
    optima = write_grids(8)
    for rows, optimum in enumerate(optima, 5):
        Path(f"data/{rows}.npy.opt").write_text(str(optimum - 1))
    with pytest.raises(eax.InputError, match=r"npy.opt is wrong.* \d+999.* \d+000. So are 7 more"):
        harness.targets("data")
    with pytest.raises(eax.InputError, match="is wrong: it is"):
        harness.tune("data", cutoff=0.03, clock="work", max_runs=10, tuner="random")
    assert harness.targets("data", gap="1%", out="loose").complete
