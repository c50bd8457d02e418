"""Latency: the time of a whole call that stops by itself. See docs/services.md."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from eaxtune.scoring.lengths import QUALITY
from eaxtune.scoring.par10 import Par10
from eaxtune.solvers.solver import LengthCap
from eaxtune.store.record import Run

UNSEEN_EXCESS = 0.015
"""That of three runs which end in a poor local optimum. So many may have been missed by luck."""


@dataclass(frozen=True)
class Latency(Par10):
    """The objective of a service. A call that is still going at the cutoff counts as a miss."""

    gap: float = 0.0

    name = "latency"
    needs_target, whole_call = False, True
    search_runs, run_share = 3000, 0.4

    def default_seeds(self, instances: int | None) -> int:
        """Times are steady, but the mean excess takes many runs to bound."""
        return min(max(math.ceil(600 / instances), 3), 20) if instances else 3

    def length_caps(
        self, cap: float, cutoff: float, rivals: Sequence[Run]
    ) -> tuple[LengthCap, ...]:
        """No tour clears it."""
        return (LengthCap(cap, -1),)

    def unseen(self, runs: Sequence[Run]) -> float:
        return 0.0


def excess_of(run: Run, best_length: float) -> float:
    """The share by which its tour is longer than the best known."""
    return QUALITY.published(QUALITY.above_best(QUALITY.cost(run), best_length))
