"""The current estimates of a search, kept cheap to read after every run."""

import numpy as np

from eaxtune.tuning.search.estimates import Floats, Hardness, Totals, fit_hardness
from eaxtune.tuning.search.history import Entrant, History

_REFIT_EVERY = 16
_SPARE = 64


class Scoreboard:
    """Hardness as of the latest checkpoint, and totals over all runs so far.

    Both depend on the history alone, and not on when they were read.
    """

    def __init__(self, history: History, weights: Floats, cutoff: float) -> None:
        self.weights = weights
        self._history = history
        self._cutoff = cutoff
        self._refit(0)

    def read(self) -> tuple[Hardness, Totals]:
        """Bring both up to date. The totals have spare rows, for configurations yet to join."""
        history = self._history
        moment = history.checkpoint(_REFIT_EVERY)
        if moment != self._fitted_at or len(history.entrants) > len(self._totals.runs):
            self._refit(moment)
        for index in history.entrants_since(self._counted):
            self._recount(history.entrants[index])
        self._counted = len(history)
        return self._hardness, self._totals

    def at(self, moment: int) -> Totals:
        """The totals as they stood at an earlier moment."""
        runs = self._history.runs(moment)
        hardness = fit_hardness(runs, len(self.weights), self._cutoff)
        size = int(runs["entrant"].max(initial=0)) + 1
        return Totals(runs, size, hardness.factor, self.weights)

    def _refit(self, moment: int) -> None:
        runs = self._history.runs(moment)
        size = len(self._history.entrants) + _SPARE
        self._hardness = fit_hardness(runs, len(self.weights), self._cutoff)
        self._totals = Totals(runs, size, self._hardness.factor, self.weights)
        self._fitted_at = self._counted = moment

    def _recount(self, entrant: Entrant) -> None:
        runs = self._history.runs_of(entrant)
        weights = self.weights[runs["instance"]]
        exposure = weights * self._hardness.factor[runs["instance"]]
        totals, index = self._totals, entrant.index
        totals.runs[index] = len(runs)
        totals.spent[index] = np.sum(weights * runs["cost"])
        totals.exposure[index] = exposure.sum()
        totals.capped_exposure[index] = exposure[runs["capped"]].sum()
