"""Runs in which several configurations meet the same instances and seeds."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from eax.config import Config
from eaxtune.experiment.bench import Job
from eaxtune.experiment.comparison import in_turn, par10_by_instance, run_seed
from eaxtune.experiment.experiment import Experiment
from eaxtune.instances.member import Member
from eaxtune.instances.seeds import derive_seed
from eaxtune.runs.record import Run


class Pair(NamedTuple):
    """An instance and a seed."""

    member: Member
    seed: int


def pairs(members: Sequence[Member], count: int, phase: str, seed: int) -> list[Pair]:
    """Laps over the members in a shuffled order. A longer list starts with a shorter one."""
    order = sorted(members, key=lambda member: derive_seed("order", phase, seed, member.hash))
    laps = (divmod(place, len(order)) for place in range(count))
    return [Pair(order[step], run_seed(phase, seed, order[step].hash, lap)) for lap, step in laps]


class Paired:
    """Runs each batch's configurations on its pairs, interleaved and uncapped, and each once."""

    def __init__(
        self,
        experiment: Experiment,
        batches: Iterable[tuple[Sequence[Config], Sequence[Pair]]],
        phase: str,
        task: str,
    ) -> None:
        jobs: dict[tuple[str, str, int], Job] = {}
        for configs, met in batches:
            for place, (member, seed) in enumerate(met):
                for job in in_turn(configs, member, seed, place):
                    jobs[job.config.id, member.hash, seed] = job
        self._runs = dict(zip(jobs, experiment.run(list(jobs.values()), phase, task), strict=True))

    def runs(self, config: Config, met: Iterable[Pair]) -> list[Run]:
        """One run a pair."""
        return [self._runs[config.id, member.hash, seed] for member, seed in met]

    def costs(
        self, config: Config, met: Sequence[Pair], weights: dict[str, float] | None = None
    ) -> list[float]:
        """PAR10 on each instance, in an order that only `met` decides. `weights` are by class."""
        labels = {member.hash: member.label for member, _ in met}
        return [
            cost * (weights[labels[key]] if weights else 1)
            for key, cost in par10_by_instance(self.runs(config, met)).items()
        ]
