"""How a configuration's time grows with the number of cities. See docs/statistics.md.

After Mu, Hoos and Stützle, a law is fitted to the smaller instances and challenged on the larger.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from statistics import fmean, geometric_mean
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import stdtrit

from eaxtune.scoring.statistics import RISK
from eaxtune.store.record import Run

Floats = NDArray[np.float64]
Interval = tuple[float, float]

POLYNOMIAL = "polynomial"
LAWS: dict[str, Callable[[Floats], Floats]] = {
    POLYNOMIAL: np.log,
    "root-exponential": np.sqrt,
    "exponential": np.positive,
}
"""Under each, the log of the time is linear in this function of the size."""

_LEAST_SPAN = 1.25
_LEAST_FITTED, _LEAST_CHALLENGING = 4, 2
_FITTED_SHARE = 2 / 3
_MOST_MISSED = 0.1
_SHORTEST = 1e-9


class Point(NamedTuple):
    """One instance: the mean time of its runs, and the share that were cut off."""

    cities: int
    seconds: float
    missed: float


@dataclass(frozen=True, kw_only=True)
class Law:
    """The time is a * n^b, a * b^sqrt(n) or a * b^n."""

    law: str
    a: float
    b: float
    b_ci: Interval
    challenge: float | None
    """On the larger instances, the time measured over the time predicted."""
    challenge_ci: Interval | None
    holds: bool | None
    """Whether that interval includes 1. None if there are no larger instances."""

    def seconds(self, cities: Floats) -> Floats:
        """What it predicts for a typical instance."""
        slope = self.b if self.law == POLYNOMIAL else math.log(self.b)
        return self.a * np.exp(np.minimum(slope * LAWS[self.law](cities), 100))


@dataclass(frozen=True, kw_only=True)
class Scaling:
    """The growth of one configuration's time."""

    name: str
    sizes: list[dict[str, float]]
    """For each number of `cities`, its `instances` and the geometric mean of their `seconds`."""
    fitted_to: int
    """The most cities of an instance that the laws were fitted to."""
    challenged_to: int | None
    laws: list[Law]
    law: str | None
    """Of those that hold, the one that came nearest."""


def points_of(runs: Sequence[Run]) -> list[Point]:
    """By size. A crash says nothing of the time that a run needs."""
    by_instance = defaultdict(list)
    for run in runs:
        if run.status != "crashed":
            by_instance[run.instance_hash].append(run)
    return sorted(
        Point(
            own[0].cities,
            max(fmean(run.time for run in own), _SHORTEST),
            fmean(run.missed for run in own),
        )
        for own in by_instance.values()
    )


def scaling_of(name: str, points: Sequence[Point]) -> Scaling | None:
    """None unless the sizes differ enough. Those at which many runs are cut off are left out."""
    usable = list(points)
    while usable and _missed_at_the_top(usable) > _MOST_MISSED:
        usable = [each for each in usable if each.cities < usable[-1].cities]
    if not _can_fit(usable):
        return None
    fitted, larger = _split(usable)
    laws = [_law(law, fitted, larger) for law in LAWS]
    holding = {law.law: abs(math.log(law.challenge or 1)) for law in laws if law.holds}
    by_size = defaultdict(list)
    for point in usable:
        by_size[point.cities].append(point.seconds)
    return Scaling(
        name=name,
        sizes=[
            {"cities": cities, "instances": len(own), "seconds": geometric_mean(own)}
            for cities, own in by_size.items()
        ],
        fitted_to=fitted[-1].cities,
        challenged_to=larger[-1].cities if larger else None,
        laws=laws,
        law=min(holding, key=holding.__getitem__, default=None),
    )


def _missed_at_the_top(points: Sequence[Point]) -> float:
    least = points[int(_FITTED_SHARE * len(points))].cities
    return fmean(each.missed for each in points if each.cities >= least)


def _can_fit(points: Sequence[Point]) -> bool:
    return len(points) >= _LEAST_FITTED and points[-1].cities >= _LEAST_SPAN * points[0].cities


def _split(points: Sequence[Point]) -> tuple[Sequence[Point], Sequence[Point]]:
    """Between two sizes, as near to the wanted share as leaves enough on both sides."""
    cuts = [
        at
        for at in range(1, len(points) - _LEAST_CHALLENGING + 1)
        if points[at - 1].cities < points[at].cities and _can_fit(points[:at])
    ]
    cut = min(cuts, key=lambda at: abs(at - _FITTED_SHARE * len(points)), default=len(points))
    return points[:cut], points[cut:]


def _law(law: str, fitted: Sequence[Point], larger: Sequence[Point]) -> Law:
    """Least squares on log times. The errors are those of the jackknife (HC3), so they allow for
    times that scatter more at some sizes."""
    design, logs = _design(law, fitted)
    inverse = np.linalg.pinv(design)
    line = inverse @ logs
    leverage = np.einsum("ij,ji->i", design, inverse)
    influence = inverse * (logs - design @ line) / np.maximum(1 - leverage, 0.1)
    ends = _interval(line[1], float(np.square(influence[1]).sum()), len(fitted) - 2)
    b, low, high = (line[1], *ends) if law == POLYNOMIAL else np.exp([line[1], *ends])
    challenge = challenge_ci = None
    if larger:
        design, logs = _design(law, larger)
        errors = logs - design @ line
        variance = errors.var(ddof=1) / len(larger) + np.square(design.mean(0) @ influence).sum()
        ends = _interval(errors.mean(), variance, min(len(fitted) - 2, len(larger) - 1))
        challenge, least, most = np.exp(np.clip([errors.mean(), *ends], -100, 100)).tolist()
        challenge_ci = least, most
    return Law(
        law=law,
        a=math.exp(line[0]),
        b=float(b),
        b_ci=(float(low), float(high)),
        challenge=challenge,
        challenge_ci=challenge_ci,
        holds=None if challenge_ci is None else challenge_ci[0] <= 1 <= challenge_ci[1],
    )


def _design(law: str, points: Sequence[Point]) -> tuple[Floats, Floats]:
    cities, seconds, _ = np.array(points, float).T
    return np.column_stack([np.ones(len(points)), LAWS[law](cities)]), np.log(seconds)


def _interval(value: float, variance: float, freedom: int) -> Interval:
    reach = -stdtrit(freedom, RISK) * math.sqrt(variance) + _SHORTEST
    return value - reach, value + reach
