"""How often the verdict and the interval on tour lengths are wrong, in seeded simulations.

python -m benchmarks.tuners.luck_lengths
"""

import math
from typing import NamedTuple

import numpy as np

from eaxtune.scoring.statistics import length_ratio

STUDIES = 4000
TIES = {"none": 0.0, "half": 0.5, "most": 0.8}
"""The share of runs that end at the optimum."""
SIZES = ((10, 3), (15, 2), (50, 1))
"""Instances and seeds."""
_EXCESS, _INSTANCE_SPREAD, _SUITING_SPREAD = 0.002, 0.8, 0.3


class Rates(NamedTuple):
    """Shares of all studies."""

    better: float
    covered: float


def simulate(
    instances: int, seeds: int, ties: float, factor: float, studies: int = STUDIES
) -> Rates:
    """The other configuration has `factor` times the baseline's excess."""
    rng = np.random.default_rng([instances, seeds, round(100 * ties), round(100 * factor)])
    hardness = _unit_mean(rng, _INSTANCE_SPREAD, (studies, 1, instances, 1))
    suiting = _unit_mean(rng, _SUITING_SPREAD, (studies, 2, instances, 1))
    shape = studies, 2, instances, seeds
    luck = rng.gamma(4, 1 / 4, shape) * (rng.random(shape) >= ties)
    costs = (_EXCESS * hardness * suiting * luck).mean(axis=3) * [[1], [factor]]
    truth = math.exp(_EXCESS * (1 - ties) * (1 - factor))
    found = [length_ratio(*pair) for pair in costs]
    better = np.mean([each.verdict == "better" for each in found])
    covered = np.mean([each.interval[0] <= truth <= each.interval[1] for each in found])
    return Rates(float(better), float(covered))


def _unit_mean(rng: np.random.Generator, spread: float, shape: tuple[int, ...]) -> np.ndarray:
    return rng.lognormal(-(spread**2) / 2, spread, shape)


def main() -> None:
    cases = {"Equal": 1.0, "Half the excess": 0.5, "A tenth": 0.1}
    titles = [f"{name}: {rate}" for name in cases for rate in ("`better`", "covered")]
    print("| Runs at the optimum | Instances x seeds |", " | ".join(titles), "|")
    print("|---" * (2 + len(titles)) + "|")
    for name, ties in TIES.items():
        for instances, seeds in SIZES:
            rates = [
                rate for each in cases.values() for rate in simulate(instances, seeds, ties, each)
            ]
            print(f"| {name} | {instances} x {seeds} |", " | ".join(f"{r:.1%}" for r in rates), "|")


if __name__ == "__main__":
    main()
