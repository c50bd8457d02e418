"""The problem that a program is given for an instance, and the way back from its answers."""

import math
import re
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from eax.errors import InputError
from eax.formats.tours.files import read_tour
from eax.formats.tsplib.form import in_tsplib_form, path_from_tsplib_form
from eax.formats.tsplib.instances import tsplib_text
from eax.problem.instance import Instance
from eax.problem.limits import MAX_MATRIX_CITIES, MAX_MATRIX_ENTRY
from eax.problem.metrics import GEOM_RADIUS, edge_lengths, to_solver_units
from eaxtune.solvers.outside.program import Program
from eaxtune.solvers.solver import CannotRun

_DETOUR = 100
"""A missing road is longer than any tour without one, or else than this many roads."""


@dataclass(frozen=True)
class Posed:
    """A closed tour in TSPLIB's terms, with weights that the program can hold."""

    instance: Instance
    """The user's, with cities numbered from 1."""
    problem: Instance
    divisor: int
    """One of the problem's units is this many of the solver's."""
    left_out: int
    """What the program's lengths lack, in the solver's units: the fixed edges."""

    @cached_property
    def text(self) -> bytes:
        return tsplib_text(self.problem).encode()

    def target(self, length: float) -> int:
        """The most that the program can take a tour of this length to have."""
        exact = to_solver_units(self.instance, length) - self.left_out
        return exact // self.divisor + (self.divisor > 1) * self.problem.cities

    def length(self, claimed: float) -> float:
        """The user's length for one of the program's."""
        return (claimed * self.divisor + self.left_out) / self.instance.scale

    def rows(self, tour_file: Path) -> NDArray[np.int64]:
        """The tour that the program has written."""
        if not tour_file.is_file():
            raise InputError(f"{tour_file} is not a file.")
        tour = read_tour(tour_file, self.problem)
        return tour if self.instance.path is None else path_from_tsplib_form(self.instance, tour)


def has_coordinates(instance: Instance) -> bool:
    """Whether a program gets points, and not a matrix."""
    finer_geom = instance.metric == "GEOM" and instance.scale != 1
    return instance.matrix is None and instance.path is None and not finer_geom


def check_size(instance: Instance) -> None:
    """Refuse an instance that is too large for a matrix, but has no other form in TSPLIB."""
    size = instance.cities + (instance.path is not None)
    if size > MAX_MATRIX_CITIES and not has_coordinates(instance):
        raise CannotRun(
            f"A program can be given {instance.name} only as a matrix, but {size:,} cities are "
            f"over {MAX_MATRIX_CITIES:,}."
        )


def pose(instance: Instance, program: Program) -> Posed:
    """With nothing that a simple reader stumbles over, or that overflows its arithmetic."""
    check_size(instance)
    name = re.sub(r"[^A-Za-z0-9_.-]", "_", instance.name)[-60:]
    labels = np.arange(1, instance.cities + 1)
    instance = replace(instance, name=name, labels=labels, ids=None, display=None)
    problem, divisor = _within(instance, program.largest_weight)
    problem, left_out = in_tsplib_form(problem), 0
    if not program.counts_fixed_edges and len(instance.fixed_edges):
        starts, ends = instance.fixed_edges.T
        left_out = int(edge_lengths(instance, starts, ends).sum())
        if problem.matrix is not None and not instance.asymmetric:  # LKH counts these after all
            matrix = problem.matrix.copy()
            matrix[starts, ends] = matrix[ends, starts] = 0
            problem = replace(problem, matrix=matrix)
    vars(problem)["asymmetric"] = instance.asymmetric  # rounding must not take its direction
    return Posed(instance, problem, divisor, left_out)


def _within(instance: Instance, limit: int) -> tuple[Instance, int]:
    """The instance with no weight above `limit`, and the power of ten by which that divides."""
    if not has_coordinates(instance):
        limit = min(limit, MAX_MATRIX_ENTRY)
    if instance.matrix is not None:
        return _matrix_within(in_tsplib_form(instance), instance.asymmetric, limit)
    assert instance.points is not None
    if instance.metric == "GEO":
        return instance, 1
    if instance.metric == "GEOM":
        across = 2 * int(edge_lengths(instance, 0, np.arange(instance.cities)).max())
        across = min(across, math.ceil(math.pi * GEOM_RADIUS * instance.scale))
        divisor = 1 if instance.scale == 1 else _divisor(across, limit)
        return replace(instance, scale=instance.scale / divisor), divisor
    sides = np.ptp(instance.points, axis=0)
    divisor = _divisor(sides.sum() if "MAN" in instance.metric else math.hypot(*sides) + 1, limit)
    coarser = replace(instance, points=instance.points / divisor, scale=instance.scale / divisor)
    return coarser, divisor


def _matrix_within(instance: Instance, directed: bool, limit: int) -> tuple[Instance, int]:
    matrix = instance.matrix
    assert matrix is not None
    is_road = matrix < (instance.no_road or math.inf)
    if directed:  # LKH's crossover drops a directed fixed edge if another way is shorter
        starts, ends = instance.fixed_edges.T
        is_road[starts] = is_road[:, ends] = False
        is_road[starts, ends] = True
    np.fill_diagonal(is_road, True)
    longest = matrix.max(axis=1, where=is_road, initial=0).astype(np.int64)
    longest_tour, longest_road = int(longest.sum()) + instance.cities, int(longest.max())
    room = longest_road if is_road.all() else min(longest_tour, _DETOUR * longest_road)
    divisor = _divisor(room, limit)
    roads = matrix if divisor == 1 else np.rint(matrix / divisor)
    missing = min(longest_tour // divisor + instance.cities, limit)
    whole = np.where(is_road, roads, missing).astype(np.int32)
    return replace(instance, matrix=whole, no_road=None, scale=instance.scale / divisor), divisor


def _divisor(weight: float, limit: int) -> int:
    return 10 ** max(0, math.ceil(math.log10(max(weight, 1) / limit)))
