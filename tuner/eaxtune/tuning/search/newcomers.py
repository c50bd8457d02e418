"""Where new configurations come from: at random first, then around the best, ranked by SMAC."""

from collections.abc import Iterator

import numpy as np
from ConfigSpace.hyperparameters import CategoricalHyperparameter

from eax.config import Config
from eaxtune.tuning.search.estimates import Floats, Totals
from eaxtune.tuning.search.history import History
from eaxtune.tuning.search.proposer import Proposer
from eaxtune.tuning.search.scoreboard import Scoreboard
from eaxtune.tuning.space import Space, Vector
from eaxtune.tuning.space_file import listed_values

_REFIT_EVERY = 32
_RANDOM_START = 12
_RANDOM_EVERY = 8
_ELITES = 6
_CANDIDATES = 200
_STEP = 0.15
_MAX_ROWS = 600
_GIVE_UP_AFTER = 100


class Newcomers:
    """A stream of untried configurations that depends only on the history's last checkpoint."""

    def __init__(self, space: Space, history: History, scores: Scoreboard, seed: int) -> None:
        self._space, self._history, self._scores, self._seed = space, history, scores, seed
        self._vectors: dict[int, Vector] = {}
        self._moment = -1
        self._stream: Iterator[Config] = iter(())
        parameters = list(space.configspace.values())
        self._choices = np.array([len(listed_values(each) or ()) for each in parameters])
        self._unordered = np.array([isinstance(p, CategoricalHyperparameter) for p in parameters])

    def next(self) -> Config | None:
        """An untried configuration, or None if the space seems to have none left."""
        moment = self._history.checkpoint(_REFIT_EVERY)
        if moment != self._moment:
            self._moment, self._stream = moment, self._untried(moment)
        return next(self._stream, None)

    def _untried(self, moment: int) -> Iterator[Config]:
        misses = 0
        for vector in self._proposals(moment):
            config = self._space.decode(vector)
            if config is not None and config not in self._history:
                misses = 0
                yield config
            elif (misses := misses + 1) == _GIVE_UP_AFTER:
                return

    def _proposals(self, moment: int) -> Iterator[Vector]:
        rng = np.random.default_rng([self._seed, moment])
        totals = self._scores.at(moment)
        proposer = None
        if np.count_nonzero(totals.runs) >= _RANDOM_START:
            reference = totals.level(totals.leader())
            order = np.argsort(totals.cautious_levels(reference), kind="stable")
            order = order[totals.runs[order] > 0]
            proposer = self._trained(totals, order, totals.levels(reference), rng)
        while True:
            drawn = self._space.sample_vectors(_CANDIDATES // 5, int(rng.integers(2**31)))
            if proposer is None:
                yield from drawn
                continue
            near = self._around(self._encoded(order[:_ELITES]), rng)
            ranked = proposer.propose(np.vstack((near, drawn[len(drawn) // 2 :])))
            for place, vector in enumerate(ranked[: len(drawn)]):
                if rng.random() * _RANDOM_EVERY < 1:
                    yield drawn[place]
                yield vector

    def _trained(
        self, totals: Totals, order: np.ndarray, levels: Floats, rng: np.random.Generator
    ) -> Proposer:
        """A model of the best configurations and a sample of the rest, of bounded size."""
        if len(order) > _MAX_ROWS:
            rest = rng.choice(order[_MAX_ROWS // 2 :], _MAX_ROWS // 2, replace=False)
            order = np.concatenate((order[: _MAX_ROWS // 2], rest))
        # The forest takes no weights, so a well-measured configuration gets several rows.
        rows = np.repeat(order, np.sqrt(totals.runs[order]).clip(1, 8).astype(int))
        proposer = Proposer(self._space, int(rng.integers(2**31)))
        proposer.observe(self._encoded(rows), levels[rows])
        return proposer

    def _encoded(self, indices: np.ndarray) -> Vector:
        for index in set(indices.tolist()) - self._vectors.keys():
            # Values without effect are not part of a configuration's identity.
            effective = Config().replace(**self._history.entrants[index].config.changes())
            self._vectors[index] = self._space.encode(effective)
        return np.array([self._vectors[index] for index in indices.tolist()])

    def _around(self, elites: Vector, rng: np.random.Generator) -> Vector:
        """Blends of two elites, moved a little. Blending averages out the luck of each."""
        shape = (_CANDIDATES, elites.shape[1])
        listed = self._choices > 0
        extent = np.where(listed, self._choices - 1, 1)
        anywhere = np.where(listed, np.floor(rng.random(shape) * self._choices), rng.random(shape))
        picks = (len(elites) * rng.random((2, _CANDIDATES)) ** 1.5).astype(int)
        first, second = (np.where(np.isnan(rows), anywhere, rows) for rows in elites[picks])
        share = rng.random(shape)
        steps = rng.normal(0, _STEP, shape) * np.where(listed, extent + 1, 1)
        moved = np.clip(share * first + (1 - share) * second + steps, 0, extent)
        chosen = np.where(rng.random(shape) < _STEP, anywhere, np.where(share < 0.5, first, second))
        vectors = np.where(self._unordered, chosen, np.where(listed, moved.round(), moved))
        return self._space.deactivate(vectors)
