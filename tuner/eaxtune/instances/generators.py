"""Seeded instances. The same kind, size, seed and index give the same instance everywhere."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from eax.errors import InputError, did_you_mean
from eax.formats import read
from eax.formats.text import PathName, read_text, write_text
from eax.formats.tsplib.instances import tsplib_text
from eax.problem.instance import Instance
from eax.problem.limits import MAX_CITIES, MAX_MATRIX_CITIES
from eaxtune.instances import asymmetric, schedules
from eaxtune.instances.boards import drilling
from eaxtune.instances.mutations import MUTATIONS
from eaxtune.instances.portable import Floats, Random, norms
from eaxtune.instances.supply import Supply

POINT_KINDS = ("uniform", "clustered", "morphed", "drilling", *MUTATIONS)
_MATRICES: dict[str, Callable[[int, Random], Floats]] = {
    "asymmetric": asymmetric.random_asymmetric,
    "symmetric": asymmetric.random_symmetric,
    "shortest-paths": asymmetric.shortest_paths,
    "changeovers": schedules.changeovers,
    "flow-shop": schedules.flow_shop,
    "superstrings": schedules.superstrings,
    "crane": schedules.crane,
    "tilted-drill": schedules.tilted_drill,
}
MATRIX_KINDS = ("roads", *_MATRICES)
KINDS = (*POINT_KINDS, *MATRIX_KINDS)
SIDE = 1_000_000
"""Coordinates are whole numbers from 0 to this."""

_CLUSTERS = (2, 5, 10)
_MUTATION_ROUNDS = 5
_EXACT_MATCHING = 1000


@dataclass(frozen=True)
class Generated(Supply):
    """Instances of one of the `KINDS`."""

    kind: str
    cities: int
    count: int | None = None
    seed: int = 0

    def __post_init__(self) -> None:
        if self.kind not in KINDS:
            hint = did_you_mean(str(self.kind), KINDS)
            raise InputError(f"Unknown kind of instance {self.kind!r}. {hint}")
        self.check_sizes(1, MAX_MATRIX_CITIES if self.kind in MATRIX_KINDS else MAX_CITIES)

    @property
    def label(self) -> str:
        """The class of these instances, such as `uniform-500`."""
        return f"{self.kind}-{self.cities}"

    def instance(self, index: int) -> Instance:
        """The instance at `index`, counted from 0."""
        rng = Random(self.kind, self.cities, self.seed, index)
        name = self.name(index)
        if self.kind in _MATRICES:
            return Instance.from_matrix(_MATRICES[self.kind](self.cities, rng), 1, name)
        if self.kind == "roads":
            times, places = asymmetric.roads(self.cities, rng)
            return replace(Instance.from_matrix(times, 1, name), display=places)
        return instance_from_square(_points(self.kind, self.cities, rng), name)


def generate(kind: str, cities: int, seed: int, index: int = 0) -> Instance:
    """One instance of the group `Generated(kind, cities, count, seed)`."""
    return Generated(kind, cities, 1, seed).instance(index)


def instance_from_square(points: Floats, name: str) -> Instance:
    """An EUC_2D instance from points in the unit square, rounded to the grid of `SIDE`."""
    return Instance.from_points(np.floor(points * SIDE + 0.5), "EUC_2D", 1, name)


def write_group(
    supply: Supply,
    folder: PathName,
    written: Callable[[int], None] | None = None,
    comment: str = "",
) -> list[Path]:
    """Write one TSPLIB file per instance. A file with other content is never overwritten.

    `written` is told the number of files so far.
    """
    paths = []
    for instance in map(supply.instance, range(supply.count or 0)):
        path = Path(folder, instance.name + (".atsp" if instance.asymmetric else ".tsp"))
        text = tsplib_text(instance, comment)
        if not path.is_file():
            write_text(path, text)
        elif read_text(path) != text and read(path).hash != instance.hash:
            raise InputError(f"{path}: Another instance has this name. Choose another folder.")
        paths.append(path)
        if written:
            written(len(paths))
    return paths


def _points(kind: str, cities: int, rng: Random) -> Floats:
    if kind == "clustered":
        return _clustered(cities, rng)
    if kind == "drilling":
        return drilling(cities, SIDE, rng)
    points = rng.uniform(cities, 2)
    if kind == "morphed":
        return _halfway(points, _clustered(cities, rng))
    if kind in MUTATIONS:
        for _ in range(_MUTATION_ROUNDS):
            points = MUTATIONS[kind](points, rng)
    return points


def _clustered(cities: int, rng: Random) -> Floats:
    """Equal normal clusters around the points of a Latin hypercube."""
    count = _CLUSTERS[rng.below(len(_CLUSTERS))]
    cells = np.column_stack([rng.permutation(count), rng.permutation(count)])
    centres = (cells + 0.25 + 0.5 * rng.uniform(count, 2)) / count
    nearest = np.sort(norms(centres[:, None] - centres), axis=1)[:, 1]
    spread = 0.04 * np.sqrt(nearest)
    cluster = np.arange(cities) * count // cities
    points = centres[cluster] + spread[cluster, None] * rng.normal(cities)
    return 1 - np.abs(1 - np.abs(points))  # reflected at the square's sides


def _halfway(first: Floats, second: Floats) -> Floats:
    """The midpoints of a shortest matching. Large sets are first halved at their medians."""
    from scipy.optimize import linear_sum_assignment  # slow to import, and only needed here

    if len(first) <= _EXACT_MATCHING:
        costs = np.floor(norms(first[:, None] - second) * 2.0**40)  # whole, so sums are exact
        return (first + second[linear_sum_assignment(costs)[1]]) / 2
    axis = int(np.ptp(first, axis=0).argmax())
    halves = [
        np.array_split(points[np.argsort(points[:, axis], kind="stable")], 2)
        for points in (first, second)
    ]
    return np.concatenate(list(map(_halfway, *halves)))
