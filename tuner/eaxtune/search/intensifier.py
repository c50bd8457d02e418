"""The race as SMAC's intensifier: which configuration runs next, on what, and for how long."""

from collections.abc import Iterator, Sequence
from typing import Any

import ConfigSpace
import numpy as np
from smac import Callback, Scenario
from smac.intensifier import AbstractIntensifier
from smac.runhistory import TrialInfo, TrialValue

from eaxtune.scenario.space import Space
from eaxtune.scoring.objective import Objective
from eaxtune.search import capping
from eaxtune.search.history import Entrant, History, Pair
from eaxtune.search.pairs import next_instance, run_seed
from eaxtune.search.proposers import Candidate, at_random
from eaxtune.search.race import Race
from eaxtune.search.scoreboard import Checkpoint, Scoreboard
from eaxtune.solvers.solver import Configuration

_GIVE_UP_AFTER = 60
_HURDLED_RUNS = 3
"""At a deadline, one that has got this far would fall at a hurdle only by bad luck."""


class EntrantPoint(Candidate):
    """A configuration of the race, at the nearest point of the space."""

    def __init__(self, space: Space, history: History, entrant: Entrant) -> None:
        super().__init__(space.configspace, vector=history.vectors[entrant.index].copy())
        self.entrant, values = entrant, entrant.config.to_dict()
        self._values = {name: values[name] for name in super().__iter__()}

    def __iter__(self) -> Iterator[str]:
        """SMAC reads the values for every run, and hashes the text."""
        return iter(self._values)

    def __str__(self) -> str:
        return self.entrant.config.id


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
    ) -> None:
        """The configurations that the board's history has by now are the starters."""
        super().__init__(scenario)
        self._space, self._board, self._history = space, board, board.history
        self._instances, self._objective, self._search_seed = instances, objective, seed
        self._position = {key: index for index, key in enumerate(instances)}
        self._starters = len(self._history.entrants)
        self._started = np.zeros(1024, dtype=np.int64)
        self._busy = np.zeros(1024, dtype=bool)
        self._points: dict[int, EntrantPoint] = {}
        self._moment = -1
        self._challengers: Iterator[Configuration] = iter(())

    def __iter__(self) -> Iterator[TrialInfo]:
        while True:
            size = len(self._history.entrants)
            totals = self._board.read()[1]
            race = Race(totals, self._started[:size], self._busy[:size], self._starters)
            entrant, pair = self._next_run(race)
            entrant.running.add(pair)
            self._count(entrant)
            cap = {"cap": self._cap(race, entrant, pair)}
            yield TrialInfo(self.point(entrant), self._instances[pair[0]], pair[1], None, cap)

    def point(self, entrant: Entrant) -> EntrantPoint:
        """The one object by which SMAC knows this configuration."""
        if entrant.index not in self._points:
            self._points[entrant.index] = EntrantPoint(self._space, self._history, entrant)
        return self._points[entrant.index]

    def get_incumbent(self) -> EntrantPoint:
        return self.point(self._history.entrants[self._board.read()[1].leader()])

    def get_callback(self) -> Callback:
        return _OnTell(self)

    def record(self, info: TrialInfo, value: TrialValue) -> None:
        """Take note of a run, asked for or not."""
        entrant, pair = info.config.entrant, (self._position[info.instance], info.seed)
        entrant.running.discard(pair)
        self._history.add(entrant, pair, value.cost, value.additional_info["capped"])
        self._count(entrant)

    def _next_run(self, race: Race) -> tuple[Entrant, Pair]:
        entrants, fit = self._history.entrants, self._board.read()[0]
        if (index := race.must_finish()) is not None:
            return entrants[index], next(iter(entrants[index].capped))
        if self._lacks_instances(entrants[race.incumbent]):
            entrant = entrants[race.incumbent]
        elif (index := race.climbing()) is not None:
            entrant = entrants[index]
        elif (config := self._challenger(fit)) is not None:
            entrant = self._history.entrant(config)
        else:
            entrant = entrants[race.least_known()]
        return entrant, self._new_pair(entrant, fit)

    def _lacks_instances(self, entrant: Entrant) -> bool:
        """Whether it has had the runs for a lap, and yet has not met every instance."""
        count = len(self._instances)
        return (
            len(entrant.rows) >= count > len({*entrant.instances, *(i for i, _ in entrant.running)})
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
        met = {entrant.config.id for entrant in self._history.entrants[: fit.entrants]}
        self.config_selector.seed = seed
        for source in (iter(self.config_selector), at_random(self._space, seed + 1)):
            repeats = 0
            while repeats < _GIVE_UP_AFTER:
                config = self._decoded(next(source))
                if config is None or config.id in met:
                    repeats += 1
                    continue
                repeats = 0
                met.add(config.id)
                if config not in self._history:
                    yield config

    def _decoded(self, point: ConfigSpace.Configuration) -> Configuration | None:
        """Kept with the point, since the initial design comes again at every checkpoint."""
        if not hasattr(point, "decoded"):
            point.decoded = self._space.decode(point.get_array())
        config: Configuration | None = point.decoded
        return config

    def _new_pair(self, entrant: Entrant, fit: Checkpoint) -> Pair:
        """All configurations share the seed of their first run on an instance, and so on."""
        met = [pair[0] for pair in entrant.running if pair not in entrant.rows]
        visits = np.bincount([*entrant.instances, *met], minlength=len(self._instances))
        instance = next_instance(visits, fit.shares, entrant.index)
        if self._lacks_instances(entrant):
            instance = int(visits.argmin())
        key, lap = self._instances[instance], int(visits[instance])
        while True:
            pair = instance, run_seed("search", self._search_seed, key, lap)
            if pair not in entrant.rows and pair not in entrant.running:
                return pair
            lap += 1

    def _cap(self, race: Race, entrant: Entrant, pair: Pair) -> float:
        cutoff = self._history.cutoff
        if entrant.index == race.incumbent or race.reference == 0:
            return cutoff
        if self._history.regret.relative and len(entrant.rows) >= _HURDLED_RUNS:
            return cutoff
        fit, totals = self._board.read()
        allowed = capping.cap(
            totals,
            fit.hardness,
            fit.weights,
            entrant=entrant.index,
            instance=pair[0],
            reference=race.reference,
            lasted=entrant.capped.get(pair, 0.0),
        )
        return self._objective.cap(allowed, cutoff, again=pair in entrant.capped)

    def _count(self, entrant: Entrant) -> None:
        if entrant.index >= len(self._started):
            self._started = np.concatenate((self._started, np.zeros_like(self._started)))
            self._busy = np.concatenate((self._busy, np.zeros_like(self._busy)))
        fresh = sum(pair not in entrant.rows for pair in entrant.running)
        self._started[entrant.index] = len(entrant.rows) + fresh
        self._busy[entrant.index] = bool(entrant.running)


class _OnTell(Callback):  # type: ignore[misc]
    def __init__(self, intensifier: RaceIntensifier) -> None:
        self._intensifier = intensifier

    def on_tell_end(self, smbo: Any, info: TrialInfo, value: TrialValue) -> None:
        self._intensifier.record(info, value)
