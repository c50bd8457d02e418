"""The choice among a search's finalists, on training instances with fresh seeds."""

import math

from eaxtune.search.history import Estimate, Trial
from eaxtune.search.pairs import run_seed
from eaxtune.search.search import Search
from eaxtune.solvers.solver import Configuration

_SEARCH_RUN_WORTH = 0.5
"""A run of the search counts for less than a fresh one: luck there helped to make a finalist."""


class FinalChoice:
    """Rounds of uncapped runs on the same pairs; the slower half leaves after each round."""

    def __init__(self, search: Search, *, finalists: int = 4, runs: int = 200) -> None:
        """`runs` is the most runs to make in all, as long as each round gets one pair."""
        self._search = search
        self._finalists = search.ranking(finalists)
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
        """The best finalist after the rounds that are complete; at first, the incumbent."""
        return self._play()[0]

    def _play(self) -> tuple[Configuration, list[Trial]]:
        field, played = self._finalists, 0
        for size, count in zip(self._fields, self._pairs, strict=True):
            field, played = field[:size], played + count
            pairs = [self._pair(place) for place in range(played)]
            ids = [each.config.id for each in field]
            missing = [
                Trial(each.config, *pair, self._search.cutoff)
                for pair in pairs
                for key, each in zip(ids, field, strict=True)
                if (key, *pair) not in self._costs
            ]
            if missing:
                return field[0].config, missing
            field = self._ranked(field, pairs)
        return field[0].config, []

    def _ranked(self, field: list[Estimate], pairs: list[tuple[str, int]]) -> list[Estimate]:
        """By their cost in the fresh runs and the search's, each as a share of the field's mean."""
        weights = self._search.weights
        runs = [(each.config.id, *pair) for each in field for pair in pairs]
        regrets = self._search.regrets([run[1] for run in runs], [self._costs[run] for run in runs])
        costs = dict(zip(runs, regrets, strict=True))
        fresh = [
            sum(weights[pair[0]] * costs[key, *pair] for pair in pairs)
            for key in (each.config.id for each in field)
        ]
        fresh_total, search_total = sum(fresh), sum(each.cost for each in field)

        def score(place: int) -> float:
            earlier = _SEARCH_RUN_WORTH * field[place].runs
            shares = len(pairs) * fresh[place] / fresh_total
            return (shares + earlier * field[place].cost / search_total) / (len(pairs) + earlier)

        return [field[place] for place in sorted(range(len(field)), key=score)]

    def _pair(self, place: int) -> tuple[str, int]:
        repeat, step = divmod(place, len(self._search.instances))
        instance = self._search.instances[step]
        return instance, run_seed("final", self._search.seed, instance, repeat)
