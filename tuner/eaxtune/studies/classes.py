"""The classes of a study, their weights, and the names of its configurations."""

import re
from dataclasses import dataclass
from statistics import fmean

from eaxtune.experiment.experiment import Experiment
from eaxtune.experiment.paired import run_paired, shuffled_pairings
from eaxtune.instances.member import Member
from eaxtune.instances.split import Split
from eaxtune.store.state import StoredPace, StudyState
from eaxtune.studies.result import ClassRow

BASELINE, VANILLA, AUTO, OVERALL = "baseline", "vanilla", "auto", "overall"
_PHASE = "weights"
_RUNS_PER_CLASS = 12
_TUNER_SECONDS_PER_RUN = 0.005


@dataclass(frozen=True)
class Classes:
    """The classes by label. Each has a configuration of its own, beside `OVERALL`."""

    sides: dict[str, Split]

    def own(self, label: str) -> str:
        """The name of the class's configuration: its label, unless that is taken."""
        return f"{label} (class)" if label in (BASELINE, VANILLA, AUTO, OVERALL) else label

    @property
    def tuned(self) -> dict[str, list[str]]:
        """The classes that each configuration is tuned on."""
        return {OVERALL: list(self.sides)} | {self.own(key): [key] for key in self.sides}

    def train(self, name: str) -> list[Member]:
        """The instances that a configuration is tuned on."""
        return [member for label in self.tuned[name] for member in self.sides[label].train]

    def folder(self, name: str, repetition: int) -> str:
        """The number keeps apart names that differ only in case or punctuation."""
        safe = re.sub(r"[^A-Za-z0-9-]+", "_", name)[:60]
        return f"searches/{list(self.tuned).index(name):02d}-{safe}-{repetition}"


@dataclass(frozen=True)
class Pace:
    """The baseline's mean time on each class: on the run's clock, and in wall seconds."""

    seconds: dict[str, float]
    wall: dict[str, float]

    @classmethod
    def measure(cls, experiment: Experiment[StudyState], classes: Classes) -> "Pace":
        """On training instances, once per folder. A miss counts as one cutoff, not as ten."""
        if experiment.objective.run_share == 1:  # every run takes its whole time
            per_run = experiment.pilot.wall_per_run + _TUNER_SECONDS_PER_RUN
            return cls(
                *(dict.fromkeys(classes.sides, each) for each in (experiment.cutoff, per_run))
            )
        if (pace := experiment.state.pace) is None:
            baseline, seed = experiment.settings.baseline, experiment.settings.seed
            groups = [
                ([baseline], shuffled_pairings(sides.train, _RUNS_PER_CLASS, _PHASE, seed))
                for sides in classes.sides.values()
            ]
            seconds, wall = [], []
            for made in run_paired(experiment, groups, _PHASE, "Weighing the classes"):
                runs = made.of(baseline)
                times = (experiment.cutoff if run.missed else run.time for run in runs)
                seconds.append(max(fmean(times), 1e-6))
                wall.append(fmean(run.wall_seconds for run in runs) + _TUNER_SECONDS_PER_RUN)
            experiment.note(pace=(pace := StoredPace(seconds=seconds, wall=wall)))
        return cls(
            *(dict(zip(classes.sides, row, strict=True)) for row in (pace.seconds, pace.wall))
        )

    def weights(self, counts: dict[str, int]) -> dict[str, float]:
        """Factors on each class's instances, given how many there are, with a mean of 1.

        Under them every class adds the same to the baseline's cost, however slow or large it is.
        """
        raw = {label: 1 / (self.seconds[label] * count) for label, count in counts.items()}
        mean = sum(raw[label] * count for label, count in counts.items()) / sum(counts.values())
        return {label: weight / mean for label, weight in raw.items()}

    def wall_per_run(self, members: list[Member]) -> float:
        """Of the baseline on these instances."""
        return fmean(self.wall[member.label] for member in members)


def training_weights(classes: Classes, pace: Pace) -> dict[str, float]:
    """The weights of the overall search, by class."""
    return pace.weights({label: len(sides.train) for label, sides in classes.sides.items()})


def class_rows(classes: Classes, pace: Pace, tested: dict[str, int]) -> list[ClassRow]:
    """The classes as a table, given how many instances of each the test has met."""
    weights = training_weights(classes, pace)
    return [
        ClassRow(
            label=label,
            config=classes.own(label),
            min_cities=min(member.instance.cities for member in train + test),
            max_cities=max(member.instance.cities for member in train + test),
            train_instances=len(train),
            test_instances=max(len(test), tested[label]),
            tested_instances=tested[label],
            baseline_seconds=pace.seconds[label],
            weight=weights[label],
        )
        for label, (train, test) in classes.sides.items()
    ]
