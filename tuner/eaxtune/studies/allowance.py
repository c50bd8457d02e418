"""What may follow a study's searches: by default, as much solver time as they had.

Every size is worked out from recorded runs alone, so a resumed study arrives at the same ones.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple, Self

from eaxtune.experiment.paired import PairedRuns
from eaxtune.experiment.records import Records
from eaxtune.search.loop import FINAL, SEARCH
from eaxtune.store.record import Key, Run

_RESERVE = 0.1
"""The share that is not planned for, since runs take longer than expected."""
_LEAST_GROWTH = 1.2


class Size(NamedTuple):
    """Of a phase: as large as the allowance permits, within these bounds."""

    least: int
    most: int

    @classmethod
    def of(cls, given: int | None, default: Self) -> Self:
        """One that is given holds whatever it costs."""
        return default if given is None else cls(given, given)

    @property
    def is_fixed(self) -> bool:
        return self.least == self.most


class Allowance:
    """In seconds on the runs' clock. The searches' final choices are its first expense."""

    def __init__(self, searches: Iterable[Records]) -> None:
        runs = [run for search in searches for run in search.runs]
        self.total = math.fsum(run.time for run in runs if run.phase == SEARCH)
        self._final = math.fsum(run.time for run in runs if run.phase == FINAL)
        self._paid: dict[Key, float] = {}

    @property
    def spent(self) -> float:
        return self._final + math.fsum(self._paid.values())

    @property
    def left(self) -> float:
        """To plan with."""
        return max((1 - _RESERVE) * self.total - self.spent, 0.0)

    def pay(self, runs: Iterable[Run]) -> None:
        """A run that two phases share is paid for once."""
        self._paid |= {run.key: run.time for run in runs}

    def grow(
        self, size: Size, seconds: float, make: Callable[[int], Sequence[PairedRuns]]
    ) -> tuple[int, Sequence[PairedRuns]]:
        """The largest count that takes these `seconds`, and what `make` gives for it.

        A larger count must only add runs. It doubles at most, so that few runs never price many.
        """
        before, count = self.spent, size.least
        while True:
            made = make(count)
            self.pay(run for paired in made for run in paired.runs())
            cost = self.spent - before
            affordable = int(count * seconds / cost) if cost else size.most
            larger = min(size.most, 2 * count, affordable)
            if larger <= count or larger < min(_LEAST_GROWTH * count, size.most):
                return count, made
            count = larger
