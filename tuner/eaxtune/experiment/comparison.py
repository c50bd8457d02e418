"""Configurations side by side: the same instances and seeds, interleaved and uncapped."""

import statistics
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from eax.config import Config
from eaxtune.experiment.bench import Job
from eaxtune.experiment.experiment import Experiment
from eaxtune.instances.member import Member
from eaxtune.instances.seeds import derive_seed
from eaxtune.runs.record import Run
from eaxtune.scoring.statistics import Verdict, par10, speedup


@dataclass(frozen=True, kw_only=True)
class Score:
    """One configuration's PAR10, and its speed-up over the baseline."""

    name: str
    config: Config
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


def run_seed(phase: str, seed: int, instance_hash: str, lap: int) -> int:
    """The solver's seed for one lap, which all configurations share."""
    return derive_seed(phase, seed, instance_hash, lap)


def in_turn(configs: Sequence[Config], member: Member, seed: int, turn: int) -> list[Job]:
    """A job for each configuration. The order rotates with `turn`, so nobody always goes first."""
    start = turn % len(configs)
    return [Job(config, member, seed) for config in (*configs[start:], *configs[:start])]


def compare_configs(
    experiment: Experiment,
    configs: Mapping[str, Config],
    members: Sequence[Member],
    seeds: int,
    phase: str = "compare",
    task: str = "Comparing",
) -> list[Score]:
    """Run each named configuration `seeds` times on each member. The first is the baseline."""
    distinct = list({config.id: config for config in configs.values()}.values())
    jobs = []
    for lap in range(seeds):
        for place, member in enumerate(members):
            seed = run_seed(phase, experiment.settings.seed, member.hash, lap)
            jobs += in_turn(distinct, member, seed, lap + place)
    return scores(configs, experiment.run(jobs, phase, task))


def scores(configs: Mapping[str, Config], runs: Iterable[Run]) -> list[Score]:
    """Score uncapped runs in which all configurations met the same instances and seeds."""
    by_config: dict[str, list[Run]] = defaultdict(list)
    for run in runs:
        by_config[run.config.id].append(run)
    costs = {name: par10_by_instance(by_config[config.id]) for name, config in configs.items()}
    baseline = next(iter(costs.values()))
    table = []
    for name, config in configs.items():
        own = by_config[config.id]
        gain = speedup(list(baseline.values()), [costs[name][key] for key in baseline])
        table.append(
            Score(
                name=name,
                config=config,
                par10=statistics.fmean(costs[name].values()),
                solved=sum(run.solved for run in own),
                crashed=sum(run.status == "crashed" for run in own),
                runs=len(own),
                speedup=gain.ratio,
                speedup_ci=(1.0, 1.0) if costs[name] == baseline else gain.interval,
                median_speedup=gain.median,
                p_value=gain.p_value,
                verdict=gain.verdict,
                underpowered=gain.underpowered,
            )
        )
    return table


def par10_by_instance(runs: Iterable[Run]) -> dict[str, float]:
    """By instance hash, for uncapped runs of one configuration. A crash counts as a miss."""
    costs: dict[str, list[float]] = defaultdict(list)
    for run in runs:
        assert run.cutoff is not None
        costs[run.instance_hash].append(par10([run.time], [run.solved], run.cutoff))
    return {key: statistics.fmean(values) for key, values in costs.items()}
