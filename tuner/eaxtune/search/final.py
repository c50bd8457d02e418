"""The choice among a search's finalists, on training instances with fresh seeds."""

import math

import numpy as np

from eaxtune.search.estimates import Floats
from eaxtune.search.history import Estimate, Trial
from eaxtune.search.pairs import run_seed
from eaxtune.search.search import Search
from eaxtune.solvers.solver import Configuration

_SEARCH_RUN_WORTH = 0.5
"""A run of the search counts for less than a fresh one: luck there helped to make a finalist."""
_OUT_OF_REACH = 1.6
"""An initial configuration that trails the incumbent by this factor trails by more than luck."""
_STANDARD_ERRORS = 1.3
"""The lead that it takes to replace one that is within reach."""

_Pairs = list[tuple[str, int]]


class FinalChoice:
    """Rounds of uncapped runs on the same pairs; the slower half leaves after each round.

    A search fits its few training instances, so a slight lead often turns into a loss on others.
    The best initial configuration therefore stays to the last round as the default, and yields
    only to a lead that stands out from how the instances differ.
    """

    def __init__(self, search: Search, *, finalists: int = 4, runs: int = 200) -> None:
        """`runs` is the most runs to make in all, as long as each round gets one pair."""
        self._search = search
        self._finalists, initial = search.ranking(finalists), search.best_initial
        self._default = None
        if initial.runs and initial.cost <= _OUT_OF_REACH * self._finalists[0].cost:
            self._default = initial
            if initial not in self._finalists:
                self._finalists[finalists - 1 :] = [initial]
        self._costs: dict[tuple[str, str, int], float] = {}
        rounds = math.ceil(math.log2(len(self._finalists)))
        self._fields = [math.ceil(len(self._finalists) / 2**done) for done in range(rounds)]
        self._pairs = [max(runs // (rounds * field), 1) for field in self._fields]

    @property
    def runs(self) -> int:
        """How many runs the whole choice takes."""
        return sum(field * pairs for field, pairs in zip(self._fields, self._pairs, strict=True))

    def next_round(self) -> list[Trial]:
        """The runs that the current round still lacks, interleaved; none when it is decided."""
        return self._play()[1]

    def tell(self, config: Configuration, instance: str, seed: int, cost: float) -> None:
        """Record a run's cost, in any order."""
        self._costs[config.id, instance, seed] = cost

    @property
    def winner(self) -> Configuration:
        """The choice after the rounds that are complete; at first, the incumbent."""
        return self._play()[0]

    def _play(self) -> tuple[Configuration, list[Trial]]:
        field, played = self._finalists, 0
        for size, count in zip(self._fields, self._pairs, strict=True):
            if self._default in field[size:]:
                field = [*field[: size - 1], self._default]
            field, played = field[:size], played + count
            pairs = [self._pair(place) for place in range(played)]
            missing = [
                Trial(each.config, *pair, self._search.cutoff)
                for pair in pairs
                for each in field
                if (each.config.id, *pair) not in self._costs
            ]
            if missing:
                return field[0].config, missing
            field = self._ranked(field, pairs)
        return field[0].config, []

    def _ranked(self, field: list[Estimate], pairs: _Pairs) -> list[Estimate]:
        """By their cost in the fresh runs and the search's, each as a share of the field's mean."""
        by_instance = self._by_instance(field, pairs)
        fresh = by_instance.sum(axis=1) / by_instance.sum()
        searched = np.array([each.cost for each in field]) / sum(each.cost for each in field)
        worth = _SEARCH_RUN_WORTH * np.array([each.runs for each in field])
        scores = (len(pairs) * fresh + worth * searched) / (len(pairs) + worth)
        order = np.argsort(scores, kind="stable").tolist()
        if self._default is not None:
            best, default = order[0], field.index(self._default)
            error = _error_of_log_ratio(by_instance[best], by_instance[default])
            if math.log(scores[default] / scores[best]) <= _STANDARD_ERRORS * error:
                order.insert(0, order.pop(order.index(default)))
        return [field[place] for place in order]

    def _by_instance(self, field: list[Estimate], pairs: _Pairs) -> Floats:
        """A row for each finalist, with its weighted costs summed for each instance."""
        runs = [(each.config.id, *pair) for each in field for pair in pairs]
        regrets = self._search.regrets([run[1] for run in runs], [self._costs[run] for run in runs])
        weights = [self._search.weights[instance] for instance, _ in pairs]
        places = np.arange(len(pairs)) % len(self._search.instances)
        rows = np.reshape(regrets, (len(field), -1)) * weights
        return np.array([np.bincount(places, row) for row in rows])

    def _pair(self, place: int) -> tuple[str, int]:
        repeat, step = divmod(place, len(self._search.instances))
        instance = self._search.instances[step]
        return instance, run_seed("final", self._search.seed, instance, repeat)


def _error_of_log_ratio(ours: Floats, theirs: Floats) -> float:
    """The standard error for the ratio of their sums, with the instance as the unit."""
    apart = ours / ours.sum() - theirs / theirs.sum()
    return math.sqrt(apart @ apart * len(apart) / max(len(apart) - 1, 1))
