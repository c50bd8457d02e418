"""What the steps of the anytime search share: the work clock, and the work that is left."""

import math
from dataclasses import dataclass


@dataclass
class Timeline:
    """Steps yield before each piece of work, which ends at about `until`.

    They decide only by `ticks` and `deadline`, and only where a piece of work has ended by itself.
    So where the slices end has no effect on the search.
    """

    ticks: int = 0
    until: int = 0
    deadline: float = math.inf
    """The reading at which time is up, as far as is known now."""

    @property
    def left(self) -> float:
        """The ticks until the deadline."""
        return self.deadline - self.ticks


class Allowance:
    """A share of the time that is left now. It moves with the deadline."""

    def __init__(self, timeline: Timeline, share: float) -> None:
        self._timeline, self._share, self._began = timeline, share, timeline.ticks

    @property
    def total(self) -> float:
        """All its ticks; infinite without a deadline."""
        return self._share * (self._timeline.deadline - self._began)

    @property
    def spent(self) -> int:
        """The ticks since it began."""
        return self._timeline.ticks - self._began

    @property
    def left(self) -> float:
        """The ticks until it ends."""
        return self.total - self.spent
