"""The objective's seam: what a run costs, and how two configurations compare."""

from collections.abc import Sequence
from typing import Protocol

from eaxtune.runs.record import Run
from eaxtune.scoring.par10 import PAR10
from eaxtune.scoring.statistics import Speedup


class Objective(Protocol):
    """Costs are positive, and a configuration's is the mean over instances and seeds."""

    name: str
    """The cost's key in tables and JSON."""
    label: str
    """The cost's name in a sentence."""
    meaning: str
    needs_target: bool

    def cost(self, run: Run, cutoff: float | None = None) -> float:
        """A lower bound if the run was capped. A run that had a cap needs the full `cutoff`."""

    def cap(self, affordable: float, cutoff: float) -> float:
        """The cutoff for a run whose result is of no interest once it costs over `affordable`."""

    def compare(self, baseline: Sequence[float], other: Sequence[float]) -> Speedup:
        """From each one's mean cost on each instance, in the same order."""


DEFAULT_OBJECTIVE: Objective = PAR10
