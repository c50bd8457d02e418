"""Every answer is a real one, whatever the strategy and the limit."""

import math
import subprocess
import sys
import warnings

import numpy as np
import pytest

import eax
from eax.engine.exact.branch_and_cut import BranchAndCut
from eax.engine.stepwise import finished
from eax.engine.strategies import STRATEGIES
from eax.engine.strategies.strategy import RunProfile
from tests.eax.test_problems import ENDS, brute_force

QUICK = {"population": 10, "largest_population": 8, "round_population": 4}
CONFIGS = {name: eax.Config(strategy=name).adapted(QUICK) for name in STRATEGIES}
CONFIGS["auto"] = eax.Config.load("auto")
SHORT_LIMITS = [
    {"cutoff": 0},
    {"cutoff": 1e-5, "clock": "work"},
    {"cutoff": 1e-4, "clock": "wall"},
    {"time_limit": 0},
    {"callback": lambda _: True, "cutoff": 10},
]


def roads(rng, cities, ends, share, *, symmetric, planted=False):
    """An instance with this share of the roads, and its true lengths.

    Fixed edges and ends come from a random tour, which is sure to have its roads if `planted`.
    """
    mark, longest = [(np.inf, 50), (np.inf, 2 * 10**9), (9999, 1900), (1e9, 10**4)][rng.integers(4)]
    lengths = rng.integers(longest // 2, longest, (cities, cities)).astype(float)
    lengths[rng.random(lengths.shape) < 0.3] = 7
    tour, kept = rng.permutation(cities), lengths.copy()
    steps = np.c_[tour, np.roll(tour, -1)][: cities - (ends != "closed")]
    lengths[rng.random(lengths.shape) > share] = np.inf
    if planted:
        lengths[tuple(steps.T)] = kept[tuple(steps.T)]
    if symmetric:
        lengths = np.minimum(lengths, lengths.T)
    np.fill_diagonal(lengths, 0)
    has_road = np.isfinite(lengths).sum() > cities
    instance = eax.Instance.from_matrix(np.minimum(lengths, mark if has_road else np.inf))
    instance = instance.with_fixed_edges(steps[rng.random(len(steps)) < rng.choice([0, 0.2])])
    if ends != "closed":
        first, last = ends in ("first", "both"), ends in ("last", "both")
        instance = instance.as_path(tour[0] if first else None, tour[-1] if last else None)
    return instance, lengths, tour


def true_length(instance, lengths, tour):
    assert math.isfinite(instance.length(tour))  # it checks the fixed edges and the ends
    return lengths[tour, np.roll(tour, -1)][: None if instance.path is None else -1].sum()


def solve_by(strategy, instance, **call):
    """Where a strategy does not support the instance, `auto` stands in."""
    config, run = CONFIGS[strategy], RunProfile.of(instance, cutoff=call.get("cutoff"))
    refused = strategy != "auto" and STRATEGIES[strategy].refusal(config, run)
    return eax.solve(instance, "auto" if refused else config, **call)


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr("eax.engine.driver._PATIENCE", 10**9)


@pytest.mark.parametrize("ends", ENDS)
@pytest.mark.parametrize("symmetric", [False, True])
def test_with_missing_roads_the_answer_is_the_optimum_or_an_error(ends, symmetric):
    rng, outcomes = np.random.default_rng([ENDS.index(ends), symmetric]), set()
    for cities in [*range(2, 8)] * 4:
        instance, lengths, _ = roads(
            rng, cities, ends, 0.4 + 0.2 * (not symmetric), symmetric=symmetric
        )
        optimum = brute_force(instance, lengths)
        outcomes.add(math.isinf(optimum))
        if math.isinf(optimum):
            with pytest.raises(eax.NoTourError):
                eax.solve(instance)
            continue
        for config in ("auto", "vanilla", eax.Config(strategy="iterated", kick_patience=10**5)):
            result = eax.solve(instance, config)
            assert result.length == true_length(instance, lengths, result.tour) == optimum
    assert outcomes == {False, True}


@pytest.mark.parametrize("strategy", CONFIGS)
@pytest.mark.parametrize("symmetric", [False, True])
def test_any_limit_keeps_to_the_roads_and_to_the_start_tour(strategy, symmetric):
    rng = np.random.default_rng([len(strategy), symmetric])
    for ends in ENDS:
        for limit in [*SHORT_LIMITS, {"cutoff": 0.01, "clock": "work"}]:
            instance, lengths, tour = roads(rng, 30, ends, 0.15, symmetric=symmetric, planted=True)
            start = tour if "callback" in limit or rng.random() < 0.4 else None
            result = solve_by(strategy, instance, start_tour=start, **limit)
            assert result.length == true_length(instance, lengths, result.tour)
            assert result.length == result.trace[-1].length
            assert start is None or result.length <= true_length(instance, lengths, start)


@pytest.mark.parametrize("strategy", CONFIGS)
@pytest.mark.parametrize("limit", SHORT_LIMITS)
@pytest.mark.parametrize("asymmetric", [False, True])
def test_no_time_at_all_still_gives_a_locally_improved_tour(strategy, limit, asymmetric):
    """A greedy tour is 15% or more above the optimum, and the rows in order are 800% above."""
    rng = np.random.default_rng(1)
    points = np.mgrid[:14, :14].reshape(2, -1).T[rng.permutation(196)] * 1000
    instance = eax.Instance.from_points(points)
    if asymmetric:
        slope = (points[:, 0] - points[:, :1]) / 10  # it adds up to 0 along any tour
        instance = eax.Instance.from_matrix(
            np.linalg.norm(points[:, None] - points, axis=2) + slope
        )
    result = solve_by(strategy, instance, **limit)
    assert result.length < (1.25 if asymmetric else 1.1) * 196_000
    assert bool(result.late) == ("callback" not in limit) == ("late" in str(result))


def test_a_run_that_keeps_to_its_cutoff_is_not_late():
    instance = eax.Instance.from_points(np.random.default_rng(0).random((50, 2)))
    assert eax.solve(instance, cutoff=0.02, clock="work").late == 0


@pytest.mark.parametrize("cities", [8, 60])
@pytest.mark.parametrize(("road", "mark"), [(1900, 9999), (9e8, np.inf)])
@pytest.mark.parametrize("with_start", [False, True])
def test_fewer_missing_roads_rank_first_however_long_the_roads(cities, road, mark, with_start):
    matrix, rows = np.full((cities, cities), float(mark)), np.arange(cities)
    matrix[rows[:-1], rows[1:]], matrix[rows[2:], rows[1:-1]] = road, 10
    instance = eax.Instance.from_matrix(matrix)
    result = eax.solve(instance, open=True, start_tour=rows if with_start else None)
    assert result.length == road * (cities - 1)


@pytest.mark.parametrize(
    ("provenance", "seconds"),
    [("incumbent_par10 = 0.004\ncutoff = 9", 0.04), ("cutoff = 0.01\ndeadline = 0.01", 0.02)],
)
def test_an_export_with_no_limit_gets_the_time_that_its_tuning_needed(
    tmp_path, provenance, seconds
):
    file = tmp_path / "tuned.toml"
    file.write_text(f"[config]\npopulation = 4\n[provenance]\nmax_cities = 50\n{provenance}")
    instance = eax.Instance.from_points(np.random.default_rng(0).random((100, 2)))
    for config in (file, eax.Config.load(file).replace(elites=1)):
        result = eax.solve(instance, config)
        assert result.restarts > 2 and result.work == pytest.approx(seconds, rel=0.05)


def test_a_start_tour_of_another_instance_is_refused():
    with pytest.raises(eax.InputError, match="Only 3 of the start tour's 9 cities"):
        eax.solve(eax.Instance.from_matrix(np.ones((4, 4))), start_tour=range(1, 10))


def ring(*steps):
    matrix = np.full((6, 6), np.inf)
    matrix[tuple(np.array(steps).T - 1)] = 1
    return matrix


TRIANGLES = [(1, 2), (2, 3), (3, 1), (4, 5), (5, 6), (6, 4)]


@pytest.mark.parametrize(
    ("matrix", "fixed", "cause"),
    [
        (ring(*TRIANGLES[1:]), None, "no road leads to city 2"),
        (ring(*TRIANGLES[1:], (3, 2)), None, "no road leads out of city 1"),
        (ring(*TRIANGLES), None, "no roads lead from city 1 to the cities 4, 5, 6"),
        (ring(*TRIANGLES, (1, 4)), None, "no roads lead from the cities 4, 5, 6 to city 1"),
        (ring(*TRIANGLES), [(0, 5)], "fixed edge from city 1 to city 6 is no road"),
        (np.minimum(ring(*TRIANGLES[1:]), 9999), None, "from 9999 up are read as no road"),
    ],
)
def test_the_error_names_the_cause(matrix, fixed, cause):
    with pytest.raises(eax.NoTourError, match=cause) as caught:
        eax.solve(eax.Instance.from_matrix(matrix, fixed_edges=fixed))
    assert caught.value.proved


def test_a_search_that_finds_no_tour_goes_on_for_a_while_and_names_what_it_lacks(impatient):
    """Two cliques that share one city."""
    side = np.sign(np.arange(41) - 20)
    instance = eax.Instance.from_matrix(np.where(np.outer(side, side) < 0, np.inf, 5))
    with pytest.raises(eax.NoTourError, match=r"may have no tour.* no road from") as caught:
        eax.solve(instance)
    assert not caught.value.proved and caught.value.work >= 0.01


@pytest.mark.parametrize("far", [12000.5, 12000, 100_000, 1_500_000.25])
def test_a_listed_road_is_a_road(tmp_path, far):
    near = "A,B,0.1234567\nB,C,0.25\nA,C,0.5\nA,D,0.75\n"
    (tmp_path / "roads.csv").write_text(f"from,to,km\n{near}C,Far,{far}\nD,Far,{far}\n")
    with warnings.catch_warnings(action="ignore"):
        instance = eax.read(tmp_path / "roads.csv")
    expected = pytest.approx(2 * far + 1.1234567, abs=instance.length_error)
    assert eax.solve(instance).length == expected and instance.length_error < far / 10**5


CALLS = """
import sys, numpy as np, eax
eax.warmup()
from eax.kernel import jit
rng = np.random.default_rng(0)
matrix = rng.integers(1, 999, (100, 100)).astype(float)
modules, jit.source_digest = set(sys.modules), None  # no kernel can be loaded without it
instances = [
    eax.Instance.from_points(rng.random((9, 2))),
    eax.Instance.from_points(rng.random((900, 2))),
    eax.Instance.from_points(rng.random((400, 2)) * 60, "GEOM", fixed_edges=[(1, 5)]),
    eax.Instance.from_matrix(matrix),
    eax.Instance.from_matrix(matrix[:9, :9]),
    eax.Instance.from_matrix(matrix + matrix.T),
    eax.Instance.from_matrix(np.where(matrix > 500, np.inf, matrix)),
    eax.read(sys.argv[1]),
]
for instance in instances:
    eax.features(instance)
    for call in ({}, {"open": True, "threads": 2}, {"target": 0}, {"start_tour": [2, 0, 1]}):
        for cutoff in (0.001, 0.03):
            eax.solve(instance, cutoff=cutoff, clock="work", **call)
    eax.solve(instance, "ratio-based", time_limit=0.01)
eax.solve(instances[5], prove=True, cutoff=0.1)
eax.solve(eax.Instance.from_points(rng.random((2600, 2))), bound=True, time_limit=0.1)
print(eax.solve(eax.read(sys.argv[2]), bound=True).bound, *set(sys.modules) - modules)
"""


def test_after_warmup_no_call_loads_anything_and_the_bound_is_as_without_it(tmp_path):
    (tmp_path / "a.csv").write_text("id,x,y\nA,0,0\nB,0,900\nC,900,0\nD,900,900\n")
    np.save(tmp_path / "b.npy", np.random.default_rng(0).integers(10**5, size=(200, 2)))
    proof = BranchAndCut(eax.read(tmp_path / "b.npy"), np.arange(200))
    finished(proof.relax())
    command = [sys.executable, "-W", "ignore", "-c", CALLS, tmp_path / "a.csv", tmp_path / "b.npy"]
    assert subprocess.check_output(command, text=True).split() == [str(proof.bound)]
