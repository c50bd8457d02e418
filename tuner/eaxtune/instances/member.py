"""An instance as one of a group: its name, its class and its target."""

import hashlib
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Literal, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from eax.problem.instance import Instance
from eax.problem.scaling import scale_for_points

TargetKind = Literal["table", "opt-file", "tour-file", "published", "proved", "best-known"]


@dataclass(frozen=True)
class Target:
    """The length that counts as solved, in the user's units, and where it comes from."""

    length: int | float
    kind: TargetKind
    source: str = ""

    @property
    def is_computed(self) -> bool:
        """Whether it comes from runs of our own, now or earlier."""
        return self.kind in ("proved", "best-known")

    @property
    def is_typed(self) -> bool:
        """Whether someone wrote the number down, so that no tour vouches for it."""
        return self.kind in ("table", "opt-file")


class Endless(Protocol):
    """A class that has no end: see `Supply`."""

    scope: str
    """A sentence, if a result on these holds for less than the user's own instances."""

    def member(self, index: int) -> "Member": ...


class Drawn(NamedTuple):
    """Where a member stands in such a class, which also decides its side."""

    source: Endless
    number: int
    held_out: bool


@dataclass(frozen=True)
class Member:
    """One instance of a group."""

    name: str
    """Unique within the group."""
    label: str
    """The class, such as the folder's name."""
    instance: Instance
    target: Target | None = None
    path: Path | None = None
    """None for a generated instance."""
    root: Path | None = None
    """The folder in or below which the file was found."""
    drawn: Drawn | None = field(default=None, compare=False, repr=False)

    @property
    def hash(self) -> str:
        """The instance's identity."""
        return self.instance.hash

    @property
    def hash_in_degrees(self) -> str:
        """Samples go by it. It differs from `hash` only for places on the globe."""
        return _in_degrees(self.instance).hash

    @cached_property
    def fingerprint(self) -> str:
        """Like `hash`, but also equal for the same points in another order or file format."""
        instance = _in_degrees(self.instance)
        points, metric = instance.points, instance.metric
        if points is None:
            return self.hash
        if instance.scale == 1:
            points = points * scale_for_points(points, metric)
        order = np.lexsort(points.T)
        content = metric.encode() + points[order].astype("<f8").tobytes()
        return hashlib.sha256(content + _constraints(instance, np.argsort(order))).hexdigest()[:20]


def _in_degrees(instance: Instance) -> Instance:
    """Places as plain coordinates. Exports and folders store what is hashed from these."""
    if instance.metric != "GEOM" or instance.points is None:
        return instance
    points = instance.points[:, ::-1]
    chosen = instance.scale != scale_for_points(instance.points, "GEOM")
    scale = instance.scale if chosen else scale_for_points(points, "EUC_2D")
    return replace(instance, metric="EUC_2D", scale=scale, points=(points * scale).copy(order="C"))


def _constraints(instance: Instance, ranks: NDArray[np.intp]) -> bytes:
    """Fixed edges and the ends of a path, by each city's rank. A plain instance has no bytes."""
    edges = sorted(map(sorted, ranks[instance.fixed_edges].tolist()))
    text = f"fixed {edges}" if edges else ""
    if instance.path is not None:
        text += f"path {[None if end is None else int(ranks[end]) for end in instance.path]}"
    return text.encode()
