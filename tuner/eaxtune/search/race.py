"""Who runs next: successive halving that never waits for a result.

Configurations climb rungs of ever more runs. A fixed share of those that reach a rung may go on
to the next, best first, so no single unlucky run ends a race and no threshold needs to suit the
noise. Every decision is a function of the runs told and the runs in flight.
"""

import numpy as np
from numpy.typing import NDArray

from eaxtune.search.estimates import Totals

RUNGS = 3 ** np.arange(20, dtype=np.int64)
"""How many runs complete each rung."""

_RUNG_CLOSES_AFTER = (120, 300, 900)
"""After so many configurations, challengers skip a rung: what is left to find needs more runs."""
_ONE_IN = 3.5
_PATIENCE = 1.7
_FINISH_FROM_RUNG = 2
_INITIAL_RUNS = 2


class Race:
    """One look at the field. Configurations are named by their index in the history."""

    def __init__(
        self, totals: Totals, started: NDArray[np.int64], busy: NDArray[np.bool_], initial: int
    ) -> None:
        """`started` counts pairs finished or in flight; the first `initial` are the presets."""
        self.incumbent = totals.incumbent()
        self.reference = totals.reference()
        self._means = totals.mean_costs(self.reference)
        self._scores = totals.scores(self.reference)
        self._runs, self._errors = totals.runs, totals.errors()
        self._started = started
        self._initial = initial
        first = np.searchsorted(_RUNG_CLOSES_AFTER, np.arange(len(started)))
        self._rung = np.maximum(np.searchsorted(RUNGS, started), first)
        self._waiting = (self._runs == RUNGS[self._rung]) & ~busy
        self._unfinished = (totals.capped_exposure > 0) & ~busy
        self._alive = self._still_in_reach()

    def must_finish(self) -> int | None:
        """A configuration that has climbed on capped runs, and now has to run them again."""
        return self._best(self._unfinished & self._alive & (self._rung >= _FINISH_FROM_RUNG))

    def climbing(self) -> int | None:
        """The next one to run: within a rung, or by promotion. None asks for a challenger."""
        midway = self._best(self._alive & (self._started < RUNGS[self._rung]))
        if midway is not None:
            return midway
        reached = [*np.bincount(self._rung)[::-1].cumsum()[::-1].tolist(), 0]
        for rung in reversed(range(len(reached) - 1)):
            if (reached[rung + 1] + 1) * _ONE_IN <= reached[rung]:
                best = self._best(self._waiting & self._alive & (self._rung == rung))
                if best is not None:
                    return best
        # The presets follow a rung below the incumbent for as long as they might equal it.
        due = max(self._rung[self.incumbent] - 1, 1)
        behind = self._waiting & self._alive & (self._rung < due)
        behind[self._initial :] = False
        return self._best(behind)

    def least_known(self) -> int:
        """Whom to run when the space has no challenger left."""
        return int(np.where(self._alive, self._started, np.inf).argmin())

    def _still_in_reach(self) -> NDArray[np.bool_]:
        """Those whose distance from the incumbent could still be bad luck."""
        limit = self.reference * np.exp(_PATIENCE * self._errors)
        alive = (self._means <= limit) | (self._runs == 0)
        alive[: self._initial] |= self._runs[: self._initial] < _INITIAL_RUNS
        alive[self.incumbent] = True
        return alive

    def _best(self, among: NDArray[np.bool_]) -> int | None:
        indices = np.flatnonzero(among)
        return int(indices[self._scores[indices].argmin()]) if len(indices) else None
