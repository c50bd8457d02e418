"""A study's test: each class's advice first, and then the matrix with the time that is left."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from eaxtune.experiment.experiment import Experiment
from eaxtune.experiment.held_out import TEST, Tested, run_test, seconds_for, supply_of
from eaxtune.experiment.paired import PairedRuns, all_pairings, run_paired
from eaxtune.scenario.space import Space
from eaxtune.scoring.advice import Question, conclude
from eaxtune.scoring.comparison import Weights
from eaxtune.scoring.sequential import risk_at
from eaxtune.solvers.selectors import SelectorConfig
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
    spaces: Mapping[str, Space]
    """Of each tuned configuration's search."""
    trained: Trained
    pace: Pace
    sizes: Sizes
    allowance: Allowance
    search_seconds: float
    """Wall time."""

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
            conclude(whole.compare(rival, ours, weights, risk, StoredTest().unmet), records.margin)
            == "switch"
            for rival in (selector.portfolio[selector.single_best], self.configs[self.current])
        )
        return Evidence(self.current, tests, matrix, whole, weights, spare, use_selector)

    def _question(self, label: str) -> Question:
        """Where `auto` picks the overall configuration anyway, there is nothing to test."""
        names = (AUTO, BASELINE, OVERALL, own := self.classes.own(label))
        configs = {name: self.configs[name] for name in names if name in self.configs}
        configs[OVERALL] = self.spaces[own].picker_of(configs[OVERALL])
        return Question(configs, self.current, bystanders=(AUTO, BASELINE), preferred=OVERALL)

    def _settle_classes(self) -> dict[str, Tested]:
        """The classes that are still open share equally the time that the others have left."""
        tests, spent = dict[str, Tested](), 0.0
        still_open = list(self._look().tests)
        while still_open:
            tests |= {label: self._go_on(label, spent, len(still_open)) for label in still_open}
            if not (ended := [label for label in still_open if _is_over(tests[label])]):
                break
            spent += sum(tests[label].test.seconds for label in ended)
            still_open = [label for label in still_open if label not in ended]
        self.allowance.pay(run for tested in tests.values() for run in tested.runs.runs())
        return tests

    def _go_on(self, label: str, spent: float, sharers: int) -> Tested:
        study, test = self.study, self.study.state.study_looks[-1].tests[label]

        def store(test: StoredTest) -> None:
            *earlier, look = study.state.study_looks
            look = look.model_copy(update={"tests": look.tests | {label: test}})
            study.note(study_looks=[*earlier, look])

        seconds = (seconds_for(study, test, _ADVICE_SHARE * self.search_seconds) - spent) / sharers
        supply = supply_of(study, label)[0]
        return run_test(study, self._question(label), supply, test, store, seconds)

    def _look(self) -> StudyLook:
        """The last one, unless any choice or the size of a test has changed."""
        state = self.study.state
        sizes = {label: supply_of(self.study, label)[1] for label in self.classes.sides}
        seeds, planned = fit_test(
            self.sizes,
            {label: count for label, count in sizes.items() if count},
            {
                key: self._cost(key, self._question(key).configs.values())
                for key in self.classes.sides
            },
            _ADVICE_SHARE * self.allowance.left,
        )
        look = StudyLook(
            configs=[self.configs[name].changes() for name in self.classes.tuned],
            selector=SelectorConfig.of(self.trained.selector).id,
            tests={
                label: StoredTest(
                    seeds=seeds
                    if count
                    else state.test_seeds or self.study.objective.default_seeds(None),
                    planned=planned.get(label),
                    attempt=state.looks_taken + 1,
                )
                for label, count in sizes.items()
            },
        )
        if not state.study_looks or not _continues(look, state.study_looks[-1]):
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
        # A longer test of the classes leaves less time, but what is filled stays in the matrix.
        filled = PairedRuns.read(self.study.records(), everyone, TEST, most).of(everyone[0])
        seeds = max(seeds, min(Counter(run.instance_hash for run in filled).values(), default=0))
        had = Counter({run.instance_hash: run.label for run in filled}.values())
        seed = self.study.settings.seed
        members = [supply_of(self.study, key)[0](max(counts[key], had[key])) for key in tests]
        groups = [(everyone, all_pairings(own, seeds, TEST, seed)) for own in members]
        if seeds == 1:
            portfolio = list(self.trained.selector.portfolio.values())
            groups += [(portfolio, all_pairings(own, 2, TEST, seed)[len(own) :]) for own in members]
        made = run_paired(self.study, groups, TEST, "Filling the matrix")
        self.allowance.pay(run for paired in made for run in paired.runs())
        spare = [run for paired in made[len(tests) :] for run in paired.runs()]
        return dict(zip(tests, made, strict=False)), spare

    def _cost(self, label: str, configs: Iterable[Configuration]) -> float:
        """Of one run each, by the training runs. One that has none counts as the baseline does."""
        known = self.trained.seconds[label]
        return sum(
            known.get(key, self.pace.seconds[label])
            for key in sorted({each.id for each in configs})
        )


def _is_over(tested: Tested) -> bool:
    return tested.advice.settled or tested.test.used_up


def _continues(new: StudyLook, old: StudyLook) -> bool:
    return (new.configs, new.selector) == (old.configs, old.selector) and all(
        test.seeds == old.tests[label].seeds and test.planned in (None, old.tests[label].planned)
        for label, test in new.tests.items()
    )
