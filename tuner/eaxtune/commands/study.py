"""`eaxtune.study`: searches and choices, then the test, and the ablation if time is left."""

import warnings
from collections import Counter
from collections.abc import Mapping, Sequence
from functools import partial
from os import PathLike
from typing import Any

from eax.errors import InputWarning
from eax.selector import Features
from eaxtune.commands import finished
from eaxtune.commands.reporting import try_to_report
from eaxtune.errors import RefusalWarning
from eaxtune.experiment.experiment import Experiment, Resources
from eaxtune.experiment.features import store_features
from eaxtune.experiment.identity import with_space
from eaxtune.experiment.invocation import noting_call
from eaxtune.experiment.records import Records
from eaxtune.instances.split import MIN_TEST_INSTANCES, Split
from eaxtune.lineage.reuse import copy_earlier_runs
from eaxtune.lineage.start import start_of
from eaxtune.report.exports import export_of_study, render
from eaxtune.report.recommendation import class_conclusion, effort_remarks, recommend
from eaxtune.report.study_verdicts import study_verdicts
from eaxtune.scenario.scenario import search_space
from eaxtune.scenario.settings import Design, Settings
from eaxtune.scenario.study_file import (
    SELECTION_RUNS,
    checked_values,
    find_study_file,
    read_study_file,
    take_design,
)
from eaxtune.scoring.fields import cost_in
from eaxtune.solvers.solver import Configuration
from eaxtune.store.record import status_counts
from eaxtune.store.state import StudyDesign, StudyState
from eaxtune.store.storage import write_atomically
from eaxtune.studies.ablation import ablate, route
from eaxtune.studies.allowance import Allowance, Size
from eaxtune.studies.announcement import announce
from eaxtune.studies.assembly import Groups, assemble, class_splits
from eaxtune.studies.classes import AUTO, BASELINE, OVERALL, VANILLA, Classes, Pace, class_rows
from eaxtune.studies.held_out import StudyTest
from eaxtune.studies.importance import Surrogate, effect_tables, fit_surrogate, search_runs
from eaxtune.studies.oracle import selector_result
from eaxtune.studies.portfolio import train_selector
from eaxtune.studies.result import StudyResult
from eaxtune.studies.searches import Searches, require_runs
from eaxtune.studies.selection import select
from eaxtune.studies.sizes import Sizes
from eaxtune.studies.transfer import pooled, transfer
from eaxtune.workers.progress import ProgressCallback

_DRAWN = 80


@noting_call
def study(
    groups: Groups,
    *,
    out: str | PathLike[str] | None = None,
    jobs: int | None = None,
    scheduler: Any = None,
    progress: ProgressCallback | None = None,
    **settings: Any,
) -> StudyResult:
    """Tune for each class and for all together, and say which configurations to ship.

    `groups` is a study's name or file, one group to divide `by` folder or size, a list of groups,
    or a mapping from class names to groups. Other keywords, such as `by`, `repetitions` and the
    total `budget`, are in docs/study-method.md. The same call again resumes.
    """
    groups, values = _with_study_file(groups, checked_values(settings))
    design = take_design(values)
    start = start_of(assemble(groups, design.by, values), "study", out)
    scenario = start.scenario
    classes = Classes(class_splits(scenario))
    repetitions = _repetitions(scenario.settings)
    require_runs(scenario.settings.max_runs, classes, repetitions)
    _warn_of_small_classes(classes)
    # The classes are pinned as labels. The ablation decides nothing, so its size may change.
    fixed = StudyDesign(
        repetitions=repetitions, selection_runs=design.selection_runs or SELECTION_RUNS
    )
    experiment = Experiment(
        scenario,
        StudyState,
        start.out,
        Resources(jobs, scheduler, progress),
        pinned=with_space(scenario) | {"design": fixed} | start.pinned,
    )
    if earlier := experiment.finished_earlier(partial(finished.study, scenario.settings)):
        return earlier
    # Every configuration meets every class, whether or not its strategy takes that class.
    with experiment, warnings.catch_warnings(action="ignore", category=RefusalWarning):
        copy_earlier_runs(experiment, start.earlier)
        result = _conduct(experiment, classes, design)
        overall = export_of_study(experiment.path, experiment.state, None, experiment.solver)
        assert overall is not None
        write_atomically(experiment.path / "tuned.toml", render(overall, "toml"))
        experiment.write_results(result.to_dict())
    try_to_report(experiment.records())
    return result


def _with_study_file(groups: Any, values: dict[str, Any]) -> tuple[Groups, dict[str, Any]]:
    """Keywords override the file, and one limit of the search given alone lifts the other."""
    alone = groups[0] if isinstance(groups, list | tuple) and len(groups) == 1 else groups
    if (path := find_study_file(alone)) is None:
        return groups, values
    file, limits = read_study_file(path), {"budget", "max_runs"}
    lifted = limits if limits & values.keys() else set()
    return file.groups, {k: v for k, v in file.values.items() if k not in lifted} | values


def _warn_of_small_classes(classes: Classes) -> None:
    small = [
        label for label, sides in classes.sides.items() if min(map(len, sides)) < MIN_TEST_INSTANCES
    ]
    if small:
        warnings.warn(
            f"Underpowered: a class needs {MIN_TEST_INSTANCES} training and {MIN_TEST_INSTANCES} "
            f"test instances for a conclusion, and these have fewer: {', '.join(small)}.",
            InputWarning,
            stacklevel=3,
        )


