"""A study's test: each class's advice first, and then the matrix with the time that is left."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from eaxtune.experiment.experiment import Experiment
from eaxtune.experiment.held_out import TEST, Supply, Tested, run_test, shuffled
from eaxtune.experiment.paired import PairedRuns, all_pairings, run_paired
from eaxtune.instances.member import Member
from eaxtune.scoring.advice import Question, conclude
from eaxtune.scoring.comparison import Weights
from eaxtune.scoring.sequential import risk_at
from eaxtune.solvers.policy import SelectorPolicy
from eaxtune.solvers.solver import Configuration
from eaxtune.store.record import Run
from eaxtune.store.state import StoredTest, StudyLook, StudyState
from eaxtune.studies.allowance import Allowance, Size
from eaxtune.studies.classes import AUTO, BASELINE, OVERALL, Classes, Pace
from eaxtune.studies.oracle import contender
from eaxtune.studies.portfolio import Trained
from eaxtune.studies.sizes import Sizes, fit_test

_ADVICE_SHARE, _MATRIX_SHARE = 0.6, 0.7
"""Each of what is left of the allowance by then."""


@dataclass(frozen=True)
class Evidence:
    """What the test has shown."""

    current: str
    """What the user has: `AUTO`, unless they named a `BASELINE`."""
    tests: dict[str, Tested]
    matrix: dict[str, PairedRuns]
    """By class, like `tests`: every configuration and the selector, on a part of the instances."""
    whole: PairedRuns
    """The same for all classes together, which count equally under the `weights`."""
    weights: Weights
    spare: list[Run]
    """The portfolio's runs on one more seed, which a matrix of one seed needs for its oracle."""
    use_selector: bool


@dataclass(frozen=True)
class StudyTest:
    """The test of a study whose choices are all made."""

    study: Experiment[StudyState]
    classes: Classes
    configs: Mapping[str, Configuration]
    trained: Trained
    pace: Pace
    sizes: Sizes
    allowance: Allowance

    @property
    def current(self) -> str:
        return BASELINE if self.study.state.names_baseline or AUTO not in self.configs else AUTO

    def run(self) -> Evidence:
        """The selector is advised if it is shown to beat the single best and what the user has."""
        tests = self._settle_classes()
        matrix, spare = self._fill_matrix(tests)
        selector, ours = self.trained.selector, contender(self.trained)
        runs = [run for row in matrix.values() for run in row.runs()]
        records = self.study.records()
        whole = PairedRuns([*self.configs.values(), ours], runs, records)
        counts = {label: len(row.performance(ours).costs) for label, row in matrix.items()}
        weights, size = self.pace.weights(counts), sum(counts.values())
        risk = risk_at(size, size, self.study.state.looks_taken)
        use_selector = all(
            conclude(whole.compare(rival, ours, weights, risk), records.margin) == "switch"
            for rival in (selector.portfolio[selector.single_best], self.configs[self.current])
        )
        return Evidence(self.current, tests, matrix, whole, weights, spare, use_selector)

    def _question(self, label: str) -> Question:
        names = (AUTO, BASELINE, OVERALL, self.classes.own(label))
        configs = {name: self.configs[name] for name in names if name in self.configs}
        return Question(configs, self.current, bystanders=(AUTO, BASELINE), preferred=OVERALL)

    def _settle_classes(self) -> dict[str, Tested]:
        """With a `test_budget`, each class may take its share of what those before it have left."""
        study, tests = self.study, dict[str, Tested]()
        left = study.settings.test_budget or math.inf
        for label, test in self._look().tests.items():

            def store(test: StoredTest, label: str = label) -> None:
                *earlier, look = study.state.study_looks
                look = look.model_copy(update={"tests": look.tests | {label: test}})
                study.note(study_looks=[*earlier, look])

            share = left / (len(self.classes.sides) - len(tests))
            tested = run_test(study, self._question(label), self._supply(label), test, store, share)
            tests[label], left = tested, left - tested.test.seconds
            self.allowance.pay(tested.runs.runs())
        return tests

    def _look(self) -> StudyLook:
        """The last one, unless any choice or the size of a test has changed."""
        state = self.study.state
        seeds, planned = fit_test(
            self.sizes,
            {label: len(self._held_out(label)) for label in self.classes.sides},
            {
                key: self._cost(key, self._question(key).configs.values())
                for key in self.classes.sides
            },
            _ADVICE_SHARE * self.allowance.left,
        )
        look = StudyLook(
            configs=[self.configs[name].changes() for name in self.classes.tuned],
            selector=SelectorPolicy.of(self.trained.selector).id,
            tests={
                label: StoredTest(seeds=seeds, planned=count, attempt=state.looks_taken + 1)
                for label, count in planned.items()
            },
        )
        if _design(look) not in map(_design, state.study_looks[-1:]):
            self.study.note(study_looks=[*state.study_looks, look])
        return self.study.state.study_looks[-1]

    def _fill_matrix(self, tests: Mapping[str, Tested]) -> tuple[dict[str, PairedRuns], list[Run]]:
        everyone = [*self.configs.values(), contender(self.trained)]
        costs = {
            label: self._cost(label, everyone) - self._cost(label, tested.question.configs.values())
            for label, tested in tests.items()
        }
        most = min(tested.test.seeds for tested in tests.values())
        seeds, counts = fit_test(
            replace(self.sizes, seeds=Size(min(self.sizes.seeds.least, most), most)),
            {label: len(tested.test.instances) for label, tested in tests.items()},
            costs,
            _MATRIX_SHARE * self.allowance.left,
        )
        seed, members = self.study.settings.seed, [self._supply(key)(counts[key]) for key in tests]
        groups = [(everyone, all_pairings(own, seeds, TEST, seed)) for own in members]
        if seeds == 1:
            portfolio = list(self.trained.selector.portfolio.values())
            groups += [(portfolio, all_pairings(own, 2, TEST, seed)[len(own) :]) for own in members]
        made = run_paired(self.study, groups, TEST, "Filling the matrix")
        self.allowance.pay(run for paired in made for run in paired.runs())
        spare = [run for paired in made[len(tests) :] for run in paired.runs()]
        return dict(zip(tests, made, strict=False)), spare

    def _supply(self, label: str) -> Supply:
        return shuffled(self._held_out(label), self.study.settings.seed)

    def _held_out(self, label: str) -> Sequence[Member]:
        own = [member for member in self.study.held_out if member.label == label]
        return own or self.classes.sides[label].test

    def _cost(self, label: str, configs: Iterable[Configuration]) -> float:
        """Of one run each, by the training runs. One that has none counts as the baseline does."""
        known = self.trained.seconds[label]
        return sum(
            known.get(key, self.pace.seconds[label])
            for key in sorted({each.id for each in configs})
        )


def _design(look: StudyLook) -> object:
    sizes = {label: (test.seeds, test.planned) for label, test in look.tests.items()}
    return look.configs, look.selector, sizes
