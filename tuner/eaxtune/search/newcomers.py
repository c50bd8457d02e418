"""The untried configurations among a proposer's points."""

from collections.abc import Iterator

import numpy as np

from eaxtune.runs.solver import Configuration
from eaxtune.scenario.space import Space
from eaxtune.search.history import History
from eaxtune.search.proposers import RANDOM, Proposer
from eaxtune.search.scoreboard import Checkpoint

_GIVE_UP_AFTER = 60


class Newcomers:
    """A stream of untried configurations that depends only on the last checkpoint's fit."""

    def __init__(self, space: Space, history: History, seed: int, proposer: Proposer) -> None:
        self._space, self._history, self._seed, self._proposer = space, history, seed, proposer
        self._moment = -1
        self._stream: Iterator[Configuration] = iter(())

    def next(self, fit: Checkpoint) -> Configuration | None:
        """An untried configuration, or None if the space seems to have none left."""
        if fit.moment != self._moment:
            self._moment, self._stream = fit.moment, self._untried(fit)
        return next(self._stream, None)

    def _untried(self, fit: Checkpoint) -> Iterator[Configuration]:
        """The proposer's points until it keeps repeating itself, and then random ones.

        After a resume the stream starts again. What it gave before is passed over, but is no
        repeat, so it goes on exactly where it stopped.
        """
        rng = np.random.default_rng([self._seed, fit.moment])
        met = {entrant.config.id for entrant in self._history.entrants[: fit.entrants]}
        known = self._space, self._history.vectors[0], fit, rng
        for proposer in dict.fromkeys((self._proposer, RANDOM)):
            source = proposer.propose(*known)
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
