"""The proposer's seam: which configuration next?"""

from collections.abc import Iterator
from typing import Protocol

import numpy as np

from eaxtune.scenario.space import Space, Vector
from eaxtune.search.scoreboard import Checkpoint
from eaxtune.search.smac_ranking import SmacRanking
from eaxtune.search.trend import Trend

_RANDOM_SHARE = 0.1
_START_SPREAD = 0.7
_ELITES = 8
_CANDIDATES = 200
_SHORTLIST = 40
_ROUNDS = 2
_STEP = 0.15


class Proposer(Protocol):
    """It has no state, so that a search resumes from its journal alone."""

    learns: bool
    """Whether a trend is to be fitted, for it and for the race."""

    def propose(
        self, space: Space, baseline: Vector, checkpoint: Checkpoint, rng: np.random.Generator
    ) -> Iterator[Vector]:
        """Points of the space, without end. They may repeat."""


class RandomProposer:
    """Anywhere in the space: the control for any other."""

    learns = False

    def propose(
        self, space: Space, baseline: Vector, checkpoint: Checkpoint, rng: np.random.Generator
    ) -> Iterator[Vector]:
        return _random(space, rng)


class SmacProposer:
    """An initial design, and then candidates around the best, in the order of SMAC's ranking."""

    learns = True

    def propose(
        self, space: Space, baseline: Vector, checkpoint: Checkpoint, rng: np.random.Generator
    ) -> Iterator[Vector]:
        if checkpoint.trend is None:
            return _start(space, baseline, rng)
        return _guided(space, checkpoint, checkpoint.trend, rng)


RANDOM, SMAC = RandomProposer(), SmacProposer()


def _random(space: Space, rng: np.random.Generator) -> Iterator[Vector]:
    while True:
        yield from space.deactivate(_anywhere(space, _SHORTLIST, rng))


def _start(space: Space, baseline: Vector, rng: np.random.Generator) -> Iterator[Vector]:
    """The initial design: away from the ends of ranges, with half the baseline's choices."""
    while True:
        drawn = _anywhere(space, _SHORTLIST, rng)
        keep = (rng.random(drawn.shape) < 0.5) & ~np.isnan(baseline)
        inner = 0.5 + (drawn - 0.5) * _START_SPREAD
        vectors = np.where(space.choices > 0, np.where(keep, baseline, drawn), inner)
        yield from space.deactivate(vectors)


def _guided(
    space: Space, checkpoint: Checkpoint, trend: Trend, rng: np.random.Generator
) -> Iterator[Vector]:
    """SMAC's pick of the candidates that the trend favours; now and then, any."""
    ranking = SmacRanking(space, int(rng.integers(2**31)))
    ranking.observe(checkpoint.vectors, checkpoint.scores)
    at_random = _random(space, rng)
    while True:
        best = checkpoint.vectors
        for _ in range(_ROUNDS):
            near = _around(space, best[:_ELITES], rng)
            best = near[np.argsort(trend.lower_bounds(near), kind="stable")[:_SHORTLIST]]
        for vector in ranking.rank(best)[: _SHORTLIST // 2]:
            if rng.random() < _RANDOM_SHARE:
                yield next(at_random)
            yield vector


def _anywhere(space: Space, count: int, rng: np.random.Generator) -> Vector:
    drawn = rng.random((count, len(space.parameters)))
    return np.where(space.choices > 0, np.floor(drawn * space.choices), drawn)


def _around(space: Space, elites: Vector, rng: np.random.Generator) -> Vector:
    """Blends of two elites, moved a little. Blending averages out the luck of each."""
    anywhere = _anywhere(space, _CANDIDATES, rng)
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
