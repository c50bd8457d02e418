"""What a run returns, and what it shows while it goes."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from eax.config import Config

Clock = Literal["cpu", "work", "wall"]
Stop = Literal["target", "cutoff", "time-limit", "attempt", "proved", "callback", "interrupt"]


def with_restarts(target: float | None, cutoff: float | None) -> bool:
    """Whether a run goes on after its first attempt. A time limit alone only cuts that short."""
    return target is not None or cutoff is not None


class Improvement(NamedTuple):
    """A new best length, and when it was found on both clocks."""

    seconds: float
    work: float
    length: float


@dataclass(frozen=True, kw_only=True)
class Progress:
    """The state of a run, as a callback sees it. Lengths are in the instance's own units."""

    length: float
    """Infinite while every tour so far needs a missing road."""
    seconds: float
    """CPU time of the search, without compiling and neighbour lists; with threads, the busiest
    one's in each slice."""
    work: float
    """The work clock, in nominal seconds. It counts the set-up too."""
    generations: int
    restarts: int
    seconds_left: float | None = None
    """Until the cutoff or the time limit, if there is one."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Result(Progress):
    """The best tour of a run, as 0-based row numbers, and what it took."""

    __eq__ = object.__eq__
    __hash__ = object.__hash__

    instance: str
    tour: NDArray[np.int64] = field(repr=False)
    target: float | None
    reached: bool
    stopped: Stop
    seed: int
    threads: int = 1
    config: Config
    trace: tuple[Improvement, ...] = field(repr=False)
    late: float = 0.0
    """The seconds by which the run passed its limit, on that limit's clock; 0 if it kept to it."""
    bound: float | None = None
    """No tour is shorter, even without rounding. None unless it was asked for, or came free."""
    proved: bool = False
    """Whether no tour is shorter under the rounded distances."""
    choice: str | None = None
    """The name under which a selector holds `config`."""
    unfamiliar: bool = False
    """Whether that is its single best because the instance is unlike any in its training."""

    @property
    def gap(self) -> float | None:
        """The length over the bound, less 1. None if there is no bound, or only one of 0."""
        if self.bound is None or self.length == self.bound:
            return None if self.bound is None else 0.0
        return self.length / self.bound - 1 if self.bound else None

    def __str__(self) -> str:
        summary = (
            f"{self.instance}: length {self.length} in {self.seconds:.3f} s (cities: "
            f"{len(self.tour)}, generations: {self.generations}, restarts: {self.restarts})"
        )
        if self.choice is not None:
            why = ", as the instance is unlike any in its training" * self.unfamiliar
            summary += f"; the selector chose {self.choice}{why}"
        if self.late:
            summary += f"; {self.late:.2g} s late"
        if self.target is None:
            return summary
        return f"{summary}; target {self.target} {'reached' if self.reached else 'missed'}"
