"""Iterated local search, against dynamic programming."""

import numpy as np
import pytest

import eax
from tests.eax.test_problems import ENDS, KINDS, problem

ITERATED = eax.Config(strategy="iterated")


@pytest.mark.parametrize("kind", KINDS)
def test_it_reaches_the_optimum_of_any_kind_of_problem(kind):
    rng = np.random.default_rng(len(kind))
    for cities in range(1, 14):
        for ends in ENDS:
            instance = problem(rng, cities, kind, ends, rng.choice([0, 0, 0.3, 1]))
            optimum = eax.solve(instance, bound=True).length
            result = eax.solve(instance, ITERATED, target=optimum, cutoff=0.1, clock="work")
            assert result.length == optimum


def test_where_slices_end_has_no_effect(monkeypatch):
    instance = problem(np.random.default_rng(0), 60, "asymmetric")
    whole = eax.solve(instance, ITERATED)
    monkeypatch.setattr("eax.engine.clocks._SLICE_TICKS", 1000)
    sliced = eax.solve(instance, ITERATED)
    assert (sliced.work, sliced.tour.tolist()) == (whole.work, whole.tour.tolist())


def test_a_large_instance_is_refused():
    with pytest.raises(eax.InputError, match="at most 500 cities"):
        eax.solve(problem(np.random.default_rng(0), 501, "plane"), ITERATED)
