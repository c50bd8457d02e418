"""How large the phases after the searches are: as given, or else as the allowance permits."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple, Self

from eaxtune.experiment.experiment import Experiment
from eaxtune.experiment.records import read_summary
from eaxtune.instances.split import MIN_TEST_INSTANCES
from eaxtune.scenario.settings import Design
from eaxtune.scenario.study_file import SELECTION_RUNS
from eaxtune.store.state import StudyState
from eaxtune.studies.allowance import Size
from eaxtune.studies.classes import Classes

_SELECTION = Size(MIN_TEST_INSTANCES, SELECTION_RUNS)
_ABLATION = Size(4, 30)
_TEST_RUNS_PER_CELL, _DEADLINE_RUNS_PER_CELL, _MOST_SEEDS = 100, 20, 10
_SHARE_OF_SEEDS = 0.75
"""Of what is left, if there is to be an ablation too. The first seed may take all."""


@dataclass(frozen=True)
class Sizes:
    """The runs of each repetition on each class, those of each step, and the test's seeds."""

    selection: Size
    ablation: Size
    seeds: Size
    thinned: bool
    """Whether the test may leave out instances."""

    @classmethod
    def of(cls, study: Experiment[StudyState], classes: Classes, design: Design) -> Self:
        """A folder that began before sizes were fitted keeps the largest."""
        fewest = min(len(sides.test) for sides in classes.sides.values())
        per_cell = _TEST_RUNS_PER_CELL if study.objective.needs_target else _DEADLINE_RUNS_PER_CELL
        given = design.selection_runs, design.ablation_runs, study.state.test_seeds
        defaults = _SELECTION, _ABLATION, Size(1, min(math.ceil(per_cell / fewest), _MOST_SEEDS))
        fitted = study.state.fitted_sizes
        selection, ablation, seeds = (
            Size.of(own, default if fitted else Size(default.most, default.most))
            for own, default in zip(given, defaults, strict=True)
        )
        if design.ablation_runs is None and (made := _ablation_made(study)):
            ablation = Size(made, max(made, ablation.most))
        return cls(selection, ablation, seeds, fitted and study.state.test_seeds is None)

    @property
    def all_fitted(self) -> bool:
        """Whether no size that was given could exceed the allowance."""
        ablation = not self.ablation.is_fixed or not self.ablation.most
        return self.thinned and ablation and not self.selection.is_fixed


def _ablation_made(study: Experiment) -> int:
    """The runs of each step in the study's last result."""
    steps = (read_summary(study.path) or {}).get("ablation", ())
    return min((step["runs"] for step in steps), default=0)


class Lap(NamedTuple):
    """The expected seconds of one test instance of a class, with one seed."""

    contenders: float
    portfolio: float
    """Of the part that the oracle chooses from. A test of one seed adds a lap of these."""


class HeldOutPlan(NamedTuple):
    """The test's seeds, its instances in each class, and its expected seconds."""

    seeds: int
    instances: dict[str, int]
    seconds: float


def plan_test(sizes: Sizes, classes: Classes, laps: Mapping[str, Lap], left: float) -> HeldOutPlan:
    """Instances come before seeds. Each class keeps enough of them for a verdict."""
    whole = max(len(sides.test) for sides in classes.sides.values())

    def plan(seeds: int, most: int) -> HeldOutPlan:
        counts = {label: min(len(sides.test), most) for label, sides in classes.sides.items()}
        seconds = sum(
            counts[label] * (seeds * lap.contenders + (seeds == 1) * lap.portfolio)
            for label, lap in laps.items()
        )
        return HeldOutPlan(seeds, counts, seconds)

    for seeds in range(sizes.seeds.most, sizes.seeds.least, -1):
        if plan(seeds, whole).seconds <= left * (_SHARE_OF_SEEDS if sizes.ablation.most else 1):
            return plan(seeds, whole)
    fewest = min(whole, MIN_TEST_INSTANCES) if sizes.thinned else whole
    most = next((n for n in range(whole, fewest, -1) if plan(1, n).seconds <= left), fewest)
    return plan(sizes.seeds.least, most)
