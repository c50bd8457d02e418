"""The one paired comparison: the same instances and seeds, interleaved and uncapped."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain, islice
from statistics import fmean
from typing import Any, NamedTuple, Self

from eaxtune.experiment.experiment import Experiment
from eaxtune.experiment.records import Records
from eaxtune.instances.member import Member
from eaxtune.instances.seeds import derive_seed
from eaxtune.scoring.lengths import QUALITY
from eaxtune.scoring.objective import Objective
from eaxtune.scoring.statistics import Effect, Verdict
from eaxtune.scoring.timeouts import Footing, footing
from eaxtune.solvers.solver import Configuration
from eaxtune.store.record import Request, Run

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
    """One configuration against the baseline. Without targets, the figures of time are NaN."""

    name: str
    config: Configuration
    par10: float
    solved: int
    crashed: int
    runs: int
    speedup: float
    """NaN if neither solved a single run."""
    speedup_ci: tuple[float, float] | None
    """The 95% interval; a single instance gives none."""
    median_speedup: float
    p_value: float
    verdict: Verdict
    underpowered: bool
    gain: float
    """The share by which its tours are shorter than the baseline's."""
    gain_ci: tuple[float, float] | None
    excess: float
    """Over the best lengths known."""
    firm_verdict: Verdict = "no-difference"
    """The verdict, unless a few timeouts alone carry it. Advice goes by this one."""
    rests_on_timeouts: int = 0
    """The timeouts of both, if they make the speed-up or the verdict. Otherwise 0."""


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
        cls, records: Records, configs: Iterable[Configuration], phase: str, laps: int
    ) -> Self:
        """From a folder, on the first `laps` seeds. An earlier call may have made more."""
        wanted = {
            (key, lap_seed(phase, records.state.seed, key, lap))
            for key in records.state.hashes()
            for lap in range(laps)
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

    def costs(self, config: Configuration, weights: Weights | None = None) -> list[float]:
        """The mean on each instance, in the same order for all configurations."""
        return list(costs_by_instance(self.of(config), self._records.cost, weights).values())

    def unseen(
        self,
        config: Configuration,
        weights: Weights | None = None,
        objective: Objective | None = None,
    ) -> float:
        """The most that bad luck which its runs escaped could add to one of its `costs`."""
        objective, by_instance = objective or self._records.objective, defaultdict(list)
        for run in self.of(config):
            by_instance[run.instance_hash].append(run)
        return max(
            objective.unseen(runs) * (weights[runs[0].label] if weights else 1)
            for runs in by_instance.values()
        )

    def scores(
        self, configs: Mapping[str, Configuration], weights: Weights | None = None
    ) -> list[Score]:
        """Each against the first."""
        baseline = next(iter(configs.values()))
        table = []
        for name, config in configs.items():
            score = self.score(baseline, config, weights, name)
            if config.id == baseline.id:
                timed = not math.isnan(score.speedup)
                score = replace(score, speedup_ci=(1.0, 1.0) if timed else None)
            table.append(score)
        return table

    def score(
        self,
        baseline: Configuration,
        config: Configuration,
        weights: Weights | None = None,
        name: str = "",
    ) -> Score:
        """The verdict is the objective's. Lengths are compared under any objective."""
        objective, own = self._records.objective, self.of(config)
        timed = objective.needs_target
        cost, contrast = self._against(baseline, config, objective, weights)
        # Weights that even out times would distort lengths.
        excess, shorter = self._against(baseline, config, QUALITY) if timed else (cost, contrast)
        low_and_high = shorter.interval and (
            share_saved(shorter.interval[0]),
            share_saved(shorter.interval[1]),
        )
        any_time = timed and any(run.solved for run in (*own, *self.of(baseline)))
        return Score(
            name=name,
            config=config,
            par10=cost if timed else math.nan,
            solved=sum(run.solved for run in own),
            crashed=sum(run.status == "crashed" for run in own),
            runs=len(own),
            speedup=contrast.ratio if any_time else math.nan,
            speedup_ci=contrast.interval if any_time else None,
            median_speedup=contrast.median if any_time else math.nan,
            p_value=contrast.p_value,
            verdict=contrast.verdict,
            **self._footing(baseline, config, contrast, weights)._asdict(),
            underpowered=contrast.underpowered,
            gain=share_saved(shorter.ratio),
            gain_ci=low_and_high,
            excess=math.expm1(excess),
        )

    def _against(
        self,
        baseline: Configuration,
        config: Configuration,
        objective: Objective,
        weights: Weights | None = None,
    ) -> tuple[float, Effect]:
        cost = partial(self._records.cost, objective=objective)
        theirs, ours = (
            list(costs_by_instance(self.of(each), cost, weights).values())
            for each in (baseline, config)
        )
        if config.id == baseline.id:
            return fmean(ours), objective.compare(theirs, ours)
        unseen = self.unseen(baseline, weights, objective), self.unseen(config, weights, objective)
        return fmean(ours), objective.compare(theirs, ours, unseen)

    def _footing(
        self,
        baseline: Configuration,
        config: Configuration,
        whole: Effect,
        weights: Weights | None,
    ) -> Footing:
        objective = self._records.objective
        pairs = list(zip(self.of(baseline), self.of(config), strict=True))
        misses = [run for pair in pairs for run in pair if run.missed]
        some = 0 < len(misses) < 2 * len(pairs)
        if not some or not objective.needs_target or config.id == baseline.id:
            return Footing(0, whole.verdict)
        clean = (run for pair in pairs if not any(run.missed for run in pair) for run in pair)
        rest = PairedRuns((baseline, config), clean, self._records)
        without = rest._against(baseline, config, objective, weights)[1] if rest else None
        return footing(whole, without, misses)


def share_saved(ratio: float) -> float:
    """By what share a length is shorter than one that is `ratio` times as long."""
    return 1 - 1 / ratio


def effect_fields(score: Score, prefix: str = "", suffix: str = "") -> dict[str, Any]:
    """The speed-up and the gain with all that must be said beside them, as fields of a result."""
    return {
        f"{prefix}{name}{suffix}{end}": getattr(score, name + end)
        for name in ("speedup", "gain")
        for end in ("", "_ci")
    } | {f"{prefix}rests_on_timeouts{suffix}": score.rests_on_timeouts}


def cost_fields(score: Score, prefix: str = "") -> dict[str, Any]:
    """Likewise its PAR10 and its excess."""
    return {f"{prefix}par10": score.par10, f"{prefix}excess": score.excess}


def costs_by_instance(
    runs: Iterable[Run], cost: Callable[[Run], float], weights: Weights | None = None
) -> dict[str, float]:
    """The mean cost of uncapped runs, by instance hash."""
    costs: dict[str, list[float]] = defaultdict(list)
    for run in runs:
        factor = weights[run.label] if weights else 1
        costs[run.instance_hash].append(cost(run) * factor)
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
