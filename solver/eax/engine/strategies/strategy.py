"""What a strategy declares, and what it is told about a run."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

from eax.engine.search import Search, Task
from eax.problem.features import quick_features
from eax.problem.instance import Instance

Values = TypeVar("Values")


@dataclass(frozen=True)
class RunProfile:
    """What is known of a run before it begins, at next to no cost."""

    cities: int
    asymmetric: bool
    matrix: bool
    """Whether the distances are given one by one."""
    target: bool
    cutoff: bool
    seconds: float
    """The time to plan for. With a target it is infinite, as limits only cut such a run short."""
    asymmetry: float = 0.0
    scatter: float = 0.0
    nearest_share: float = 0.0
    """These three are among the instance's features."""

    @classmethod
    def of(
        cls,
        instance: Instance,
        *,
        target: bool = False,
        cutoff: float | None = None,
        time_limit: float | None = None,
    ) -> "RunProfile":
        limits = [limit for limit in (cutoff, time_limit) if limit is not None and not target]
        kind = instance.cities, instance.asymmetric, instance.matrix is not None
        stops, quick = (target, cutoff is not None), quick_features(instance)
        shape = quick["asymmetry"], quick["scatter"], quick["nearest_share"]
        return cls(*kind, *stops, min(limits, default=math.inf), *shape)

    @property
    def nodes(self) -> int:
        """The cities that the kernels see: two for each of an asymmetric instance."""
        return self.cities * (2 if self.asymmetric else 1)

    @property
    def restarts(self) -> bool:
        """Whether the run goes on after its first attempt."""
        return self.target or self.cutoff

    @property
    def deadline(self) -> bool:
        """Whether it is to use all of a given time."""
        return self.cutoff and math.isfinite(self.seconds)


class Strategy(ABC, Generic[Values]):
    """A kind of search. Conditions, refusals and the tuner's space all follow from this."""

    name: str
    values: type[Values]
    """Its fields are the parameters that the search reads."""
    reads_geometry = True
    """If not, it works on the instance itself, and its orders are those of `layout.Rings`."""
    short_lists = False
    """Whether it makes do with short neighbour lists and one city for each place."""

    def refusal(self, config: Values, run: RunProfile) -> str | None:
        """Why it does not support this run, if it does not."""
        return None

    def suits(self, run: RunProfile) -> bool:
        """Whether it has a chance to be the best for this run, and so is worth tuning."""
        return True

    def idle(self, run: RunProfile) -> tuple[str, ...]:
        """Its parameters that only matter under other limits, and so are not worth tuning."""
        return ()

    @abstractmethod
    def load(self) -> Callable[[Values, Task], Search]:
        """Import the search, compile its kernels or load them, and return what starts it."""