def _repetitions(settings: Settings) -> int:
    """It takes two to tell the tuner's noise."""
    return settings.repetitions or 2


def _conduct(study: Experiment[StudyState], classes: Classes, design: Design) -> StudyResult:
    classes = _with_drawn(study, classes)
    features = _open(study, classes, design)
    pace, sizes = Pace.measure(study, classes), Sizes.of(study, classes, design)
    searches = Searches(study, classes, pace, _repetitions(study.settings))
    announce(study, classes, _repetitions(study.settings), searches, sizes)
    found = searches.run()
    folders = study.records().searches()
    allowance = Allowance(search for own in folders.values() for search in own)

    selection = select(study, classes, pace, found, allowance, sizes.selection)
    chosen = {row.config: row.incumbent for row in selection.searches if row.chosen}
    spaces = searches.spaces
    tuned = {name: spaces[name].picker_of(chosen[name]) for name in classes.tuned}
    auto = {} if study.state.programs else {AUTO: study.auto}
    size = Size(sizes.selection.least, selection.runs)
    trained = train_selector(study, classes, pace, auto | tuned, features, allowance, size)
    configs = _baselines(study) | auto | tuned
    wall = sum(row.wall_seconds for row in found)
    evidence = StudyTest(
        study, classes, configs, spaces, trained, pace, sizes, allowance, wall
    ).run()

    surrogates = _surrogates(study, folders)
    routes = {name: route(spaces[name], tuned[name], surrogates[name]) for name in tuned}
    steps = ablate(study, classes, pace, routes, allowance, sizes.ablation)

    records, tests, weights = study.records(), evidence.tests, evidence.weights
    cells = transfer(evidence.matrix, classes, configs)
    overall = pooled(evidence.whole, configs[OVERALL], configs, weights)
    features = store_features(
        study, {run.instance_hash for run in evidence.whole.runs()} | {*features}
    )
    selector = selector_result(
        records, trained, configs, evidence.whole.runs(), evidence.spare, weights, features
    )
    conclusions = {key: class_conclusion(records, classes, key, tests[key]) for key in tests}
    remarks = effort_remarks(
        min(row.runs for row in selection.searches), not steps and not sizes.ablation.is_fixed
    )
    searched = (run for own in folders.values() for search in own for run in search.runs)
    result = StudyResult(
        out=study.path,
        classes=list(classes.sides),
        transfer={
            label: {c.config: cost_in(c, study.objective) for c in cells if c.label == label}
            for label in classes.sides
        },
        configs=configs,
        verdict=overall.verdict,
        conclusions=conclusions,
        margin=records.margin,
        recommendation=recommend(records, classes, evidence, conclusions, selector, remarks),
        overall=overall,
        class_rows=class_rows(classes, pace, {k: v.instances for k, v in conclusions.items()}),
        cells=cells,
        searches=selection.searches,
        repeats=selection.repeats,
        gains=selection.gains,
        ablation=steps,
        **effect_tables(surrogates),
        cutoff=study.cutoff,
        clock=study.settings.clock,
        repetitions=_repetitions(study.settings),
        test_seeds=max(tested.test.seeds for tested in tests.values()),
        looks=study.state.looks_taken,
        budget=searches.budget.seconds,
        statuses=status_counts((*study.runner.runs(), *searched)),
        target_kinds=dict(Counter(row.kind for row in study.state.targets)),
        target_findings=study.targets.findings,
        objective=study.objective.name,
        selector=selector,
        selection_runs=selection.runs,
        search_seconds=allowance.total,
        follow_up_seconds=allowance.spent,
        reused_runs=len(searches.inheritance.reused),
    )
    study.note(**study_verdicts(records, result, evidence, trained.selector))
    return result


def _with_drawn(study: Experiment, classes: Classes) -> Classes:
    """A class without an end gets more training instances than it starts with."""
    return Classes(
        {
            label: Split(tuple(study.draw("train", _DRAWN, label)), sides.test)
            if study.draws(label)
            else sides
            for label, sides in classes.sides.items()
        }
    )


def _open(
    study: Experiment[StudyState], classes: Classes, design: Design
) -> Mapping[str, Features]:
    """Store what an unfinished study is read by, and get the targets and the features."""
    repetitions = range(1, _repetitions(study.settings) + 1)
    folders = {name: [classes.folder(name, each) for each in repetitions] for name in classes.tuned}
    study.note(
        by=list(design.by),
        ablation_runs=design.ablation_runs,
        search_folders=folders,
        overall_folder=folders[OVERALL][0],
        class_folders={label: folders[classes.own(label)][0] for label in classes.sides},
    )
    train = classes.train(OVERALL)
    study.require_targets([*train, *study.scenario.test])
    study.run_pilot()
    study.settle_cutoff()
    return store_features(study, {member.hash for member in (*train, *study.scenario.test)})


def _baselines(study: Experiment) -> dict[str, Configuration]:
    baseline = search_space(study.scenario).baseline
    return {BASELINE: baseline} | ({VANILLA: study.solver.default} if baseline.changes() else {})


def _surrogates(
    study: Experiment[StudyState], folders: Mapping[str, Sequence[Records]]
) -> dict[str, Surrogate | None]:
    surrogates = {}
    for done, (name, own) in enumerate(folders.items()):
        study.runner.progress("Fitting the parameters' effects", done, len(folders))
        surrogates[name] = fit_surrogate(search_runs(own), study.objective)
    return surrogates
