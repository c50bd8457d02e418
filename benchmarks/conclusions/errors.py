"""How often a conclusion is wrong, and how well `needs` foretells.

python -m benchmarks.conclusions.errors [USERS]

A simulated user has a candidate that gains nothing, or exactly the margin. They go on until the
test concludes, and try again up to four times unless it says what is wrong for them: a false
switch, or a false keep. Run times come from `times`, and from models that are harder.
"""

import math
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from benchmarks.conclusions.times import CUTOFF, TIMES
from eaxtune.scoring.advice import Advice, conclude
from eaxtune.scoring.lengths import QUALITY
from eaxtune.scoring.objective import Objective
from eaxtune.scoring.par10 import PAR10, PENALTY, unseen_penalty
from eaxtune.scoring.sequential import needs, next_size, risk_at
from eaxtune.scoring.statistics import with_unmet
from eaxtune.store.state import StoredTest

Floats = NDArray[np.float64]
Sampler = Callable[[np.random.Generator, int, int], Floats]
"""Costs of so many instances and seeds, by side. The sides share their instances."""

_ATTEMPTS, _MOST_INSTANCES, _FIXED_SIZES = 5, 2500, (15, 60)


@dataclass(frozen=True)
class Model:
    """The second side's costs and cutoff are scaled to give the true effect that is asked for."""

    sample: Sampler
    ratio: float = 1.0
    """Of the two sides' mean costs, as sampled."""
    cutoff: float = math.inf
    objective: Objective = PAR10

    def costs(self, rng: np.random.Generator, count: int, seeds: int, effect: float) -> Floats:
        costs = self.sample(rng, count, seeds)
        if self.objective is QUALITY:
            costs[1] -= math.log(effect)
        else:
            costs[1] *= self.ratio / effect
        return costs

    def advice(self, costs: Floats, effect: float, risk: float) -> Advice:
        """As the product decides on such runs."""
        count, seeds = costs.shape[1:]
        first, second = (
            unseen_penalty(side.max(), scale * self.cutoff, seeds) if self.cutoff < math.inf else 0
            for side, scale in zip(costs, (1, self.ratio / effect), strict=True)
        )
        seen = self.objective.compare(*costs.mean(axis=2), (first, second), risk)
        if self.objective is PAR10:
            seen = with_unmet(seen, *costs.mean(axis=2), StoredTest().unmet, risk)
        side = SimpleNamespace(keeps_gap=lambda risk: True)
        found: Any = SimpleNamespace(
            reference=side,
            candidate=side,
            effect=seen,
            instances=count,
            risk=risk,
            is_trivial=False,
            underpowered=False,
        )
        margin = self.objective.margin
        return Advice(conclude(found, margin), "old", "new", found, margin, settled=True)


def real_times() -> dict[tuple[str, str], Floats]:
    """By class and configuration, the penalised times of each instance and seed."""
    table = pd.read_csv(TIMES, index_col=["kind", "config", "instance"])
    return {
        (str(kind), str(config)): rows.dropna(axis="columns", how="all")
        .fillna(PENALTY * CUTOFF)
        .to_numpy()
        for (kind, config), rows in table.groupby(["kind", "config"])
    }


def resampled(old: Floats, new: Floats) -> Model:
    def sample(rng: np.random.Generator, count: int, seeds: int) -> Floats:
        rows = rng.integers(len(old), size=(count, 1))
        return np.array(
            [side[rows, rng.integers(side.shape[1], size=(count, seeds))] for side in (old, new)]
        )

    return Model(sample, old.mean() / new.mean(), CUTOFF)


def log_normal(hardness: float, suiting: float, cutoff: float) -> Model:
    """With exponential times. Both sides have the same distribution."""

    def sample(rng: np.random.Generator, count: int, seeds: int) -> Floats:
        means = rng.lognormal(0, hardness, (count, 1)) * rng.lognormal(0, suiting, (2, count, 1))
        times = means * rng.exponential(size=(2, count, seeds))
        return np.where(times > cutoff, PENALTY * cutoff, times)

    return Model(sample, cutoff=cutoff)


def pareto(shapes: tuple[float, float]) -> Model:
    """Each side has its own hard instances, and a tail of its own."""
    shape = np.reshape(shapes, (2, 1, 1))

    def sample(rng: np.random.Generator, count: int, seeds: int) -> Floats:
        means = (1 + rng.pareto(shape, (2, count, 1))) * (shape - 1) / shape
        return means * rng.gamma(2, 1 / 2, (2, count, seeds))

    return Model(sample)


