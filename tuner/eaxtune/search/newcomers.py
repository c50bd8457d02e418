"""Where new configurations come from: at random first, then around the best, ranked by SMAC."""

from collections.abc import Iterator

import numpy as np

from eax.config import Config
from eaxtune.scenario.space import Space, Vector
from eaxtune.search.history import History
from eaxtune.search.proposer import Proposer
from eaxtune.search.scoreboard import Fit
from eaxtune.search.trend import Trend

_RANDOM_SHARE = 0.1
_START_SPREAD = 0.7
_ELITES = 8
_CANDIDATES = 200
_SHORTLIST = 40
_ROUNDS = 2
_STEP = 0.15
_GIVE_UP_AFTER = 60


class Newcomers:
    """A stream of untried configurations that depends only on the last checkpoint's fit."""

    def __init__(self, space: Space, history: History, seed: int, *, model: bool) -> None:
        self._space, self._history, self._seed, self._model = space, history, seed, model
        self._moment = -1
        self._stream: Iterator[Config] = iter(())

    def next(self, fit: Fit) -> Config | None:
        """An untried configuration, or None if the space seems to have none left."""
        if fit.moment != self._moment:
            self._moment, self._stream = fit.moment, self._untried(fit)
        return next(self._stream, None)

    def _untried(self, fit: Fit) -> Iterator[Config]:
        """Each source in turn, until it keeps repeating itself.

        After a resume the stream starts again. What it gave before is passed over, but is no
        repeat, so it goes on exactly where it stopped.
        """
        rng = np.random.default_rng([self._seed, fit.moment])
        met = {entrant.config.id for entrant in self._history.entrants[: fit.entrants]}
        sources = [self._random(rng)]
        if self._model:
            sources.insert(0, self._guided(fit, fit.trend, rng) if fit.trend else self._start(rng))
        for source in sources:
            repeats = 0
            while repeats < _GIVE_UP_AFTER:
                config = self._space.decode(next(source))
                if config is None or config.id in met:
                    repeats += 1
                    continue
                repeats = 0
                met.add(config.id)
                if config not in self._history:
                    yield config

    def _random(self, rng: np.random.Generator) -> Iterator[Vector]:
        while True:
            yield from self._space.deactivate(self._anywhere(_SHORTLIST, rng))

    def _start(self, rng: np.random.Generator) -> Iterator[Vector]:
        """The initial design: away from the ends of ranges, with half the baseline's choices."""
        baseline = self._history.vectors[0]
        while True:
            drawn = self._anywhere(_SHORTLIST, rng)
            keep = (rng.random(drawn.shape) < 0.5) & ~np.isnan(baseline)
            inner = 0.5 + (drawn - 0.5) * _START_SPREAD
            vectors = np.where(self._space.choices > 0, np.where(keep, baseline, drawn), inner)
            yield from self._space.deactivate(vectors)

    def _guided(self, fit: Fit, trend: Trend, rng: np.random.Generator) -> Iterator[Vector]:
        """SMAC's pick of the candidates that the trend has hopes for; now and then, any."""
        proposer = Proposer(self._space, int(rng.integers(2**31)))
        proposer.observe(fit.vectors, fit.scores)
        at_random = self._random(rng)
        while True:
            best = fit.vectors
            for _ in range(_ROUNDS):
                near = self._around(best[:_ELITES], rng)
                best = near[np.argsort(trend.hopes(near), kind="stable")[:_SHORTLIST]]
            for vector in proposer.propose(best)[: _SHORTLIST // 2]:
                if rng.random() < _RANDOM_SHARE:
                    yield next(at_random)
                yield vector

    def _anywhere(self, count: int, rng: np.random.Generator) -> Vector:
        space = self._space
        drawn = rng.random((count, len(space.parameters)))
        return np.where(space.choices > 0, np.floor(drawn * space.choices), drawn)

    def _around(self, elites: Vector, rng: np.random.Generator) -> Vector:
        """Blends of two elites, moved a little. Blending averages out the luck of each."""
        space, anywhere = self._space, self._anywhere(_CANDIDATES, rng)
        shape, listed = anywhere.shape, space.choices > 0
        picks = (len(elites) * rng.random((2, _CANDIDATES)) ** 1.5).astype(int)
        first, second = (np.where(np.isnan(rows), anywhere, rows) for rows in elites[picks])
        share = rng.random(shape)
        steps = rng.normal(0, _STEP, shape) * np.maximum(space.choices, 1)
        highest = np.where(listed, space.choices - 1, 1)
        moved = np.clip(share * first + (1 - share) * second + steps, 0, highest)
        chosen = np.where(rng.random(shape) < _STEP, anywhere, np.where(share < 0.5, first, second))
        vectors = np.where(space.unordered, chosen, np.where(listed, moved.round(), moved))
        return space.deactivate(vectors)
