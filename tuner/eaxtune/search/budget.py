"""How long a search may go on."""

import math
from dataclasses import dataclass

from eaxtune.experiment.experiment import Experiment
from eaxtune.store.state import SpaceState


@dataclass(frozen=True)
class Budget:
    """The search ends at whichever comes first. Both count all sittings in the folder."""

    seconds: float | None
    runs: int | None
    until_stalled: bool = False
    """Whether it also ends once it has stopped gaining. One that the user gave does not."""

    def share_used(self, seconds: float, runs: int) -> float:
        """1 or more when the search is over."""
        return max(seconds / (self.seconds or math.inf), runs / (self.runs or math.inf))

    def stored(self) -> dict[str, float | None]:
        """For a later sitting that names none."""
        return {"budget": self.seconds, "max_runs": self.runs}


def given_budget(experiment: Experiment[SpaceState]) -> Budget | None:
    """The one asked for, or else that of the folder's last sitting, if there was one."""
    for source in (experiment.settings, experiment.state):
        if source.budget or source.max_runs:
            return Budget(source.budget, source.max_runs)
    return None
