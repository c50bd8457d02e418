"""The objective's seam: what a run costs, how it may be capped, how two configurations compare."""

from collections.abc import Mapping, Sequence
from typing import Literal, Protocol

from eaxtune.scoring.latency import Latency
from eaxtune.scoring.lengths import ANYTIME, QUALITY
from eaxtune.scoring.par10 import PAR10
from eaxtune.scoring.statistics import RISK, Effect, Unseen
from eaxtune.solvers.solver import LengthCap
from eaxtune.store.record import Run


class Objective(Protocol):
    """A configuration's cost is the mean over instances and seeds, and lower is better."""

    name: str
    needs_target: bool
    """Whether a run stops at its instance's best known length."""
    has_deadline: bool
    """Whether every run lasts until the cutoff. If not, the best lengths must be known."""
    whole_call: bool
    """Whether a run is given no limit, is timed with its set-up, and must keep to the `gap`."""

    @property
    def gap(self) -> float:
        """With `whole_call`, the most mean excess that a configuration may have."""

    resolution: float | None
    """None if a cost means something by itself. Otherwise it counts only above the lowest on the
    same instance, and differences below this are of no interest."""
    worthwhile: float
    """The least ratio that is worth a second configuration."""
    margin: float
    """The least gain that matters, unless the user names one."""
    cost_key: Literal["par10", "excess"]
    effect_key: Literal["speedup", "gain"]
    """What results call its cost and its `Effect`."""
    search_runs: int
    """How many make a useful search."""
    run_share: float
    """The time of a tuned configuration's run, over that of the baseline's."""

    def default_seeds(self, instances: int | None) -> int:
        """The default for a test that has so many instances, or None if it draws them."""

    def cost(self, run: Run, cutoff: float | None = None) -> float:
        """It depends on no other run. A run that had a cap needs the full `cutoff`."""

    def above_best(self, cost: float, best_length: float) -> float:
        """The cost, finite and never negative, given the instance's shortest known tour."""

    def published(self, cost: float) -> float:
        """A mean of `above_best`, as results give it under `cost_key`."""

    def log_cost(self, mean_cost: float) -> float:
        """The scale on which the difference of two mean costs is the log of their `Effect`."""

    def cap(self, affordable: float, cutoff: float, again: bool) -> float:
        """When to stop a challenger that is of no interest once it costs over `affordable`.

        It runs `again` if it was capped on this instance and seed before.
        """

    def length_caps(
        self, cap: float, cutoff: float, rivals: Sequence[Run]
    ) -> tuple[LengthCap, ...]:
        """What a run must clear to go on past its `cap`, given the incumbent's runs there."""

    def delay(self, run: Run, seconds: float) -> float:
        """What it would add to the run's cost to start so much later."""

    def unseen(self, runs: Sequence[Run]) -> float:
        """What bad luck could add to the mean of these uncapped runs on one instance."""

    def compare(
        self,
        baseline: Sequence[float],
        other: Sequence[float],
        unseen: Unseen = (0, 0),
        risk: float = RISK,
    ) -> Effect:
        """From each one's mean of `above_best` on each instance, in the same order.

        `unseen` has each one's largest over the instances.
        """


OBJECTIVES: Mapping[str, Objective] = {
    each.name: each for each in (PAR10, QUALITY, ANYTIME, Latency())
}
"""By name. One that judges runs comes from `objective_with`."""


def objective_with(name: str, gap: float) -> Objective:
    """The objective under a scenario's gap."""
    return Latency(gap) if OBJECTIVES[name].whole_call else OBJECTIVES[name]


def share_runs(first: str, second: str) -> bool:
    """Whether the runs, and so the cutoff, of one objective can serve the other."""
    ours, theirs = OBJECTIVES[first], OBJECTIVES[second]
    return (ours.needs_target, ours.has_deadline) == (theirs.needs_target, theirs.has_deadline)
