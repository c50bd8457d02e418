"""The one paired comparison: the same instances and seeds, interleaved and uncapped."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import chain, islice
from typing import NamedTuple, Self

from eaxtune.experiment.experiment import Experiment
from eaxtune.experiment.records import Records
from eaxtune.instances.member import Member
from eaxtune.instances.seeds import derive_seed
from eaxtune.scoring.comparison import Comparison, Performance, Weights
from eaxtune.scoring.statistics import RISK
from eaxtune.solvers.solver import Configuration
from eaxtune.store.record import Request, Run


class Pairing(NamedTuple):
    """An instance and a seed, which all configurations meet."""

    member: Member
    seed: int
    turn: int
    """Rotates the order of the configurations, so that nobody always goes first."""


def all_pairings(members: Sequence[Member], seeds: int, phase: str, seed: int) -> list[Pairing]:
    """Each member with so many seeds."""
    return [
        Pairing(member, derive_seed(phase, seed, member.hash, index), index + place)
        for index in range(seeds)
        for place, member in enumerate(members)
    ]


def shuffled_pairings(
    members: Sequence[Member], count: int, phase: str, seed: int
) -> list[Pairing]:
    """`count` pairings, in a shuffled order of members. A longer list starts with a shorter one."""
    order = sorted(members, key=lambda member: derive_seed("order", phase, seed, member.hash))
    every = all_pairings(order, math.ceil(count / len(order)), phase, seed)
    return [pairing._replace(turn=turn) for turn, pairing in enumerate(every[:count])]


class PairedRuns:
    """The runs of `configs` on each instance and seed that all of them have met."""

    def __init__(
        self, configs: Iterable[Configuration], runs: Iterable[Run], records: Records
    ) -> None:
        self._configs, self._records = {config.id: config for config in configs}, records
        by_pairing: dict[tuple[str, int], dict[str, Run]] = defaultdict(dict)
        for run in runs:
            if run.config.id in self._configs:
                by_pairing[run.instance_hash, run.seed][run.config.id] = run
        self._rows = [row for row in by_pairing.values() if len(row) == len(self._configs)]

    @classmethod
    def read(
        cls, records: Records, configs: Iterable[Configuration], phase: str, seeds: int
    ) -> Self:
        """From a folder, on the first `seeds`. An earlier call may have made more."""
        wanted = {
            (key, derive_seed(phase, records.state.seed, key, index))
            for key in records.state.hashes()
            for index in range(seeds)
        }
        runs = (run for run in records.phase(phase) if (run.instance_hash, run.seed) in wanted)
        return cls(configs, runs, records)

    def __len__(self) -> int:
        """The number of pairings."""
        return len(self._rows)

    def on(self, hashes: Iterable[str]) -> "PairedRuns":
        """The part on these instances."""
        wanted = set(hashes)
        runs = (run for row in self._rows for run in row.values() if run.instance_hash in wanted)
        return PairedRuns(self._configs.values(), runs, self._records)

    def runs(self) -> list[Run]:
        """Of all the configurations."""
        return [run for row in self._rows for run in row.values()]

    def of(self, config: Configuration) -> list[Run]:
        """One run a pairing."""
        return [row[config.id] for row in self._rows]

    def performance(self, config: Configuration, weights: Weights | None = None) -> Performance:
        """Its instances are in the same order for all configurations."""
        records = self._records
        return Performance(self.of(config), records.objective, records.best_lengths, weights)

    def compare(
        self,
        reference: Configuration,
        candidate: Configuration,
        weights: Weights | None = None,
        risk: float = RISK,
        unmet: int = 0,
    ) -> Comparison:
        sides = self.performance(reference, weights), self.performance(candidate, weights)
        return Comparison(*sides, risk, unmet)


def run_paired(
    experiment: Experiment,
    groups: Sequence[tuple[Iterable[Configuration], Sequence[Pairing]]],
    phase: str,
    task: str,
) -> list[PairedRuns]:
    """Run each group's configurations on its pairings. A run that groups share is made once."""
    distinct = [list({config.id: config for config in configs}.values()) for configs, _ in groups]
    jobs = [
        [job for pairing in pairings for job in _in_turn(configs, pairing)]
        for configs, (_, pairings) in zip(distinct, groups, strict=True)
    ]
    runs = iter(experiment.run(list(chain(*jobs)), phase, task))
    records = experiment.records()
    return [
        PairedRuns(configs, islice(runs, len(own)), records)
        for configs, own in zip(distinct, jobs, strict=True)
    ]


def _in_turn(configs: Sequence[Configuration], pairing: Pairing) -> list[Request]:
    start = pairing.turn % len(configs)
    return [
        Request(each, pairing.member, pairing.seed) for each in (*configs[start:], *configs[:start])
    ]
