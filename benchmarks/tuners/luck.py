"""How often the verdict reports luck: python -m benchmarks.tuners.luck

Run times are log-normal in the instance, log-normal in how the instance suits the configuration,
and exponential in the seed. A run that times out costs ten cutoffs.
"""

import numpy as np
from numpy.typing import NDArray

from eaxtune.scoring.par10 import penalised, unseen_penalty
from eaxtune.scoring.statistics import Effect, speedup

CUTOFFS = {"none": 1000.0, "rare": 30.0, "common": 5.0}
"""By how many of the baseline's runs time out: none, 1 in 1,400, and 1 in 18."""

_HARDNESS = 0.8
_SUITABILITY = 0.3


def run_costs(
    rng: np.random.Generator, instances: int, seeds: int, factor: float, cutoff: float
) -> NDArray[np.float64]:
    """By instance and seed, for a baseline and for a configuration `factor` times as fast."""
    means = rng.lognormal(0, _HARDNESS, instances) * rng.lognormal(0, _SUITABILITY, (2, instances))
    means[1] /= factor
    times = means[:, :, None] * rng.exponential(size=(2, instances, seeds))
    return penalised(times, times <= cutoff, cutoff)


def judged(costs: NDArray[np.float64], cutoff: float) -> Effect:
    """The comparison that a validation makes of these runs."""
    slow, fast = (unseen_penalty(each.max(), cutoff, each.shape[1]) for each in costs)
    return speedup(*costs.mean(axis=2), unseen=(slow, fast))


def true_speedup(factor: float, cutoff: float) -> float:
    """The ratio of the expected PAR10 values, by quadrature over the instances."""
    nodes, weights = np.polynomial.hermite_e.hermegauss(80)
    means = np.exp(np.hypot(_HARDNESS, _SUITABILITY) * nodes) / np.array([[1], [factor]])
    missed = np.exp(-cutoff / means)
    slow, fast = (means - (means + cutoff) * missed + 10 * cutoff * missed) @ weights
    return float(slow / fast)


def rates(
    instances: int, seeds: int, factor: float, cutoff: float, studies: int = 4000
) -> tuple[float, float]:
    """The shares of studies that say `better`, and whose interval holds the true speed-up."""
    rng, truth = np.random.default_rng(0), true_speedup(factor, cutoff)
    results = [
        judged(run_costs(rng, instances, seeds, factor, cutoff), cutoff) for _ in range(studies)
    ]
    better = sum(result.verdict == "better" for result in results)
    covered = sum(result.interval[0] <= truth <= result.interval[1] for result in results)
    return better / studies, covered / studies


def main() -> None:
    print("| Timeouts | Instances x seeds | Equal: `better` | Equal: covered ", end="")
    print("| Twice as fast: `better` | Twice as fast: covered |\n" + "|---" * 6 + "|")
    for name, cutoff in CUTOFFS.items():
        for instances, seeds in ((10, 5), (20, 5), (50, 10)):
            shares = (*rates(instances, seeds, 1, cutoff), *rates(instances, seeds, 2, cutoff))
            cells = " | ".join(f"{each:.1%}" for each in shares)
            print(f"| {name} | {instances} x {seeds} | {cells} |")


if __name__ == "__main__":
    main()
