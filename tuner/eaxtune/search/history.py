"""The runs of a search, in the order in which they finished."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from eaxtune.scenario.space import Space, Vector
from eaxtune.search.regret import Regret
from eaxtune.solvers.solver import Configuration, Solver

Pair = tuple[int, int]
"""An instance's position, and a seed."""

_REFIT_SECONDS = 2.5
_REFIT_MIN_RUNS = 8
_REFIT_EARLY_SHARE = 0.2
_REFIT_LATE_SHARE = 0.02

_RUN = np.dtype(
    [
        ("candidate", np.intp),
        ("instance", np.intp),
        ("told", float),
        ("cost", float),
        ("capped", bool),
        ("replaced_at", float),
    ]
)


class Trial(NamedTuple):
    """A run to make. If it misses its target and `cap` is below the cutoff, it is `capped`."""

    config: Configuration
    instance: str
    seed: int
    cap: float


class Estimate(NamedTuple):
    """What the search knows of one configuration."""

    config: Configuration
    cost: float
    """An estimate for the whole training set. It steers the search and is not one to report."""
    runs: int
    instances: int


@dataclass
class Candidate:
    """A configuration in the race."""

    index: int
    config: Configuration
    rows: dict[Pair, int] = field(default_factory=dict)
    """Where the history has its latest run on each pair."""
    capped: dict[Pair, float] = field(default_factory=dict)
    """How long each of its unfinished runs lasted."""
    running: set[Pair] = field(default_factory=set)
    instances: list[int] = field(default_factory=list)
    """The instance of each of those pairs."""


class History:
    """An append-only table of runs, which can be read as it stood at any earlier moment.

    Whatever is fitted to such a moment need not be stored or replayed: it can be fitted again.
    """

    def __init__(self, space: Space, solver: Solver, cutoff: float, regret: Regret) -> None:
        self.regret = regret
        self.candidates: list[Candidate] = []
        self.checkpoint = 0
        """The latest moment at which the models were due to be fitted again."""
        self._space, self._solver, self.cutoff = space, solver, cutoff
        self._seconds = self._due = 0.0
        self._vectors = np.empty((0, len(space.parameters)))
        self._by_id: dict[str, Candidate] = {}
        self._table = np.zeros(1024, dtype=_RUN)
        self._length = 0

    def __len__(self) -> int:
        return self._length

    def __contains__(self, config: Configuration) -> bool:
        return config.id in self._by_id

    @property
    def vectors(self) -> Vector:
        """Each candidate's point in the space."""
        if joined := self.candidates[len(self._vectors) :]:
            # Values without effect are not part of a configuration's identity.
            configs = [
                self._solver.configuration(candidate.config.changes()) for candidate in joined
            ]
            self._vectors = np.vstack((self._vectors, *map(self._space.encode, configs)))
        return self._vectors

    def candidate(self, config: Configuration) -> Candidate:
        """The candidate with this configuration, who joins now if need be."""
        key = config.id
        if key not in self._by_id:
            self._by_id[key] = Candidate(len(self.candidates), config)
            self.candidates.append(self._by_id[key])
        return self._by_id[key]

    def add(self, candidate: Candidate, pair: Pair, cost: float, capped: bool) -> None:
        """Record a run. It replaces a capped run on the same pair, and never a finished one."""
        if pair in candidate.rows:
            if pair not in candidate.capped:
                return
            self._table["replaced_at"][candidate.rows[pair]] = self._length
            del candidate.capped[pair]
        else:
            candidate.instances.append(pair[0])
        if self._length == len(self._table):
            self._table = np.concatenate((self._table, np.zeros_like(self._table)))
        self._table[self._length] = (
            candidate.index,
            pair[0],
            cost,
            self.regret.of(pair[0], cost),
            capped,
            np.inf,
        )
        candidate.rows[pair] = self._length
        self._length += 1
        if capped:
            candidate.capped[pair] = float(self.regret.of(pair[0], cost))
        self._advance(self.cutoff if self.regret.relative else min(cost, self.cutoff))

    def runs(self, moment: int) -> NDArray[np.void]:
        """The runs in force when the history had `moment` rows."""
        head = self._table[:moment]
        return head[head["replaced_at"] >= moment]

    def runs_of(self, candidate: Candidate) -> NDArray[np.void]:
        """One configuration's runs now in force."""
        return self._table[np.fromiter(candidate.rows.values(), np.intp)]

    def candidates_since(self, moment: int) -> set[int]:
        """The configurations with runs that are newer than `moment`."""
        return set(self._table["candidate"][moment : self._length].tolist())

    def _advance(self, seconds: float) -> None:
        """Space checkpoints by the solver's time, so that fitting stays a small share of it.

        They are closer at first, when every run is news. Later they grow apart as the history
        grows, so that the cost of fitting per run stays flat.
        """
        self._seconds += seconds
        waited = self._length - self.checkpoint
        if self._seconds >= self._due and waited >= min(_REFIT_MIN_RUNS, self.checkpoint // 2):
            self.checkpoint, table = self._length, self._table[: self._length]
            self.regret.lower(table["instance"], table["told"])
            self.regret.widen(table["instance"], table["told"])
            table["cost"] = self.regret.of(table["instance"], table["told"])
            step = min(_REFIT_SECONDS, _REFIT_EARLY_SHARE * self._seconds)
            self._due = self._seconds + max(step, _REFIT_LATE_SHARE * self._seconds)
