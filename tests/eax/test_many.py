import itertools

import numpy as np
import pytest

import eax
from eax import many

RNG = np.random.default_rng(0)
POINTS, MATRICES = RNG.random((3, 40, 2)), RNG.integers(1, 99, (3, 6, 6))


def tours(results):
    return [result.tour.tolist() for result in results]


def test_workers_give_the_tours_of_single_calls(monkeypatch):
    alone = [eax.solve(eax.Instance.from_points(each), seed=3) for each in POINTS]
    assert tours(eax.solve_many(POINTS, seed=3, jobs=1)) == tours(alone)
    monkeypatch.setattr(many, "_WORKERS_START", 0)
    assert tours(eax.solve_many(POINTS, seed=3, jobs=2)) == tours(alone)


def test_stacked_matrices_get_their_optima():
    orders = np.array([(0, *rest) for rest in itertools.permutations(range(1, 6))])
    optima = [each[orders, np.roll(orders, -1, axis=1)].sum(axis=1).min() for each in MATRICES]
    assert [result.length for result in eax.solve_many(MATRICES)] == optima


def test_a_bad_instance_stops_no_other(tmp_path):
    given = [
        POINTS[0],
        [[0, 0], [1, np.nan]],
        tmp_path / "gone",
        eax.Instance.from_points(POINTS[0]),
    ]
    with pytest.warns(eax.InputWarning, match=r"2 of 4 instances .* number 1: .*finite"):
        first, bad, gone, last = eax.solve_many(iter(given), jobs=1)
    assert first.length == last.length
    assert isinstance(bad, eax.InputError)
    assert "No such file" in str(gone)


@pytest.mark.parametrize(
    ("instances", "options", "cause"),
    [(POINTS[0], {}, "shape"), (POINTS, {"jobs": 0}, "jobs"), (POINTS, {"seed": -1}, "seed")],
)
def test_bad_arguments_are_refused(instances, options, cause):
    with pytest.raises(eax.InputError, match=cause):
        eax.solve_many(instances, **options)
