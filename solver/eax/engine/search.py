"""What a search is given, and how the driver runs it. Lengths and orders are the kernel's."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Protocol

from eax.engine.threads import Threads
from eax.problem.constraints import Rows
from eax.problem.instance import Instance

if TYPE_CHECKING:
    from eax.kernel.distance import Geometry

Bests = list[list[int]]
"""Each new best tour, as [ticks, length]."""


@dataclass(frozen=True, kw_only=True)
class Task:
    """One run's problem and means."""

    instance: Instance
    geometry: "Geometry"
    seed: int
    threads: Threads
    restarts: bool
    """Whether the search goes on until it is stopped. Otherwise it ends by itself."""
    target: int | None = None
    start_order: Rows | None = None
    """A tour to begin from, which holds the fixed edges."""


class Search(Protocol):
    """It runs a slice at a time, and where the slices end has no effect on it."""

    @property
    def ticks(self) -> int:
        """The work clock."""

    @property
    def length(self) -> int:
        """The best tour's, or `NO_TOUR`."""

    @property
    def generations(self) -> int: ...

    @property
    def restarts(self) -> int: ...

    @property
    def ended(self) -> bool:
        """Whether it has nothing more to try."""

    @property
    def improved(self) -> bool:
        """Whether it has a tour that no move of its local search shortens."""

    def order(self) -> Rows:
        """The best tour, once there is a `length`."""

    def advance(self, until: int, deadline: float = math.inf) -> Bests:
        """Search until about this many ticks, or the target. Time is up at `deadline` ticks."""
