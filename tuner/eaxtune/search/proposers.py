"""The proposer's seam: which configuration next? Each proposer is a `ConfigSelector` of SMAC."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from ConfigSpace import Configuration
from smac import Scenario
from smac.acquisition.maximizer import AbstractAcquisitionMaximizer
from smac.main.config_selector import ConfigSelector
from smac.random_design import AbstractRandomDesign, ProbabilityRandomDesign
from smac.runhistory.encoder import AbstractRunHistoryEncoder

from eaxtune.scenario.space import Space, Vector
from eaxtune.search import moves
from eaxtune.search.estimates import Floats
from eaxtune.search.scoreboard import Scoreboard

_RANDOM_SHARE = 0.03
_PARENTS = 8
_POINTS = 150
_ROUNDS = 2
_BATCH = 12
_EXCHANGED_SHARE = 0.3
_NEVER = 2**62


class Point(Configuration):  # type: ignore[misc]
    """A point that equals no other. The race tells repeats, by the values that have an effect."""

    def __eq__(self, other: object) -> bool:
        return self is other

    def __hash__(self) -> int:
        return id(self)


def as_points(space: Space, vectors: Vector) -> list[Point]:
    """The rows, as SMAC takes them."""
    return [Point(space.configspace, vector=row) for row in vectors]


class MeanCostEncoder(AbstractRunHistoryEncoder):  # type: ignore[misc]
    """A row for each configuration, not each run, so that the cost of a fit stays flat.

    The instances' hardness is divided out, and capped runs are imputed.
    """

    def __init__(self, scenario: Scenario, board: Scoreboard) -> None:
        super().__init__(scenario)
        self._board = board

    def transform(self, budget_subset: Any = None) -> tuple[Vector, Floats]:
        fit = self._board.read()[0]
        return fit.vectors, fit.observed

    def get_configurations(self, budget_subset: Any = None) -> Vector:
        """SMAC looks for the best among these, with a prediction for each."""
        return self._board.read()[0].best[:1]


class BlendingSearch(AbstractAcquisitionMaximizer):  # type: ignore[misc]
    """Climbs the acquisition function from the best configurations, a generation at a time.

    SMAC's local search moves one parameter and makes one prediction at a time, which costs more
    than short runs do. Some of the results get one parameter exchanged, or the model would never
    learn that it is wrong about it.
    """

    def __init__(self, scenario: Scenario, space: Space, board: Scoreboard) -> None:
        super().__init__(scenario.configspace, challengers=_BATCH)
        self._space, self._board = space, board
        self.generator = np.random.default_rng(0)

    def maximize(
        self,
        previous_configs: list[Configuration],
        n_points: int | None = None,
        random_design: AbstractRandomDesign | None = None,
    ) -> Iterator[Configuration]:
        """Batch after batch, since the model changes only at a checkpoint."""
        while True:
            yield from super().maximize(previous_configs, n_points, random_design)

    def _maximize(
        self, previous_configs: list[Configuration], n_points: int
    ) -> list[tuple[float, Configuration]]:
        parents = self._board.read()[0].best
        for _ in range(_ROUNDS):
            vectors = moves.around(self._space, parents[:_PARENTS], _POINTS, self.generator)
            points = as_points(self._space, vectors)
            promise = self.acquisition_function(points).ravel()
            order = np.argsort(-promise, kind="stable")
            parents = vectors[order]
        for place in order[:n_points]:
            if self.generator.random() < _EXCHANGED_SHARE:
                vector = moves.exchanged(self._space, vectors[place], self.generator)
                points[place] = as_points(self._space, vector[None])[0]
        return [(promise[place], points[place]) for place in order[:n_points]]


class Proposer(ConfigSelector):  # type: ignore[misc]
    """Its points may repeat, and never end. They depend only on `seed` and the checkpoint."""

    learns: bool
    """Whether a surrogate is to be fitted, for it and for the race."""

    def __init__(self, scenario: Scenario, space: Space) -> None:
        super().__init__(scenario, retrain_after=_NEVER, max_new_config_tries=_NEVER)
        self._space, self.seed = space, 0


class RandomProposer(Proposer):
    """Anywhere in the space: the control for any other."""

    learns = False

    def __iter__(self) -> Iterator[Configuration]:
        return at_random(self._space, self.seed)


class SmacProposer(Proposer):
    """SMAC's loop: train the model, update the acquisition function, maximise it."""

    learns = True

    def __iter__(self) -> Iterator[Configuration]:
        self._previous_entries = -1  # or SMAC would not train on as many rows as last time
        self._scenario.configspace.seed(self.seed)
        self._random_design = ProbabilityRandomDesign(_RANDOM_SHARE, self.seed)
        self._acquisition_maximizer.generator = np.random.default_rng(self.seed)
        yield from super().__iter__()


PROPOSERS: dict[str, type[Proposer]] = {"smac": SmacProposer, "random": RandomProposer}


def at_random(space: Space, seed: int) -> Iterator[Point]:
    """Uniform points, without end."""
    rng = np.random.default_rng(seed)
    while True:
        yield from as_points(space, space.deactivate(moves.anywhere(space, _BATCH, rng)))
