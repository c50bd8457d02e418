"""An instance as one of a group: its name, its class and its target."""

import hashlib
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Literal

import numpy as np

from eax.problem.instance import Instance
from eax.problem.scaling import scale_for_points

TargetKind = Literal["table", "opt-file", "tour-file", "published", "best-known"]


@dataclass(frozen=True)
class Target:
    """The length that counts as solved, in the user's units, and where it comes from."""

    length: int | float
    kind: TargetKind
    source: str = ""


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

    @property
    def hash(self) -> str:
        """The instance's identity."""
        return self.instance.hash

    @cached_property
    def fingerprint(self) -> str:
        """Like `hash`, but also equal for the same points in another order or file format."""
        points, metric = self.instance.points, self.instance.metric
        if points is None:
            return self.hash
        if self.instance.scale == 1:
            points = points * scale_for_points(points, metric)
        ordered = points[np.lexsort(points.T)].astype("<f8")
        return hashlib.sha256(metric.encode() + ordered.tobytes()).hexdigest()[:20]
