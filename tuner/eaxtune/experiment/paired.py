"""The one paired comparison: the same instances and seeds, interleaved and uncapped."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from statistics import fmean
from typing import NamedTuple, Self

from eaxtune.experiment.experiment import Experiment
from eaxtune.experiment.records import Records
from eaxtune.experiment.targeted import Job
from eaxtune.instances.member import Member
from eaxtune.instances.seeds import derive_seed
from eaxtune.runs.record import Run
from eaxtune.runs.solver import Configuration
from eaxtune.scoring.objective import Objective
from eaxtune.scoring.statistics import Speedup, Verdict

Weights = Mapping[str, float]
"""Factors on the costs of each class."""


class Pairing(NamedTuple):
    """An instance and a seed, which all configurations meet."""

    member: Member
    seed: int
    turn: int
    """Rotates the order of the configurations, so that nobody always goes first."""


@dataclass(frozen=True, kw_only=True)
class Score:
    """One configuration's mean cost, and its speed-up over the baseline."""

    name: str
    config: Configuration
    par10: float
    solved: int
    crashed: int
    runs: int
    speedup: float
    speedup_ci: tuple[float, float] | None
    """The 95% interval; a single instance gives none."""
    median_speedup: float
    p_value: float
    verdict: Verdict
    underpowered: bool


def lap_seed(phase: str, seed: int, instance_hash: str, lap: int) -> int:
    """The solver's seed for one lap over the instances."""
    return derive_seed(phase, seed, instance_hash, lap)


def full_laps(members: Sequence[Member], laps: int, phase: str, seed: int) -> list[Pairing]:
    """Each member `laps` times."""
    return [
        Pairing(member, lap_seed(phase, seed, member.hash, lap), lap + place)
        for lap in range(laps)
        for place, member in enumerate(members)
    ]


def shuffled_laps(members: Sequence[Member], count: int, phase: str, seed: int) -> list[Pairing]:
    """`count` pairings, in a shuffled order of members. A longer list starts with a shorter one."""
    order = sorted(members, key=lambda member: derive_seed("order", phase, seed, member.hash))
    laps = full_laps(order, math.ceil(count / len(order)), phase, seed)
    return [pairing._replace(turn=turn) for turn, pairing in enumerate(laps[:count])]


class PairedRuns:
    """The runs of `configs` on each instance and seed that all of them have met."""

    def __init__(
        self, configs: Iterable[Configuration], runs: Iterable[Run], objective: Objective
    ) -> None:
        self._configs, self._objective = {config.id: config for config in configs}, objective
        by_pairing: dict[tuple[str, int], dict[str, Run]] = defaultdict(dict)
        for run in runs:
            if run.config.id in self._configs:
                by_pairing[run.instance_hash, run.seed][run.config.id] = run
        self._rows = [row for row in by_pairing.values() if len(row) == len(self._configs)]

    @classmethod
    def read(
        cls, records: Records, configs: Iterable[Configuration], phase: str, laps: int
    ) -> Self:
        """From a folder, on the first `laps` seeds. An earlier call may have made more."""
        wanted = {
            (key, lap_seed(phase, records.state.seed, key, lap))
            for key in records.state.hashes()
            for lap in range(laps)
        }
        runs = (run for run in records.phase(phase) if (run.instance_hash, run.seed) in wanted)
        return cls(configs, runs, records.objective)

    def __len__(self) -> int:
        """The number of pairings."""
        return len(self._rows)

    def on(self, hashes: Iterable[str]) -> "PairedRuns":
        """The part on these instances."""
        wanted = set(hashes)
        runs = (run for row in self._rows for run in row.values() if run.instance_hash in wanted)
        return PairedRuns(self._configs.values(), runs, self._objective)

    def of(self, config: Configuration) -> list[Run]:
        """One run a pairing."""
        return [row[config.id] for row in self._rows]

    def costs(self, config: Configuration, weights: Weights | None = None) -> list[float]:
        """The mean on each instance, in the same order for all configurations."""
        return list(costs_by_instance(self.of(config), self._objective, weights).values())

    def compare(
        self, baseline: Configuration, other: Configuration, weights: Weights | None = None
    ) -> Speedup:
        """How `other` fares against `baseline`."""
        return self._objective.compare(self.costs(baseline, weights), self.costs(other, weights))

    def scores(
        self, configs: Mapping[str, Configuration], weights: Weights | None = None
    ) -> list[Score]:
        """Each against the first."""
        baseline, table = self.costs(next(iter(configs.values())), weights), []
        for name, config in configs.items():
            own, costs = self.of(config), self.costs(config, weights)
            gain = self._objective.compare(baseline, costs)
            table.append(
                Score(
                    name=name,
                    config=config,
                    par10=fmean(costs),
                    solved=sum(run.solved for run in own),
                    crashed=sum(run.status == "crashed" for run in own),
                    runs=len(own),
                    speedup=gain.ratio,
                    speedup_ci=(1.0, 1.0) if costs == baseline else gain.interval,
                    median_speedup=gain.median,
                    p_value=gain.p_value,
                    verdict=gain.verdict,
                    underpowered=gain.underpowered,
                )
            )
        return table


def costs_by_instance(
    runs: Iterable[Run], objective: Objective, weights: Weights | None = None
) -> dict[str, float]:
    """The mean cost of uncapped runs, by instance hash."""
    costs: dict[str, list[float]] = defaultdict(list)
    for run in runs:
        factor = weights[run.label] if weights else 1
        costs[run.instance_hash].append(objective.cost(run) * factor)
    return {key: fmean(values) for key, values in costs.items()}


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
    return [
        PairedRuns(configs, islice(runs, len(own)), experiment.objective)
        for configs, own in zip(distinct, jobs, strict=True)
    ]


def _in_turn(configs: Sequence[Configuration], pairing: Pairing) -> list[Job]:
    start = pairing.turn % len(configs)
    return [
        Job(each, pairing.member, pairing.seed) for each in (*configs[start:], *configs[:start])
    ]
