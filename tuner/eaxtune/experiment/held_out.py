"""The test of `tune`, `compare` and `study`: more instances, until the answer is clear."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

from eaxtune.experiment.experiment import Experiment
from eaxtune.experiment.paired import PairedRuns, all_pairings, run_paired
from eaxtune.experiment.records import Records
from eaxtune.instances.member import Member
from eaxtune.instances.seeds import derive_seed
from eaxtune.scoring.advice import Advice, Compare, Question
from eaxtune.scoring.comparison import Comparison
from eaxtune.scoring.sequential import Needs, needs, next_size, risk_at
from eaxtune.store.state import StoredTest

TEST = "test"

Supply = Callable[[int], Sequence[Member]]
"""Gives so many instances, or all that there are. A longer list holds a shorter one."""
DEFAULT_SECONDS = 300.0
"""Of a test that draws its instances, where no budget says otherwise."""


@dataclass(frozen=True)
class Tested:
    """A question, and the runs that answer it."""

    question: Question
    runs: PairedRuns
    test: StoredTest
    margin: float

    @property
    def risk(self) -> float:
        return risk_at(len(self.test.instances), self.test.planned, self.test.attempt)

    @cached_property
    def advice(self) -> Advice:
        return self.question.advice(self._deciding, self.margin)

    @cached_property
    def needs(self) -> Needs | None:
        seconds = self.test.seconds or sum(run.wall_seconds for run in self.runs.runs())
        return needs(self.advice, self.test.planned, self.test.attempt, seconds)

    def compare(self, reference: str, candidate: str) -> Comparison:
        """By name. Only a comparison with what the user has decides, and allows for the looks."""
        configs = self.question.configs
        decides = configs[reference].id == configs[self.question.reference].id
        compare = self._deciding if decides else self.runs.compare
        return compare(configs[reference], configs[candidate])

    @property
    def _deciding(self) -> Compare:
        return partial(self.runs.compare, risk=self.risk, unmet=self.test.unmet)


def supply_of(experiment: Experiment, label: str | None = None) -> tuple[Supply, int | None]:
    """The held-out instances of a class or of all, and their number if they have an end."""
    if experiment.draws(label):
        return partial(experiment.draw, "test", label=label), None
    held_out, test = (
        [each for each in members if label in (None, each.label)]
        for members in (experiment.held_out, experiment.scenario.test)
    )
    return shuffled(held_out or test, experiment.settings.seed), len(held_out or test)


def shuffled(members: Sequence[Member], seed: int) -> Supply:
    """A random part of a fixed group, in the group's order."""
    order = sorted((each.hash for each in members), key=partial(derive_seed, TEST, seed))
    places = {key: place for place, key in enumerate(order)}
    return lambda count: [each for each in members if places[each.hash] < count]


def seconds_for(experiment: Experiment, test: StoredTest, default: float) -> float:
    """The `test_budget`. Without one, only a test that has no end is limited."""
    return experiment.settings.test_budget or (math.inf if test.planned else default)


def run_test(
    experiment: Experiment,
    question: Question,
    supply: Supply,
    test: StoredTest,
    store: Callable[[StoredTest], None],
    seconds: float,
    phase: str = TEST,
) -> Tested:
    """Go on with `test` until it is settled, or its instances or its `seconds` are used up.

    It is stored before its first run and after each look.
    """
    store(test)
    size = len(test.instances) or next_size(0, test.planned)
    while True:
        began, members = time.monotonic(), supply(size)
        if len(members) < size:
            size, test = len(members), test.model_copy(update={"planned": len(members)})
        pairings = all_pairings(members, test.seeds, phase, experiment.settings.seed)
        task = f"Testing on {size:,} instances"
        [runs] = run_paired(experiment, [(question.configs.values(), pairings)], phase, task)
        if size > len(test.instances) or not test.ended:
            spent = test.seconds + time.monotonic() - began
            hashes = [member.hash for member in members]
            test = test.model_copy(update={"instances": hashes, "seconds": spent})
        tested = Tested(question, runs, test, experiment.records().margin)
        larger = next_size(size, test.planned)
        if tested.advice.settled or larger == size or test.seconds * larger / size > seconds:
            store(test.model_copy(update={"ended": True}))
            return tested
        store(test)
        size = larger


def read_test(
    records: Records, question: Question, test: StoredTest, phase: str = TEST
) -> Tested | None:
    """None until it has ended, so that nobody stops at a lucky moment."""
    runs = PairedRuns.read(records, question.configs.values(), phase, test.seeds).on(test.instances)
    complete = test.ended and len(runs) == len(test.instances) * test.seeds
    return Tested(question, runs, test, records.margin) if complete else None
