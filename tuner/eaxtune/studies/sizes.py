"""How large the phases after the searches are: as given, or else as the allowance permits."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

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
        """An ablation that has been made does not shrink."""
        fewest = min(len(sides.test) for sides in classes.sides.values())
        seeds, made = study.state.test_seeds, _ablation_made(study)
        ablation = Size(made, max(made, _ABLATION.most)) if made else _ABLATION
        return cls(
            Size.of(design.selection_runs, _SELECTION),
            Size.of(design.ablation_runs, ablation),
            Size.of(seeds, Size(1, study.objective.default_seeds(fewest))),
            thinned=seeds is None,
        )

    @property
    def all_fitted(self) -> bool:
        """Whether no size that was given could exceed the allowance."""
        ablation = not self.ablation.is_fixed or not self.ablation.most
        return self.thinned and ablation and not self.selection.is_fixed


def _ablation_made(study: Experiment) -> int:
    """The runs of each step in the study's last result."""
    steps = (read_summary(study.path) or {}).get("ablation", ())
    return min((step["runs"] for step in steps), default=0)


def fit_test(
    sizes: Sizes, instances: Mapping[str, int], cost: Mapping[str, float], seconds: float
) -> tuple[int, dict[str, int]]:
    """The seeds, and the instances of each class, that take these `seconds`.

    `cost` is that of one instance and seed. Instances come before seeds, and each class keeps
    enough of them for a conclusion.
    """

    def counts(most: int) -> dict[str, int]:
        return {label: min(count, most) for label, count in instances.items()}

    def total(most: int) -> float:
        return sum(count * cost[label] for label, count in counts(most).items())

    whole = max(instances.values(), default=0)
    fewest = min(whole, MIN_TEST_INSTANCES) if sizes.thinned else whole
    most = next((size for size in range(whole, fewest, -1) if total(size) <= seconds), fewest)
    seeds = int(seconds / total(whole)) if total(whole) else sizes.seeds.most
    return min(max(seeds, sizes.seeds.least), sizes.seeds.most), counts(most)
