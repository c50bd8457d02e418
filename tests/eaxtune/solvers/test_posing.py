"""The file that a program gets, read back and solved by trying every tour."""

import itertools
import re
import shutil
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest

import eax
import eaxtune
from eax import Instance
from eax.formats.tsplib.instances import tsplib_text
from eax.problem.metrics import edge_lengths
from eaxtune.instances.generators import Generated
from eaxtune.scenario.builtin import builtin_solvers
from eaxtune.scenario.scenario import search_space
from eaxtune.scenario.solver_file import outside_solver
from eaxtune.solvers.outside.posing import pose
from eaxtune.solvers.outside.program import Program
from eaxtune.solvers.solver import CannotRun, RunLimits

pytestmark = pytest.mark.usefixtures("workplace")

LKH_LIMIT = 107_374_182


def kinds(seed, cities=6):
    random = np.random.default_rng(seed)
    points, weights = random.random((cities, 2)), random.random((cities, cities)) + 0.1
    far = points + 300 * (np.arange(cities) % 2)[:, None]
    ring = np.roll(np.eye(cities, dtype=bool), 1, axis=1)
    roads = np.where(ring | (random.random(ring.shape) < 0.5), weights, np.inf)
    fixed = [(0, 3), (4, 2)]
    return {
        "far points": Instance.from_points(far),
        "far path": Instance.from_points(far).as_path(1),
        "close places": Instance.from_points(points / 1000 + 50, "GEOM"),
        "decimals": Instance.from_matrix(weights + weights.T),
        "missing roads": Instance.from_matrix(roads),
        "long roads on a path": Instance.from_matrix((roads * 8e8).round()).as_path(),
        "fixed points": Instance.from_points(points, fixed_edges=fixed),
        "fixed matrix": Instance.from_matrix(weights + weights.T, fixed_edges=fixed),
        "fixed one way": Instance.from_matrix(weights, fixed_edges=fixed).as_path(last=5),
    }


def valid_tours(instance):
    for tour in itertools.permutations(range(instance.cities)):
        with suppress(eax.InputError):
            if instance.path or tour[0] == 0:
                yield instance.length(tour), tour


@pytest.mark.parametrize("kind", kinds(0))
@pytest.mark.parametrize("counts_fixed_edges", [True, False])
def test_the_file_fits_lkh_and_has_the_same_best_tour(kind, counts_fixed_edges):
    instance = kinds(counts_fixed_edges)[kind]
    posed = pose(instance, Program(counts_fixed_edges=counts_fixed_edges))
    problem, rows = posed.problem, np.arange(posed.problem.cities)
    weights = edge_lengths(problem, rows[:, None], rows)
    assert weights.max() <= LKH_LIMIT
    tour = np.array(min(valid_tours(problem))[1])
    Path("tour").write_text(" ".join(map(str, tour + 1)))
    optimum = min(valid_tours(instance))[0]
    assert instance.length(posed.rows(Path("tour"))) == optimum
    claimed = weights[tour, np.roll(tour, -1)].sum()
    claimed -= 0 if counts_fixed_edges else weights[tuple(problem.fixed_edges.T)].sum()
    assert 0 <= posed.target(optimum) - claimed <= 2 * problem.cities * (posed.divisor > 1)
    assert posed.length(claimed) == pytest.approx(optimum, rel=1e-4)


def test_a_file_with_display_data_declares_it():
    text = tsplib_text(Generated("roads", 8, 1).members()[0].instance)
    head = text.partition("_SECTION")[0]
    assert "DISPLAY_DATA_TYPE : TWOD_DISPLAY" in head


@pytest.fixture
def lkh(monkeypatch):
    """The built-in solver file, with a program that is never run."""
    Path("LKH").write_text("#!/bin/sh\n")
    Path("LKH").chmod(0o755)
    monkeypatch.setenv("PATH", str(Path.cwd()))
    return outside_solver("lkh")


def test_lkh_s_space_has_only_what_lkh_would_use(lkh):
    def drawn(*instances):
        return search_space(eaxtune.Scenario(list(instances), solver="lkh")).sample(150)

    points, path = kinds(0)["far points"], kinds(0)["far path"]
    assert any(each["candidate_set_type"] == "QUADRANT" for each in drawn(points))
    configs = drawn(points, path)
    assert {each["candidate_set_type"] for each in configs} == {"ALPHA", "POPMUSIC"}
    assert {each["extra_candidates"] for each in configs} == {0}
    assert all(each["patching_c"] <= each["move_type"] for each in configs)
    assert {each["patching_c"] for each in configs if each["patching_a"] > 1} == {3}
    limits = RunLimits(target=None, cutoff=1, clock="cpu")
    with pytest.raises(CannotRun, match="needs coordinates for extra_candidates = 2"):
        lkh.run(path, lkh.default.replace(extra_candidates=2), 1, limits)


def test_lkh_s_merged_tours_count(lkh):
    assert "\nTOUR_FILE = {tour}\n" in builtin_solvers()["lkh"].read_text()
    assert re.search(lkh.program.progress, "  Merged with 2: Cost = 0_7542")[1] == "7542"


@pytest.mark.skipif(not shutil.which("LKH"), reason="needs LKH on the PATH")
@pytest.mark.parametrize("kind", [*kinds(0), "roads"])
def test_the_real_lkh_reaches_the_optimum(kind):
    instance = kinds(2, 7).get(kind) or Generated("roads", 7, 1).members()[0].instance
    solver, optimum = outside_solver("lkh"), min(valid_tours(instance))[0]
    outcome = solver.run(
        instance, solver.default, 0, RunLimits(target=optimum, cutoff=5, clock="cpu")
    )
    assert outcome.length == outcome.trace[-1].length == optimum
