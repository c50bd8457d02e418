"""The front of time against excess, and the quickest configuration on it that keeps the gap."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from eaxtune.scoring.latency import UNSEEN_EXCESS, excess_of
from eaxtune.scoring.objective import Objective
from eaxtune.solvers.solver import Configuration
from eaxtune.store.record import Run

_AIM = 0.7
"""The share of the gap that a search aims at, since new instances may be harder."""
_FIRST_PRICE, _FIRST_EPOCH = 0.7, 250
_WELL_KNOWN = 9
"""The runs from which a configuration speaks for where the search is."""
_MOST_EXCESS = 30
"""In gaps. One run's excess counts as no more in the search, which must survive bad luck."""
_STANDARD_ERRORS, _MOST_OF_GAP = 3.0, 0.85
_RATES, _SLOWER = (1, 2, 0.5, 4, 0.15, 16, 0.03, 1, 2, 0.5, 4, 1), (1.3, 1.6, 2.0, 2.6)
_LAST_FINALISTS = 3
_SWEEPS = 4


class Point(NamedTuple):
    """A configuration's mean time and mean excess, and the standard error of the latter."""

    config: Configuration
    seconds: float
    excess: float
    error: float
    runs: int


class Price(NamedTuple):
    """What a search minimises: a run's time, times 1 + `rate` for each gap of its excess.

    The rate holds until the search has made so many `runs`. It is then moved, like a Lagrange
    multiplier, so that the mean excess of the best configurations comes near the aim.
    """

    gap: float
    best: Mapping[str, float]
    rate: float = _FIRST_PRICE
    runs: float = _FIRST_EPOCH

    def factor(self, run: Run) -> float:
        """The tour of a capped run would have got shorter, so it is not held against it."""
        return 1 + self.rate * self._gaps(run) if run.status == "finished" else 1.0

    def after(self, runs: Sequence[Run]) -> "Price":
        """The one in force after these runs of a search."""
        price = self
        while len(runs) >= price.runs:
            end = int(price.runs)
            groups = _by_config(run for run in runs[end // 2 : end] if run.status == "finished")
            leaders = sorted(groups, key=len)[-3:]
            gaps = [self._gaps(run) for own in leaders if len(own) >= _WELL_KNOWN for run in own]
            change = math.sqrt(np.mean(gaps) / _AIM) if gaps else 1
            price = price._replace(rate=price.rate * min(max(change, 0.5), 2), runs=2 * end)
        return price

    def _gaps(self, run: Run) -> float:
        return min(excess_of(run, self.best[run.instance_hash]) / self.gap, _MOST_EXCESS)


def measured_points(
    runs: Iterable[Run], objective: Objective, best: Mapping[str, float]
) -> list[Point]:
    """One for each configuration without a capped run.

    They have met different instances, so each time is relative to how long its instance takes.
    """
    groups = [own for own in _by_config(runs) if all(run.status != "capped" for run in own)]
    kept = [run for own in groups for run in own]
    if not kept:
        return []
    config = np.repeat(np.arange(len(groups)), [len(own) for own in groups])
    instance = np.unique([run.instance_hash for run in kept], return_inverse=True)[1]
    logs = np.log([max(objective.cost(run), 1e-9) for run in kept])
    hardness = np.zeros(instance.max() + 1)
    for _ in range(_SWEEPS):
        hardness = _means(instance, logs - _means(config, logs - hardness[instance])[config])
    factor = np.exp(hardness) / np.exp(hardness).mean()
    seconds = np.bincount(config, np.exp(logs)) / np.bincount(config, factor[instance])
    return [
        Point(own[0].config, float(time), *_excess(own, best), len(own))
        for own, time in zip(groups, seconds, strict=True)
    ]


def front_of(points: Iterable[Point]) -> list[Point]:
    """Those that no other beats in both time and excess, quickest first."""
    front: list[Point] = []
    for point in sorted(points, key=lambda each: (each.seconds, each.excess)):
        if not front or point.excess < front[-1].excess:
            front.append(point)
    return front


def quickest_within(
    gap: float,
    searched: Sequence[Point],
    fallbacks: Sequence[Configuration],
    measure: Callable[[Sequence[Configuration], int], list[Point]],
    runs: int,
) -> Configuration:
    """Race finalists from along the front in about so many fresh runs, and pick one.

    `measure` gives the points of configurations on so many pairs of instance and seed. The pick is
    the quickest whose excess is safely within the gap, or else the one with the least excess.
    """

    def bound(point: Point, errors: float) -> float:
        """Its excess with a margin, in gaps."""
        margin = errors * (point.error + UNSEEN_EXCESS / _STANDARD_ERRORS / point.runs)
        return max(point.excess / _MOST_OF_GAP, point.excess + margin) / gap

    def promise(point: Point) -> float:
        """Its time, raised if more runs are unlikely to show it to be within the gap."""
        return point.seconds * max(bound(point, 1), 1) ** 2

    def pick(points: Sequence[Point]) -> Point:
        return min(points, key=lambda p: (max(bound(p, _STANDARD_ERRORS), 1), p.seconds))

    def safe(points: Sequence[Point], favourite: Point) -> Point:
        """One that is well slower stays beside the pick, in case the favourite fails."""
        least, picked = _SLOWER[0] * favourite.seconds, pick(points)
        return pick([each for each in points if each.seconds >= least and each != picked] or points)

    field = list(dict.fromkeys([*_finalists(searched, gap), *fallbacks]))
    rounds = max(math.ceil(math.log2(len(field) / _LAST_FINALISTS)), 0) + 1
    points = measure(field, pairs := max(runs // (rounds * len(field)), 2))
    for _ in range(rounds - 1):
        hopeful = sorted(points, key=promise)[: max(len(points) // 2 - 1, _LAST_FINALISTS - 1)]
        kept = (pick(points), *hopeful, safe(points, hopeful[0]))
        field = list(dict.fromkeys(each.config for each in kept))
        points = measure(field, pairs := pairs + runs // (rounds * len(field)))
    return pick(points).config


def _finalists(points: Sequence[Point], gap: float) -> list[Configuration]:
    """The best at each of a range of prices, and then a few slower ones.

    A search sees too few runs of each to tell a rare excess, so all its favourites may have one.
    """

    def cost(point: Point, rate: float) -> float:
        doubt = math.exp(1.5 / math.sqrt(point.runs))
        return point.seconds * (1 + rate * (point.excess * doubt / gap + 2 / point.runs))

    left, chosen = list(points), list[Point]()
    for rate, slower in [(rate, 0.0) for rate in _RATES] + [(4, factor) for factor in _SLOWER]:
        least = slower * chosen[0].seconds if chosen else 0
        if among := [point for point in left if point.seconds >= least]:
            chosen.append(min(among, key=partial(cost, rate=_FIRST_PRICE * rate)))
            left.remove(chosen[-1])
    return [point.config for point in chosen]


def _by_config(runs: Iterable[Run]) -> list[list[Run]]:
    """A later run on the same instance and seed replaces a capped one."""
    found: dict[str, dict[tuple[str, int], Run]] = defaultdict(dict)
    for run in runs:
        found[run.config.id][run.instance_hash, run.seed] = run
    return [list(own.values()) for own in found.values()]


def _means(groups: NDArray[np.intp], values: NDArray[np.float64]) -> NDArray[np.float64]:
    return np.bincount(groups, values) / np.bincount(groups)


def _excess(runs: Sequence[Run], best: Mapping[str, float]) -> tuple[float, float]:
    """The mean and its standard error, with the instance as the unit."""
    instance = np.unique([run.instance_hash for run in runs], return_inverse=True)[1]
    means = _means(instance, np.array([excess_of(run, best[run.instance_hash]) for run in runs]))
    error = means.std(ddof=1) / math.sqrt(len(means)) if len(means) > 1 else means[0]
    return float(means.mean()), float(error)
