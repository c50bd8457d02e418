"""A study's test: who meets which held-out instances, once all its choices are stored."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

from eax.selector import Features
from eaxtune.experiment.experiment import Experiment
from eaxtune.experiment.paired import PairedRuns, Weights, full_laps, run_paired
from eaxtune.experiment.validation import TEST, validate
from eaxtune.instances.member import Member
from eaxtune.instances.seeds import derive_seed
from eaxtune.solvers.policy import SelectorPolicy
from eaxtune.solvers.solver import Configuration
from eaxtune.store.record import Run
from eaxtune.store.state import StudyLook, StudyState
from eaxtune.studies.classes import AUTO, BASELINE, OVERALL, Classes, Pace
from eaxtune.studies.oracle import contender, selector_result
from eaxtune.studies.portfolio import Trained
from eaxtune.studies.shipping import Evidence
from eaxtune.studies.sizes import HeldOutPlan, Lap
from eaxtune.studies.transfer import pooled, transfer


@dataclass(frozen=True)
class Tested:
    """`spare` are the portfolio's runs on one more seed, which a test of one seed has."""

    paired: PairedRuns
    spare: list[Run]


def expected_laps(
    configs: Mapping[str, Configuration], trained: Trained | None, pace: Pace
) -> dict[str, Lap]:
    """By the training runs. What is outside the portfolio counts as the baseline does."""
    if trained is None:
        return {label: Lap(len(configs) * each, 0) for label, each in pace.seconds.items()}
    selector = trained.selector
    ids = {config.id for config in configs.values()}
    others = len(ids - {config.id for config in selector.portfolio.values()})
    return {
        label: Lap(
            sum(own.values())
            + others * pace.seconds[label]
            + bool(selector.rules) * own[selector.single_best],
            sum(own.values()),
        )
        for label, own in trained.seconds.items()
    }


def ended_without_auto(study: Experiment[StudyState], choices: StudyLook) -> bool:
    """Whether release 0.1 finished the study with these very choices. Its result then stands."""
    looks = study.state.study_looks
    return study.state.overall_verdict is not None and choices in looks[-1:]


def run_test(
    study: Experiment[StudyState],
    classes: Classes,
    configs: Mapping[str, Configuration],
    trained: Trained | None,
    plan: HeldOutPlan,
    choices: StudyLook,
) -> Tested:
    """It counts as another look if any choice, or the test's size, has changed."""
    seed, members = study.settings.seed, _tested_members(study, classes, plan)
    pairings = full_laps(members, plan.seeds, TEST, seed)
    contenders, look = [*configs.values()], choices
    if trained is not None:
        contenders.append(contender(trained))
        look = StudyLook(
            configs=choices.configs,
            deserves_own=choices.deserves_own,
            selector=SelectorPolicy.of(trained.selector).id,
            pairings=len(pairings),
        )
    looks = study.state.study_looks
    study.note(study_looks=looks if look in looks[-1:] else [*looks, look])
    paired = validate(study, contenders, "Testing", pairings)
    if trained is None or plan.seeds > 1:
        return Tested(paired, [])
    # The first group is asked for again, since a spare run may beat a target.
    spare = trained.selector.portfolio.values(), full_laps(members, 2, TEST, seed)[len(members) :]
    paired, extra = run_paired(study, [(contenders, pairings), spare], TEST, "Finding the oracle")
    return Tested(paired, extra.runs())


def evidence_of_test(
    study: Experiment[StudyState],
    classes: Classes,
    configs: Mapping[str, Configuration],
    trained: Trained | None,
    tested: Tested,
    weights: Weights,
    features: Mapping[str, Features],
) -> Evidence:
    """All the comparisons that advice goes by."""
    paired, named = tested.paired, study.state.names_baseline
    return Evidence(
        classes,
        current=BASELINE if named or AUTO not in configs else AUTO,
        cells={(cell.label, cell.config): cell for cell in transfer(paired, classes, configs)},
        pooled={
            name: pooled(paired, config, configs, weights)
            for name, config in configs.items()
            if name in (BASELINE, AUTO, OVERALL)
        },
        selector=None
        if trained is None
        else selector_result(
            study.records(), trained, configs, paired.runs(), tested.spare, weights, features
        ),
    )


def _tested_members(
    study: Experiment[StudyState], classes: Classes, plan: HeldOutPlan
) -> list[Member]:
    """A random part of each class. A larger part holds a smaller one."""
    shuffled = partial(derive_seed, TEST, study.settings.seed)
    kept = {
        key
        for label, sides in classes.sides.items()
        for key in sorted((each.hash for each in sides.test), key=shuffled)[: plan.instances[label]]
    }
    return [member for member in study.scenario.test if member.hash in kept]
