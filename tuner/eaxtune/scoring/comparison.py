"""A candidate against a reference, on the same instances and seeds. See docs/statistics.md."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from statistics import fmean

import numpy as np

from eaxtune.instances.split import MIN_TEST_INSTANCES
from eaxtune.scoring.latency import UNSEEN_EXCESS, excess_of
from eaxtune.scoring.lengths import QUALITY
from eaxtune.scoring.objective import Objective
from eaxtune.scoring.statistics import RISK, Effect, Verdict, length_ratio, speedup, with_unmet
from eaxtune.solvers.solver import Configuration
from eaxtune.store.record import Run

Weights = Mapping[str, float]
"""Factors on the costs of each class."""

_FEW_TIMEOUTS, _FEW_INSTANCES = 5, 2
_NOTABLE = math.log(1.2)
"""Two ratios that differ by less tell the same story."""
_OUTLIERS_NAMED = 3
_SHORTEST = 1e-9


@dataclass(frozen=True)
class Performance:
    """One configuration's uncapped runs. `best` has each instance's shortest known length."""

    runs: Sequence[Run]
    objective: Objective
    best: Mapping[str, float]
    weights: Weights | None = None

    @property
    def config(self) -> Configuration:
        return self.runs[0].config

    @cached_property
    def costs(self) -> dict[str, float]:
        """The mean on each instance, by hash."""

        def cost(run: Run) -> float:
            return self.objective.above_best(self.objective.cost(run), self.best[run.instance_hash])

        return costs_by_instance(self.runs, cost, self.weights)

    @property
    def cost(self) -> float:
        """The mean over the instances, as results give it."""
        return self.objective.published(fmean(self.costs.values()))

    @property
    def cost_interval(self) -> tuple[float, float] | None:
        """A mean is a ratio to 1, and has the same kind of interval."""
        costs = list(self.costs.values())
        ends = speedup(costs, [1.0] * len(costs), (self.unseen, 0)).interval
        return ends and (self.objective.published(ends[0]), self.objective.published(ends[1]))

    @property
    def solved(self) -> int:
        return sum(run.solved for run in self.runs)

    @property
    def crashed(self) -> int:
        return sum(run.status == "crashed" for run in self.runs)

    @property
    def unseen(self) -> float:
        """The most that bad luck which its runs escaped could add to one of its `costs`."""
        return max(
            self.objective.unseen(runs) * (self.weights[runs[0].label] if self.weights else 1)
            for runs in _by_instance(self.runs).values()
        )

    @cached_property
    def lengths(self) -> "Performance":
        """The same runs by their tours. Weights that even out times would distort those."""
        if self.objective.cost_key == QUALITY.cost_key:
            return self
        return Performance(self.runs, QUALITY, self.best)

    def excess_interval(self, risk: float = RISK) -> tuple[float, float]:
        """Of its mean excess over the best lengths known.

        Where nearly all runs end at those, the spread says little, so it allows for a few more.
        """
        logs = list(self.lengths.costs.values())
        low, high = length_ratio(logs, np.zeros(len(logs)), risk).interval or (1, math.inf)
        return max(low - 1, 0.0), high - 1 + UNSEEN_EXCESS / len(self.runs)

    def keeps_gap(self, risk: float = RISK) -> bool | None:
        """Whether its mean excess is within the objective's gap, or None if that is still open."""
        if not self.objective.whole_call:
            return True
        low, high = self.excess_interval(risk)
        return None if low <= self.objective.gap < high else high <= self.objective.gap

    @property
    def p99(self) -> float:
        """The 99th percentile of its runs' times."""
        return float(np.quantile([run.time for run in self.runs], 0.99))

    @property
    def worst_excess(self) -> float:
        return max(excess_of(run, self.best[run.instance_hash]) for run in self.runs)


