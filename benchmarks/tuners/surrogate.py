"""A stand-in for the solver on one group of instances, fitted to journals.

    python -m benchmarks.tuners.surrogate RUN_FOLDER... --to benchmarks/tuners/surrogates/NAME.json

An attempt's chance, its time to the target and its time to a restart are each a quadratic in the
parameters plus a term for the instance. Heavy tails then arise as they do in EAX, from restarts.
The fit is by maximum likelihood, with capped runs as lower bounds, on training instances alone.
"""

import argparse
import itertools
import json
import math
import random
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize
from scipy.special import expit, log_expit, log_ndtr

from benchmarks.tuners.synthetic import Attempt, Simulated
from eax.config import Config
from eax.engine.restarts import population_size
from eaxtune.runs.folder import read_runs
from eaxtune.runs.record import Run

Floats = NDArray[np.float64]

FORMAT = 1
_MIDDLES = {
    "offspring_stage1": 11,
    "offspring_stage2": 11,
    "neighbors": 8,
    "tabu_iterations": 7,
    "stagnation": 250,
}
_CHOICES = (
    *(("filter", "only-complete"), ("filter", "ratio")),
    *(("selection", "greedy"), ("selection", "distance")),
    *(("stage2", "guided"), ("stage2", "off")),
)
_INPUTS = 1 + len(_MIDDLES) + len(_CHOICES)
_PAIRS = np.triu_indices(_INPUTS)
_TERMS = 1 + _INPUTS + len(_PAIRS[0])
_NOISE = 0.25
_PRIOR = np.array([[10, 10, 10], [1.5, 0.5, 0.2], [0.2, 0.05, 0.03], [1.5, 0.15, 0.05]])
"""Standard deviations. Rows: constant, linear, quadratic and instance terms. Columns: the logit of
the chance, the log time of a success per tour, and the log of a failure's time over that."""


def terms(config: Config, tours: float) -> Floats:
    """The quadratic's terms. The population is held to the range in which there are data."""
    effective = Config().to_dict() | config.changes()
    inputs = np.array(
        [
            math.log(min(tours, 400) / 40),
            *(math.log(max(effective[name], 1) / middle) for name, middle in _MIDDLES.items()),
            *(effective[name] == value for name, value in _CHOICES),
        ]
    )
    return np.concatenate(([1], inputs, inputs[_PAIRS[0]] * inputs[_PAIRS[1]]))


class Surrogate(Simulated):
    """Training and test instances are drawn, by `seed`, from those that were fitted."""

    def __init__(self, fitted: dict, instances: int = 50, *, cutoff: float = 10.0, seed: int = 0):
        if fitted["format"] != FORMAT:
            raise ValueError(f"This surrogate has format {fitted['format']}; fit it again.")
        self._cities, self._weights = fitted["cities"], np.array(fitted["weights"])
        drawn = random.Random(seed).choices(fitted["instances"], k=2 * instances)
        self._effects = {str(key): effects for key, effects in enumerate(drawn)}
        keys = list(self._effects)
        self.cutoff, self.train, self.test = cutoff, keys[:instances], keys[instances:]
        self._shared = cache(self._shared_part)

    def attempts(self, config: Config, instance: str) -> Iterator[Attempt]:
        for restarts in itertools.count():
            tours = population_size(config, self._cities, restarts)
            parts = zip(self._shared(config, tours), self._effects[instance], strict=True)
            logit, success, failure = map(sum, parts)
            seconds = tours * math.exp(success)
            yield Attempt(1 / (1 + math.exp(-logit)), seconds, seconds * math.exp(failure))

    def _shared_part(self, config: Config, tours: float) -> list[float]:
        return (terms(config, tours) @ self._weights).tolist()


class _Likelihood:
    """The runs, laid out one attempt a row."""

    def __init__(self, runs: Sequence[Run]) -> None:
        names = sorted({run.instance_hash for run in runs})
        attempts = [(i, run, k) for i, run in enumerate(runs) for k in range(run.restarts + 1)]
        self.run = np.array([index for index, _, _ in attempts])
        self.last = np.array([k == run.restarts for _, run, k in attempts])
        self.tours = np.array(
            [population_size(run.config, run.cities, k) for _, run, k in attempts]
        )
        rows = [terms(runs[i].config, n) for i, n in zip(self.run, self.tours, strict=True)]
        instance = np.array([names.index(run.instance_hash) for run in runs])[self.run]
        self.design = np.hstack((rows, np.eye(len(names))[instance]))
        self.log_time = np.log([max(run.time, 1e-6) for run in runs])
        self.solved = np.array([run.solved for run in runs])
        self.prior = np.repeat(_PRIOR, [1, _INPUTS, len(_PAIRS[0]), len(names)], axis=0)

    def __call__(self, flat: Floats) -> tuple[float, Floats]:
        """The negative log posterior and its gradient, for weights in units of their priors."""
        logit, success, failure = (self.design @ (flat.reshape(-1, 3) * self.prior)).T.clip(-30, 30)
        success = success + np.log(self.tours)
        failed = np.exp(success + failure) * ~self.last
        before = np.bincount(self.run, failed) + 1e-12
        ends = np.array([*(each[self.last] for each in (logit, success, failure)), np.log(before)])
        loss = self._endings(*ends)
        slopes = [
            (self._endings(*(ends + 1e-6 * step[:, None])) - loss) / 1e-6 for step in np.eye(4)
        ]
        earlier = failed * (slopes[3] / before)[self.run]
        gradient = np.column_stack((expit(logit), earlier, earlier))
        gradient[self.last] = np.column_stack(slopes[:3])
        total = loss.sum() - log_expit(-logit[~self.last]).sum() + flat @ flat / 2
        return total, (self.design.T @ gradient * self.prior).ravel() + flat

    def _endings(self, logit: Floats, success: Floats, failure: Floats, before: Floats) -> Floats:
        """Each run's loss for how its last attempt ended: at the target, or still under way."""
        early, late = (
            (np.logaddexp(before, end) - self.log_time) / _NOISE
            for end in (success, success + failure)
        )
        going = np.logaddexp(log_expit(logit) + log_ndtr(early), log_expit(-logit) + log_ndtr(late))
        begun = log_ndtr((self.log_time - before) / _NOISE)
        return np.where(self.solved, early**2 / 2 - log_expit(logit), -going - begun)


def fit(runs: Sequence[Run]) -> dict:
    """What `Surrogate` takes, as plain data."""
    likelihood = _Likelihood(runs)
    start = np.zeros_like(likelihood.prior)
    start[0, 1] = np.median(likelihood.log_time - np.log(likelihood.tours[likelihood.last]))
    start = (start / likelihood.prior).ravel()
    best = minimize(likelihood, start, jac=True, method="L-BFGS-B", options={"maxiter": 1500})
    weights = (best.x.reshape(-1, 3) * likelihood.prior).round(4).tolist()
    return {
        "format": FORMAT,
        "runs": len(runs),
        "cities": int(np.median([run.cities for run in runs])),
        "weights": weights[:_TERMS],
        "instances": weights[_TERMS:],
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("--to", type=Path, required=True)
    options = parser.parse_args()
    runs = [
        run
        for folder in options.folders
        for run in read_runs(folder)
        if run.phase in ("search", "final") and run.status != "crashed"
    ]
    if not runs:
        parser.error("these folders hold no runs of a search.")
    options.to.write_text(json.dumps(fit(runs)) + "\n")


if __name__ == "__main__":
    main()
