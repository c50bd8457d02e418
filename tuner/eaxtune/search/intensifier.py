"""The race as SMAC's intensifier: which configuration runs next, on what, and for how long."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from smac import Callback, Scenario
from smac.intensifier import AbstractIntensifier
from smac.runhistory import TrialInfo, TrialValue

from eaxtune.scenario.space import Space
from eaxtune.scoring.objective import Objective
from eaxtune.search import capping
from eaxtune.search.history import Candidate, History, Pair
from eaxtune.search.pairs import next_instance, run_seed
from eaxtune.search.proposers import Point, at_random
from eaxtune.search.race import Race
from eaxtune.search.scoreboard import Checkpoint, Scoreboard
from eaxtune.solvers.solver import Configuration

_GIVE_UP_AFTER = 60
_CAPPED_RUNS = 3
"""At a deadline, one that has got this far would be capped only by bad luck."""


class CandidatePoint(Point):
    """A configuration of the race, at the nearest point of the space."""

    def __init__(self, space: Space, history: History, candidate: Candidate) -> None:
        super().__init__(space.configspace, vector=history.vectors[candidate.index].copy())
        self.candidate, values = candidate, candidate.config.to_dict()
        self._values = {name: values[name] for name in super().__iter__()}

    def __iter__(self) -> Iterator[str]:
        """SMAC reads the values for every run, and hashes the text."""
        return iter(self._values)

    def __str__(self) -> str:
        return self.candidate.config.id


class RaceIntensifier(AbstractIntensifier):  # type: ignore[misc]
    """A trial's `additional_info` has its `cap`, and a value's says whether it was `capped`."""

    uses_seeds = uses_instances = True
    uses_budgets = uses_cutoffs = False

    def __init__(
        self,
        scenario: Scenario,
        space: Space,
        board: Scoreboard,
        instances: Sequence[str],
        objective: Objective,
        seed: int,
        design: int,
    ) -> None:
        """The configurations that the board's history has by now are the initial ones.

        Challengers are random until the model has `design` configurations to learn from.
        """
        super().__init__(scenario)
        self._space, self._board, self._history = space, board, board.history
        self._instances, self._objective, self._search_seed = instances, objective, seed
        self._position = {key: index for index, key in enumerate(instances)}
        self._initial, self._design = len(self._history.candidates), design
        self._started = np.zeros(1024, dtype=np.int64)
        self._busy = np.zeros(1024, dtype=bool)
        self._points: dict[int, CandidatePoint] = {}
        self._moment = -1
        self._challengers: Iterator[Configuration] = iter(())

    def __iter__(self) -> Iterator[TrialInfo]:
        while True:
            size = len(self._history.candidates)
            totals = self._board.read()[1]
            race = Race(totals, self._started[:size], self._busy[:size], self._initial)
            candidate, pair = self._next_run(race)
            candidate.running.add(pair)
            self._count(candidate)
            cap = {"cap": self._cap(race, candidate, pair)}
            yield TrialInfo(self.point(candidate), self._instances[pair[0]], pair[1], None, cap)

    def point(self, candidate: Candidate) -> CandidatePoint:
        """The one object by which SMAC knows this configuration."""
        if candidate.index not in self._points:
            self._points[candidate.index] = CandidatePoint(self._space, self._history, candidate)
        return self._points[candidate.index]

    def get_incumbent(self) -> CandidatePoint:
        return self.point(self._history.candidates[self._board.read()[1].incumbent()])

    def get_callback(self) -> Callback:
        return _OnTell(self)

    def record(self, info: TrialInfo, value: TrialValue) -> None:
        """Take note of a run, asked for or not."""
        candidate, pair = info.config.candidate, (self._position[info.instance], info.seed)
        candidate.running.discard(pair)
        self._history.add(candidate, pair, value.cost, value.additional_info["capped"])
        self._count(candidate)

    def _next_run(self, race: Race) -> tuple[Candidate, Pair]:
        candidates, fit = self._history.candidates, self._board.read()[0]
        if (index := race.must_finish()) is not None:
            return candidates[index], next(iter(candidates[index].capped))
        if self._lacks_instances(candidates[race.incumbent]):
            candidate = candidates[race.incumbent]
        elif (index := race.climbing()) is not None:
            candidate = candidates[index]
        elif (config := self._challenger(fit)) is not None:
            candidate = self._history.candidate(config)
        else:
            candidate = candidates[race.least_known()]
        return candidate, self._new_pair(candidate, fit)

    def _lacks_instances(self, candidate: Candidate) -> bool:
        """Whether it has as many runs as there are instances, and yet has not met them all."""
        count = len(self._instances)
        return (
            len(candidate.rows)
            >= count
            > len({*candidate.instances, *(i for i, _ in candidate.running)})
        )

    def _challenger(self, fit: Checkpoint) -> Configuration | None:
        """An untried configuration, or None if the space seems to have none left."""
        if fit.moment != self._moment:
            self._moment, self._challengers = fit.moment, self._untried(fit)
        return next(self._challengers, None)

    def _untried(self, fit: Checkpoint) -> Iterator[Configuration]:
        """The config selector's points until it keeps repeating itself, and then random ones.

        After a resume the stream starts again. What it gave before is passed over, but is no
        repeat, so it goes on exactly where it stopped.
        """
        seed = int(np.random.default_rng([self._search_seed, fit.moment]).integers(2**31))
        met = {candidate.config.id for candidate in self._history.candidates[: fit.candidates]}
        self.config_selector.seed = seed
        proposed = [iter(self.config_selector)] if fit.candidates >= self._design else []
        for source in (*proposed, at_random(self._space, seed + 1)):
            repeats = 0
            while repeats < _GIVE_UP_AFTER:
                config = self._space.decode(next(source).get_array())
                if config is None or config.id in met:
                    repeats += 1
                    continue
                repeats = 0
                met.add(config.id)
                if config not in self._history:
                    yield config

    def _new_pair(self, candidate: Candidate, fit: Checkpoint) -> Pair:
        """All configurations share the seed of their first run on an instance, and so on."""
        met = [pair[0] for pair in candidate.running if pair not in candidate.rows]
        visits = np.bincount([*candidate.instances, *met], minlength=len(self._instances))
        instance = next_instance(visits, fit.shares, candidate.index)
        if self._lacks_instances(candidate):
            instance = int(visits.argmin())
        key, repeat = self._instances[instance], int(visits[instance])
        while True:
            pair = instance, run_seed("search", self._search_seed, key, repeat)
            if pair not in candidate.rows and pair not in candidate.running:
                return pair
            repeat += 1

    def _cap(self, race: Race, candidate: Candidate, pair: Pair) -> float:
        cutoff = self._history.cutoff
        if candidate.index == race.incumbent or race.reference == 0:
            return cutoff
        if self._history.regret.relative and len(candidate.rows) >= _CAPPED_RUNS:
            return cutoff
        fit, totals = self._board.read()
        allowed = capping.cap(
            totals,
            fit.hardness,
            fit.weights,
            candidate=candidate.index,
            instance=pair[0],
            reference=race.reference,
            lasted=candidate.capped.get(pair, 0.0),
        )
        return self._objective.cap(allowed, cutoff, again=pair in candidate.capped)

    def _count(self, candidate: Candidate) -> None:
        if candidate.index >= len(self._started):
            self._started = np.concatenate((self._started, np.zeros_like(self._started)))
            self._busy = np.concatenate((self._busy, np.zeros_like(self._busy)))
        fresh = sum(pair not in candidate.rows for pair in candidate.running)
        self._started[candidate.index] = len(candidate.rows) + fresh
        self._busy[candidate.index] = bool(candidate.running)


class _OnTell(Callback):  # type: ignore[misc]
    def __init__(self, intensifier: RaceIntensifier) -> None:
        self._intensifier = intensifier

    def on_tell_end(self, smbo: Any, info: TrialInfo, value: TrialValue) -> None:
        self._intensifier.record(info, value)