def lengths(ties: float) -> Model:
    """Excesses of about 0.2%, where this share of the runs ends at the optimum."""

    def sample(rng: np.random.Generator, count: int, seeds: int) -> Floats:
        shape = 2, count, seeds
        luck = rng.gamma(4, 1 / 4, shape) * (rng.random(shape) >= ties)
        return 0.002 * rng.lognormal(-0.32, 0.8, (count, 1)) * luck

    return Model(sample, objective=QUALITY)


def models() -> dict[str, Model]:
    times, found = real_times(), {}
    for kind in dict.fromkeys(kind for kind, _ in times):
        auto, small = times[kind, "auto"], times[kind, "small"]
        found[f"Real, {kind}: `auto` against itself"] = resampled(auto, auto)
        found[f"Real, {kind}: the candidate stalls"] = resampled(auto, small)
        found[f"Real, {kind}: the reference stalls"] = resampled(small, auto)
    return found | {
        "Log-normal, 1 in 18 runs times out": log_normal(0.8, 0.3, 5),
        "Log-normal, very heavy, rare timeouts": log_normal(1.3, 0.7, 200),
        "Pareto, the candidate's tail heavier": pareto((4, 2.2)),
        "Pareto, the reference's tail heavier": pareto((2.2, 4)),
        "Lengths, half of the runs optimal": lengths(0.5),
    }


def looks(
    model: Model, costs: Floats, effect: float, planned: int | None, attempt: int
) -> Iterator[Advice]:
    """Up to the first that concludes."""
    size = 0
    while size < (larger := min(next_size(size, planned), costs.shape[1])):
        size = larger
        yield (advice := model.advice(costs[:, :size], effect, risk_at(size, planned, attempt)))
        if advice.conclusion != "undecided":
            return


def is_fooled(model: Model, rng: np.random.Generator, wrong: str, planned: int | None) -> bool:
    """Each further attempt has new runs of the candidate, on the same instances."""
    effect = 1 + model.objective.margin * (wrong == "keep")
    seeds = model.objective.default_seeds(planned)
    costs = model.costs(rng, planned or _MOST_INSTANCES, seeds * _ATTEMPTS, effect)
    for attempt in range(1, _ATTEMPTS + 1):
        pair = np.array([costs[0, :, :seeds], costs[1, :, (attempt - 1) * seeds : attempt * seeds]])
        *_, last = looks(model, pair, effect, planned, attempt)
        if last.conclusion == wrong:
            return True
    return False


def foretold(model: Model, rng: np.random.Generator) -> Iterator[bool]:
    """Whether `needs`, at one undecided look of a test, was within a factor of 2."""
    effect = 1 + model.objective.margin * rng.uniform(-1, 2.5)
    seen = list(looks(model, model.costs(rng, _MOST_INSTANCES, 2, effect), effect, None, 1))
    if len(seen) > 1 and seen[-1].conclusion != "undecided":
        guess = needs(seen[rng.integers(len(seen) - 1)], None, 1, 1.0)
        assert guess is not None
        yield 0.5 <= guess.instances / seen[-1].comparison.instances <= 2


def self_switches(times: Floats, rng: np.random.Generator) -> int:
    """Of 100 tests of `auto` against itself on real runs, each with other seeds."""
    model, switches = resampled(times, times), 0
    for _ in range(100):
        costs = rng.permuted(rng.permutation(times), axis=1)
        *_, last = looks(model, np.array([costs[:, :2], costs[:, 2:4]]), 1.0, None, 1)
        switches += last.conclusion == "switch"
    return switches


def main(users: int = 500) -> None:
    for (kind, config), times in real_times().items():
        if config == "auto":
            switches = self_switches(times, np.random.default_rng(0))
            print(f"{kind}: {switches} of 100 tests of auto against itself switch.\n", flush=True)
    rng, sizes = np.random.default_rng(1), (None, *_FIXED_SIZES)
    names = ["drawn", *map(str, _FIXED_SIZES)]
    titles = [f"False {wrong}, {name}" for wrong in ("switch", "keep") for name in names]
    print("| Run times |", " | ".join(titles), "| `needs` within a factor of 2 |")
    print("|---" * (len(titles) + 2) + "|")
    for name, model in models().items():
        shares = [
            np.mean([is_fooled(model, rng, wrong, n) for _ in range(users if n else users // 2)])
            for wrong in ("switch", "keep")
            for n in sizes
        ]
        right = np.mean([each for _ in range(users // 2) for each in foretold(model, rng)])
        print(
            f"| {name} |",
            " | ".join(f"{each:.1%}" for each in shares),
            f"| {right:.0%} |",
            flush=True,
        )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
