"""The current estimates of a search, kept cheap to read after every run."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from eaxtune.scenario.space import Vector
from eaxtune.search.estimates import Floats, InstanceFactors, Totals, fit_hardness, run_variance
from eaxtune.search.history import Candidate, History
from eaxtune.search.pairs import run_shares
from eaxtune.search.surrogate import SurrogateModel

_MAX_ROWS = 300
_HOPELESS = 5.0
"""The surrogate need not learn by how much more than this a configuration trails the incumbent."""
_CAPPED_LENGTH = 3.0
"""A run stopped before its deadline is far from its final length. Its regret counts as at most this
many times the incumbent's."""
_DISREGARD = 0.3
"""It may miss this share of a configuration's lag, so that it fits best near the incumbent."""


@dataclass(frozen=True)
class Checkpoint:
    """What was learnt at a checkpoint. It depends on the runs before it and on nothing else."""

    moment: int
    candidates: int
    """The configurations up to this index had joined by then."""
    hardness: InstanceFactors
    shares: Floats
    """How often each instance is to be run; 1 on average."""
    weights: Floats
    """What a run on each instance counts for, which makes up for its share."""
    vectors: Vector
    """The configurations behind the surrogate."""
    observed: Floats
    """What the surrogate is told of them."""
    best: Vector
    """The same, best first."""


class Scoreboard:
    """The fit of the latest checkpoint, and totals over all runs so far.

    Both depend on the history alone, and not on when they were read.
    """

    def __init__(
        self,
        history: History,
        weights: Floats,
        features: Floats,
        surrogate: SurrogateModel,
        *,
        learns: bool,
    ) -> None:
        """`weights` and `features` go by instance. The surrogate is used if it `learns`."""
        self.history, self.surrogate = history, surrogate
        self._weights, self._features, self._learns = weights / weights.mean(), features, learns
        self._counted = 0
        self._refit(0)

    def read(self) -> tuple[Checkpoint, Totals]:
        """Bring both up to date."""
        history = self.history
        if history.checkpoint != self._fit.moment:
            self._refit(history.checkpoint)
        if (known := len(self._totals.runs)) < len(history.candidates):
            self._totals.extend(self._expected(history.vectors[known:], self._fit.moment))
        for index in history.candidates_since(self._counted):
            self._recount(history.candidates[index])
        self._counted = len(history)
        return self._fit, self._totals

    def _refit(self, moment: int) -> None:
        history = self.history
        runs = history.runs(moment)
        hardness = fit_hardness(runs, self._weights, self._features, history.cutoff)
        shares = run_shares(self._weights * hardness.factor, timed=not history.regret.relative)
        weights = self._weights / shares
        typical = Totals(runs, hardness.factor, weights).reference() * hardness.factor
        bounded = history.regret.relative and typical.all()
        self._ceilings = _CAPPED_LENGTH * typical if bounded else np.full(len(typical), np.inf)
        totals = Totals(self._bounded(runs), hardness.factor, weights)
        totals.variance = run_variance(runs, totals, hardness.factor, weights)
        vectors = history.vectors[: len(totals.runs)]
        rows, reference = _most_telling(totals.runs), totals.reference()
        means = np.minimum(totals.mean_costs(reference)[rows], _HOPELESS * reference or np.inf)
        behind = np.log(np.maximum(means / reference, 1)) if reference else 0.0
        noise = totals.variance / totals.exposure[rows] + (_DISREGARD * behind) ** 2
        observed = np.column_stack((means, noise))
        if self._learns and moment:
            self.surrogate.train(vectors[rows], observed)
        totals.expected = self._expected(vectors, moment)
        best = vectors[rows[np.argsort(totals.scores(reference)[rows], kind="stable")]]
        self._fit = Checkpoint(
            moment, len(vectors), hardness, shares, weights, vectors[rows], observed, best
        )
        self._totals, self._counted = totals, moment

    def _bounded(self, runs: NDArray[np.void]) -> NDArray[np.void]:
        bounded = runs.copy()
        ceilings = np.where(runs["capped"], self._ceilings[runs["instance"]], np.inf)
        bounded["cost"] = np.minimum(runs["cost"], ceilings)
        return bounded

    def _expected(self, vectors: Vector, moment: int) -> Floats:
        return (
            self.surrogate.mean_costs(vectors)
            if self._learns and moment
            else np.zeros(len(vectors))
        )

    def _recount(self, candidate: Candidate) -> None:
        runs = self._bounded(self.history.runs_of(candidate))
        weights = self._fit.weights[runs["instance"]]
        exposure = weights * self._fit.hardness.factor[runs["instance"]]
        totals, index = self._totals, candidate.index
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
