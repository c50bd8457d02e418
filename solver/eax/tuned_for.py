"""How long a tuned configuration runs when it is given no limit.

A tuning favours short attempts with many restarts, or a plan for its deadline. One attempt of such
a configuration gives a longer tour than the tuning promised.
"""

import math
from collections.abc import Mapping
from typing import NamedTuple

_MEANS = 5
"""Restarts reach the target within this many times their mean time in 99% of runs."""


class TunedFor(NamedTuple):
    """The nominal `seconds` that a configuration needed on instances of up to so many `cities`."""

    seconds: float
    cities: int

    def cutoff(self, cities: int) -> float:
        """A larger instance gets more time, in proportion."""
        return self.seconds * max(cities / self.cities, 1)


def tuned_for(provenance: Mapping[str, object]) -> TunedFor | None:
    """What an export's provenance says. None unless it was tuned to a target or a deadline."""
    cutoff, cities = _positive(provenance.get("cutoff")), _positive(provenance.get("max_cities"))
    if cutoff is None or cities is None or provenance.get("objective") == "latency":
        return None
    mean = _positive(provenance.get("incumbent_par10") or provenance.get("par10"))
    return TunedFor(cutoff if mean is None else min(cutoff, _MEANS * mean), math.ceil(cities))


def _positive(value: object) -> float | None:
    return float(value) if isinstance(value, int | float) and 0 < value < math.inf else None
