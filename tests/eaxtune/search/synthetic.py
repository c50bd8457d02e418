"""Stand-ins for the solver, whose runs cost no time and whose true PAR10 is known."""

import math
import random
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from eax.config import Config
from eaxtune.scenario.space import Space
from eaxtune.scoring.par10 import PAR10, PENALTY
from eaxtune.search.history import Trial
from eaxtune.search.search import Search
from eaxtune.solvers.embedded import EMBEDDED


class Told(NamedTuple):
    """What a tuner learns of a run."""

    seconds: float
    cost: float
    capped: bool


class Attempt(NamedTuple):
    """One population, from its start to the target or to a restart."""

    chance: float
    success_seconds: float
    failure_seconds: float


class Simulated(ABC):
    """A solver that makes attempts until one succeeds."""

    cutoff: float
    train: Sequence[str]
    test: Sequence[str]
    objective, features, references = PAR10, None, None

    @abstractmethod
    def attempts(self, config: Config, instance: str) -> Iterator[Attempt]:
        """The endless series of attempts."""

    def run(self, config: Config, instance: str, seed: int, cap: float) -> tuple[float, bool]:
        """The seconds spent, and whether the target was reached within `cap`."""
        rng = random.Random(f"{config.id} {instance} {seed}")
        for start, attempt in self._until(cap, config, instance):
            if rng.random() < attempt.chance:
                seconds = start + attempt.success_seconds * rng.uniform(0.75, 1.25)
                return min(seconds, cap), seconds <= cap
        return cap, False

    def begin(self) -> None:  # noqa: B027
        """It remembers nothing of earlier tunings."""

    def make(self, trial: Trial, incumbent: Config | None = None) -> Told:
        seconds, solved = self.run(*trial)
        return Told(seconds, *outcome(seconds, solved, trial.cap, self.cutoff))

    def par10(self, config: Config, instances: Sequence[str]) -> float:
        """The expected PAR10, with each attempt taken at its mean length."""
        total = 0.0
        for instance in instances:
            unsolved = 1.0
            for start, attempt in self._until(self.cutoff, config, instance):
                if start + attempt.success_seconds > self.cutoff or unsolved < 1e-9:
                    break
                total += unsolved * attempt.chance * (start + attempt.success_seconds)
                unsolved *= 1 - attempt.chance
            total += unsolved * PENALTY * self.cutoff
        return total / len(instances)

    def held_out(self, config: Config, repetition: int = 0) -> float:
        """The PAR10 on the test instances."""
        return self.par10(config, self.test)

    def _until(self, end: float, config: Config, instance: str) -> Iterator[tuple[float, Attempt]]:
        start = 0.0
        for attempt in self.attempts(config, instance):
            yield start, attempt
            if (start := start + attempt.failure_seconds) >= end:
                return


BEST = Config(
    population=45,
    offspring_stage1=10,
    offspring_stage2=8,
    neighbors=7,
    stagnation=150,
    restart_growth=1.4,
    filter="ratio",
)
"""The best setting of `Synthetic`: exactly, except for the population and its growth."""

_CURVATURE = {
    "offspring_stage1": 0.2,
    "offspring_stage2": 0.04,
    "neighbors": 0.1,
    "stagnation": 0.1,
}
_CHOICES = {"none": 1.2, "only-complete": 1.35, "greedy": 2.5, "distance": 1.5, "off": 1.25}


class Synthetic(Simulated):
    """Made up, with the trait that makes EAX hard to tune.

    Small populations win on most instances, and lose the mean on a few hard ones.
    """

    def __init__(self, instances: int = 50, *, cutoff: float = 10.0, seed: int = 0) -> None:
        rng = random.Random(seed)
        keys = [str(key) for key in range(2 * instances)]
        self._needed = {key: 22 * rng.lognormvariate(0, 0.7) for key in keys}
        self.cutoff, self.train, self.test = cutoff, keys[:instances], keys[instances:]

    def attempts(self, config: Config, instance: str) -> Iterator[Attempt]:
        per_tour = 0.001
        for name, curvature in _CURVATURE.items():
            distance = math.log(getattr(config, name) / getattr(BEST, name))
            per_tour *= math.exp(curvature * distance**2)
        for choice in (config.filter, config.selection, config.stage2):
            per_tour *= _CHOICES.get(choice, 1.0)
        population = config.population * 0.5**config.population_exponent
        while True:
            seconds = per_tour * (population + 5)
            chance = 1 - math.exp(-0.7 * (population / self._needed[instance]) ** 2)
            yield Attempt(chance, 0.9 * seconds, seconds)
            population *= config.restart_growth


def outcome(seconds: float, solved: bool, cap: float, cutoff: float) -> tuple[float, bool]:
    """What a search is told of a run: its PAR10, and whether a cap stopped it."""
    capped = not solved and cap < cutoff
    return seconds if solved or capped else PENALTY * cutoff, capped


def par10_search(space: Space, instances: Sequence[str], **options: Any) -> Search:
    """A search over EAX's parameters."""
    return Search(space, instances, **{"solver": EMBEDDED, "objective": PAR10} | options)