@dataclass(frozen=True)
class Comparison:
    """The runs of the two sides are in pairs. Intervals may miss by `risk` on each side."""

    reference: Performance
    candidate: Performance
    risk: float = RISK
    unmet: int = 0
    """For how many more hard instances an interval of times allows."""

    @property
    def objective(self) -> Objective:
        return self.candidate.objective

    @property
    def instances(self) -> int:
        return len(self.candidate.costs)

    @property
    def underpowered(self) -> bool:
        return self.instances < MIN_TEST_INSTANCES

    @property
    def is_trivial(self) -> bool:
        """Whether both sides are the same configuration."""
        return self.candidate.config.id == self.reference.config.id

    @cached_property
    def effect(self) -> Effect:
        """The objective's own, which decides. There is none if every run missed."""
        if len(self._misses) == 2 * len(self.candidate.runs):
            return Effect()
        if not self._misses or self.is_trivial:
            return self._whole
        moved = not abs(math.log(self._whole.ratio / self._without_misses.ratio)) <= _NOTABLE
        rests = moved or not self._stands
        return replace(self._whole, rests_on_timeouts=len(self._misses) * rests)

    @property
    def firm_verdict(self) -> Verdict:
        """The verdict, unless a few timeouts alone carry it."""
        instances = {run.instance_hash for run in self._misses}
        few = len(self._misses) <= _FEW_TIMEOUTS or len(instances) <= _FEW_INSTANCES
        return "no-difference" if instances and few and not self._stands else self.effect.verdict

    @cached_property
    def lengths(self) -> "Comparison":
        """The same runs by their tours, under any objective."""
        return replace(self, reference=self.reference.lengths, candidate=self.candidate.lengths)

    @property
    def speedup(self) -> Effect:
        """The effect, if it is one of times."""
        return self.effect if self.objective.effect_key == "speedup" else Effect()

    @property
    def gain(self) -> Effect:
        """The effect on lengths."""
        return self.lengths._whole

    @cached_property
    def typical(self) -> Effect:
        """The geometric mean of the instances' speed-ups. It decides nothing."""
        if math.isnan(self.speedup.ratio):
            return Effect()
        slow, fast = np.log(self._costs)
        return length_ratio(slow, fast)

    @property
    def outliers(self) -> tuple[list[str], float]:
        """The instances that do most to part the speed-up from the typical one, if those differ,
        and the speed-up without them."""
        gap = math.log(self.speedup.ratio / self.typical.ratio)
        if not abs(gap) > _NOTABLE or self.underpowered:
            return [], math.nan
        names = {run.instance_hash: run.instance for run in self.candidate.runs}
        slow, fast = self._costs
        order = np.argsort(-np.sign(gap) * (slow - self.typical.ratio * fast))
        for count in range(1, _OUTLIERS_NAMED + 1):
            rest = float(slow[order[count:]].sum() / fast[order[count:]].sum())
            if np.sign(gap) * math.log(rest / self.typical.ratio) <= abs(gap) / 2:
                break
        hashes = list(self.candidate.costs)
        return [names[hashes[place]] for place in order[:count]], rest

    @property
    def _costs(self) -> np.ndarray:
        sides = self.reference, self.candidate
        return np.maximum([list(side.costs.values()) for side in sides], _SHORTEST)

    @cached_property
    def _whole(self) -> Effect:
        theirs, ours = (list(side.costs.values()) for side in (self.reference, self.candidate))
        unseen = (0, 0) if self.is_trivial else (self.reference.unseen, self.candidate.unseen)
        effect = self.objective.compare(theirs, ours, unseen, self.risk)
        unmet = self.unmet * (self.objective.effect_key == "speedup")
        return with_unmet(effect, theirs, ours, unmet, self.risk)

    @cached_property
    def _misses(self) -> list[Run]:
        """The runs that had a target, and did not reach it."""
        runs = (*self.reference.runs, *self.candidate.runs)
        return [run for run in runs if run.missed and run.target is not None]

    @cached_property
    def _without_misses(self) -> Effect:
        pairs = zip(self.reference.runs, self.candidate.runs, strict=True)
        if not (clean := [pair for pair in pairs if not any(run.missed for run in pair)]):
            return Effect()
        theirs, ours = zip(*clean, strict=True)
        sides = replace(self.reference, runs=theirs), replace(self.candidate, runs=ours)
        return Comparison(*sides, self.risk, self.unmet)._whole

    @property
    def _stands(self) -> bool:
        low, high = self._without_misses.interval or (0, math.inf)
        return {"better": low > 1, "worse": high < 1, "no-difference": True}[self._whole.verdict]


def costs_by_instance(
    runs: Iterable[Run], cost: Callable[[Run], float], weights: Weights | None = None
) -> dict[str, float]:
    """The mean cost of uncapped runs, by instance hash."""
    return {
        key: fmean(map(cost, own)) * (weights[own[0].label] if weights else 1)
        for key, own in _by_instance(runs).items()
    }


def _by_instance(runs: Iterable[Run]) -> dict[str, list[Run]]:
    found = defaultdict(list)
    for run in runs:
        found[run.instance_hash].append(run)
    return found
