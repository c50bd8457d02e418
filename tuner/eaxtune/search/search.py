"""The search: ask it for runs, and tell it how they ended."""

from collections.abc import Iterable, Mapping, Sequence
from copy import deepcopy

import numpy as np

from eaxtune.runs.solver import Configuration, Solver
from eaxtune.scenario.space import Space
from eaxtune.scoring.objective import Objective
from eaxtune.search import capping
from eaxtune.search.history import Entrant, History, Pair, Standing, Trial
from eaxtune.search.newcomers import Newcomers
from eaxtune.search.pairs import run_seed, spread
from eaxtune.search.proposers import SMAC, Proposer
from eaxtune.search.race import Race
from eaxtune.search.regret import Regret
from eaxtune.search.scoreboard import Scoreboard

_NEWCOMERS_PER_INSTANCE = 3


class Search:
    """Looks for the configuration with the lowest mean cost on the training instances.

    What it asks for depends only on the seed, the runs told and the runs in flight. So telling a
    new `Search` the journal's runs, in their order, resumes it.
    """

    def __init__(
        self,
        space: Space,
        instances: Sequence[str],
        *,
        solver: Solver,
        objective: Objective,
        cutoff: float,
        seed: int = 0,
        features: Mapping[str, Mapping[str, float]] | None = None,
        weights: Mapping[str, float] | None = None,
        references: Mapping[str, float] | None = None,
        starters: Iterable[Configuration] | None = None,
        proposer: Proposer = SMAC,
    ) -> None:
        """Instances are any unique keys. `weights` scale their costs in the mean to minimise.

        `references` are the costs of a good configuration, if the objective's are relative.
        The baseline runs first, then those `starters` that the space holds: by default, the
        solver's own and its `auto`.
        """
        if not instances or len(set(instances)) != len(instances):
            raise ValueError("A search needs training instances, each with a key of its own.")
        self.cutoff, self._objective = cutoff, objective
        self.seed = seed % 2**63
        self.instances = spread(instances, features, self.seed)
        self.weights = {key: weights[key] if weights else 1.0 for key in self.instances}
        self._position = {key: index for index, key in enumerate(self.instances)}
        lowest = [(references or {}).get(key, np.inf) for key in self.instances]
        self._history = History(space, solver, cutoff, Regret(objective.resolution, lowest))
        shares = np.array(list(self.weights.values()))
        self._scores = Scoreboard(space, self._history, shares, cutoff, model=proposer.learns)
        self._newcomers = Newcomers(space, self._history, self.seed, proposer)
        self._started = np.zeros(1024, dtype=np.int64)
        self._busy = np.zeros(1024, dtype=bool)
        if starters is None:
            starters = [*solver.starters, solver.presets["auto"]]
        for config in (space.baseline, *map(space.project, starters)):
            if config is not None:
                self._history.entrant(config)
        self._starters = len(self._history.entrants)

    def ask(self) -> Trial:
        """The next run to make. There always is one, however many are in flight."""
        race = self._race()
        entrant, pair = self._next_run(race)
        entrant.running.add(pair)
        self._count(entrant)
        return Trial(
            entrant.config, self.instances[pair[0]], pair[1], self._cap(race, entrant, pair)
        )

    def tell(
        self, config: Configuration, instance: str, seed: int, cost: float, capped: bool
    ) -> None:
        """Record a run, asked for or not. If it was `capped`, its cost is only a bound."""
        pair = (self._position[instance], seed)
        entrant = self._history.entrant(config)
        entrant.running.discard(pair)
        self._history.add(entrant, pair, cost, capped)
        self._count(entrant)

    @property
    def configs_tried(self) -> int:
        """How many configurations have a run."""
        return int(np.count_nonzero(self._scores.read()[1].runs))

    @property
    def incumbent(self) -> Configuration:
        """The best configuration so far, which has no capped runs; the baseline at first."""
        return self._history.entrants[self._scores.read()[1].leader()].config

    def regrets(self, instances: Sequence[str], costs: Sequence[float]) -> list[float]:
        """What runs that it is not told of would count for."""
        regret, places = deepcopy(self._history.regret), [self._position[key] for key in instances]
        regret.lower(places, costs)
        return regret.of(places, costs).tolist()

    def standings(self, count: int) -> list[Standing]:
        """The incumbent and the next best, with their estimates and the instances they have met."""
        totals = self._scores.read()[1]
        leader = totals.leader()
        reference = totals.reference()
        estimates = totals.scores(reference)
        order = np.argsort(totals.cautious_scores(reference), kind="stable")[:count].tolist()
        others = [index for index in order if index != leader and totals.runs[index]]
        entrants = [self._history.entrants[index] for index in [leader, *others][:count]]
        return [
            Standing(e.config, float(estimates[e.index]), len(e.rows), len({i for i, _ in e.rows}))
            for e in entrants
        ]

    def _race(self) -> Race:
        size = len(self._history.entrants)
        return Race(self._scores.read()[1], self._started[:size], self._busy[:size], self._starters)

    def _next_run(self, race: Race) -> tuple[Entrant, Pair]:
        entrants = self._history.entrants
        if (index := race.must_finish()) is not None:
            return entrants[index], next(iter(entrants[index].capped))
        if (index := race.climbing()) is not None:
            entrant = entrants[index]
        elif (config := self._newcomers.next(self._scores.read()[0])) is not None:
            entrant = self._history.entrant(config)
        else:
            entrant = entrants[race.least_known()]
        return entrant, self._new_pair(entrant)

    def _new_pair(self, entrant: Entrant) -> Pair:
        while self._pair(entrant, entrant.cursor) in entrant.rows:
            entrant.cursor += 1
        place = entrant.cursor
        while (pair := self._pair(entrant, place)) in entrant.rows or pair in entrant.running:
            place += 1
        return pair

    def _pair(self, entrant: Entrant, place: int) -> Pair:
        """Laps over all instances. The start moves on, so the first rung favours no instance."""
        lap, step = divmod(place, len(self.instances))
        instance = (entrant.index // _NEWCOMERS_PER_INSTANCE + step) % len(self.instances)
        return instance, run_seed("search", self.seed, self.instances[instance], lap)

    def _cap(self, race: Race, entrant: Entrant, pair: Pair) -> float:
        if entrant.index == race.incumbent or race.reference == 0:
            return self.cutoff
        fit, totals = self._scores.read()
        allowed = capping.cap(
            totals,
            fit.hardness,
            self._scores.weights,
            entrant=entrant.index,
            instance=pair[0],
            reference=race.reference,
            lasted=entrant.capped.get(pair, 0.0),
        )
        return self._objective.cap(allowed, self.cutoff, again=pair in entrant.capped)

    def _count(self, entrant: Entrant) -> None:
        if entrant.index >= len(self._started):
            self._started = np.concatenate((self._started, np.zeros_like(self._started)))
            self._busy = np.concatenate((self._busy, np.zeros_like(self._busy)))
        fresh = sum(pair not in entrant.rows for pair in entrant.running)
        self._started[entrant.index] = len(entrant.rows) + fresh
        self._busy[entrant.index] = bool(entrant.running)
