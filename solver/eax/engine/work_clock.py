"""From a search's own ticks to the work clock.

The meter weighs operations as they cost among 1,000 cities in the plane. A run's `rate` corrects
that for its strategy, its kind of distance and its size, and its `set_up` adds what comes before
the first tick. Each is a sum of named terms, whose weights benchmarks/solver/work_clock.py fits.
"""

import math
import tomllib
from pathlib import Path

from eax.problem.instance import Instance

Terms = dict[str, float]

_TABLES = ("matrix", "asymmetric")
FILE = Path(__file__).with_suffix(".toml")
WEIGHTS: dict[str, Terms] = tomllib.loads(FILE.read_text("utf-8"))
"""Changing them changes `SEARCH_VERSION`."""


def kind_of(instance: Instance) -> str:
    """Instances of one kind take the same path through the distance function."""
    if instance.matrix is not None:
        return "asymmetric" if instance.asymmetric else "matrix"
    if instance.metric == "GEO":  # a few of its places get a table
        return "matrix" if instance.cities <= 1000 and instance.path is None else "geo"
    if instance.metric == "GEOM":
        return "globe"
    return "plane" if instance.metric == "EUC_2D" and instance.path is None else "other"


def rate_terms(strategy: str, instance: Instance) -> Terms:
    """Their weighted sum is the logarithm of the rate."""
    kind, size = kind_of(instance), math.log2(instance.cities / 1000)
    growth = {f"{strategy} small": max(-size, 0), f"{strategy} large": max(size, 0)}
    return {strategy: 1, kind: 1, f"{strategy} {kind}": 1, f"{kind} size": size, **growth}


def set_up_terms(strategy: str, instance: Instance) -> Terms:
    """Their weighted sum is in nominal seconds."""
    kind, thousands = kind_of(instance), instance.cities / 1000
    pairs = dict.fromkeys((f"{instance.metric} {kind} pairs", f"{strategy} pairs"), thousands**2)
    per_city = {f"{strategy} cities": thousands, f"{strategy} {kind} cities": thousands}
    return {strategy: 1, kind: 1, **per_city, **(pairs if kind in _TABLES else {})}


def rate(strategy: str, instance: Instance) -> float:
    """Ticks of the work clock for each of the search's. It is rounded to be the same anywhere."""
    return round(math.exp(_sum("rate", rate_terms(strategy, instance))), 3)


def set_up(strategy: str, instance: Instance) -> float:
    """Nominal seconds. They count even if an earlier run has left the instance prepared."""
    return _sum("set_up", set_up_terms(strategy, instance))


def _sum(table: str, terms: Terms) -> float:
    return sum(WEIGHTS[table].get(name, 0) * value for name, value in terms.items())
