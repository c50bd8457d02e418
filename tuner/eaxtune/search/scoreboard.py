"""The current estimates of a search, kept cheap to read after every run."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from eaxtune.scenario.space import Space, Vector
from eaxtune.search.estimates import Floats, InstanceFactors, Totals, fit_hardness
from eaxtune.search.history import Entrant, History
from eaxtune.search.trend import Trend

_MODEL_FROM = 8
_MAX_ROWS = 300


@dataclass(frozen=True)
class Checkpoint:
    """What was learnt at a checkpoint. It depends on the runs before it and on nothing else."""

    moment: int
    entrants: int
    """The configurations up to this index had joined by then."""
    hardness: InstanceFactors
    trend: Trend | None
    """None while too few configurations have run."""
    vectors: Vector
    """The configurations behind the trend, best first."""
    scores: Floats


class Scoreboard:
    """The fit of the latest checkpoint, and totals over all runs so far.

    Both depend on the history alone, and not on when they were read.
    """

    def __init__(
        self, space: Space, history: History, weights: Floats, cutoff: float, *, model: bool
    ) -> None:
        self.weights = weights / weights.mean()
        self._space, self._history, self._cutoff, self._model = space, history, cutoff, model
        self._counted = 0
        self._refit(0)

    def read(self) -> tuple[Checkpoint, Totals]:
        """Bring both up to date."""
        history = self._history
        if history.checkpoint != self._fit.moment:
            self._refit(history.checkpoint)
        known, trend = len(self._totals.runs), self._fit.trend
        if known < len(history.entrants):
            joined = history.vectors[known:]
            self._totals.extend(trend.levels(joined) if trend else np.zeros(len(joined)))
        for index in history.entrants_since(self._counted):
            self._recount(history.entrants[index])
        self._counted = len(history)
        return self._fit, self._totals

    def _refit(self, moment: int) -> None:
        runs = self._history.runs(moment)
        hardness = fit_hardness(runs, self.weights, self._cutoff)
        totals = Totals(runs, hardness.factor, self.weights)
        vectors = self._history.vectors[: len(totals.runs)]
        rows, reference = _most_telling(totals.runs), totals.reference()
        trend = None
        if self._model and len(rows) >= _MODEL_FROM:
            levels = totals.levels(reference)
            trend = Trend(self._space, vectors[rows], levels[rows], totals.exposure[rows])
            totals.expected = trend.levels(vectors)
        scores = totals.scores(reference)
        rows = rows[np.argsort(scores[rows], kind="stable")]
        self._fit = Checkpoint(moment, len(vectors), hardness, trend, vectors[rows], scores[rows])
        self._totals, self._counted = totals, moment

    def _recount(self, entrant: Entrant) -> None:
        runs = self._history.runs_of(entrant)
        weights = self.weights[runs["instance"]]
        exposure = weights * self._fit.hardness.factor[runs["instance"]]
        totals, index = self._totals, entrant.index
        totals.runs[index] = len(runs)
        totals.spent[index] = np.sum(weights * runs["cost"])
        totals.exposure[index] = exposure.sum()
        totals.capped_exposure[index] = exposure[runs["capped"]].sum()


def _most_telling(runs: NDArray[np.intp]) -> NDArray[np.intp]:
    """A bounded number of configurations: half by their runs, half spread over the whole search."""
    order = np.argsort(-runs, kind="stable")[: np.count_nonzero(runs)]
    if len(order) <= _MAX_ROWS:
        return order
    half = _MAX_ROWS // 2
    rest = np.sort(order[half:])
    return np.concatenate((order[:half], rest[np.arange(half) * len(rest) // half]))
