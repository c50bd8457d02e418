"""trajectory.json: who led the search when. A run folder works without it."""

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from eaxtune.solvers.solver import Configuration, Solver
from eaxtune.store.folder import TRAJECTORY, read_incumbent
from eaxtune.store.jsontext import plain, to_json
from eaxtune.store.state import SpaceState
from eaxtune.store.storage import write_atomically

if TYPE_CHECKING:
    from eaxtune.search.history import Estimate

FORMAT = 1
_WRITE_SECONDS = 5.0


@dataclass(frozen=True, kw_only=True)
class TrajectoryPoint:
    """The incumbent at one moment of the search."""

    seconds: float
    runs: int
    config: Configuration
    par10: float
    """The search's own, optimistic estimate on the training instances."""


@dataclass
class Trajectory:
    """A point for each change of incumbent, and a last one for the present."""

    seconds: float = 0.0
    worker_seconds: float = 0.0
    """Wall time times workers, whose number may change."""
    points: list[TrajectoryPoint] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._written_at, self._file = self.seconds - _WRITE_SECONDS + 1, TRAJECTORY

    @classmethod
    def read(cls, folder: Path, solver: Solver, repetition: int = 1) -> Self:
        """The folder's trajectory; an empty one if the file is missing or damaged."""
        file = TRAJECTORY if repetition == 1 else TRAJECTORY.replace(".", f"-{repetition}.")
        try:
            data = json.loads((folder / file).read_bytes())
            points = [_point(point, solver) for point in data["points"]]
            found = cls(float(data["seconds"]), float(data["worker_seconds"]), points)
        except (OSError, ValueError, KeyError, TypeError):
            found = cls()
        found._file = file
        return found

    def advance(self, seconds: float, runs: int, workers: int, best: "Estimate | None") -> None:
        """Record where the search is after `seconds`."""
        self.worker_seconds += (seconds - self.seconds) * workers
        self.seconds = seconds
        if best is None:
            return
        if [point.config for point in self.points[-2:]] == [best.config] * 2:
            self.points.pop()
        self.points.append(
            TrajectoryPoint(seconds=seconds, runs=runs, config=best.config, par10=best.cost)
        )

    def write(self, folder: Path) -> None:
        """Replace the folder's file."""
        self._written_at = self.seconds
        write_atomically(folder / self._file, to_json({"format": FORMAT, **plain(self)}) + "\n")

    def write_now_and_then(self, folder: Path) -> None:
        """Often enough that a kill loses only a few seconds of it."""
        if self.seconds - self._written_at >= _WRITE_SECONDS:
            self.write(folder)


def _point(values: dict[str, Any], solver: Solver) -> TrajectoryPoint:
    values["config"] = solver.configuration(values["config"])
    return TrajectoryPoint(**values)


def search_incumbent(folder: Path, state: SpaceState, solver: Solver) -> Configuration | None:
    """The search's last choice, or else the configuration that leads it."""
    values = read_incumbent(folder, state)
    return None if values is None else solver.configuration(values)
