"""`eaxtune.study`: searches, selection and ablation, and only then the test instances."""

import logging
import math
import warnings
from collections import Counter
from collections.abc import Mapping
from os import PathLike
from typing import Any

from eax.errors import InputWarning
from eaxtune.commands.reporting import try_to_report
from eaxtune.experiment.experiment import Experiment, Resources
from eaxtune.experiment.identity import with_space
from eaxtune.experiment.invocation import noting_call
from eaxtune.experiment.validation import validate
from eaxtune.instances.split import MIN_TEST_INSTANCES
from eaxtune.report.exports import export_of_study, render
from eaxtune.report.measures import MEASURES
from eaxtune.report.recommendation import recommend
from eaxtune.report.study_verdicts import study_verdicts
from eaxtune.runs.progress import ProgressCallback
from eaxtune.runs.record import status_counts
from eaxtune.runs.solver import Configuration
from eaxtune.runs.state import FolderState, StudyDesign, StudyLook
from eaxtune.runs.storage import write_atomically
from eaxtune.scenario.durations import show
from eaxtune.scenario.scenario import search_space
from eaxtune.scenario.study_file import (
    Design,
    checked_values,
    find_study_file,
    read_study_file,
    take_design,
)
from eaxtune.search.loop import final_runs
from eaxtune.studies.ablation import ablate, route
from eaxtune.studies.assembly import Groups, assemble, class_splits
from eaxtune.studies.classes import BASELINE, OVERALL, VANILLA, Classes, Pace, class_rows
from eaxtune.studies.importance import effect_tables, fit_surrogate, search_runs
from eaxtune.studies.result import StudyResult
from eaxtune.studies.searches import Searches, require_runs
from eaxtune.studies.selection import Selection, select
from eaxtune.studies.transfer import transfer

log = logging.getLogger("eaxtune")

_TEST_RUNS_PER_CELL, _DEADLINE_RUNS_PER_CELL = 100, 20
_TUNED_RUN_SHARE = 0.6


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
    total `budget`, are in docs/studies.md. The same call again resumes.
    """
    groups, values = _with_study_file(groups, checked_values(settings))
    design = take_design(values)
    scenario = assemble(groups, design.by, values)
    classes = Classes(class_splits(scenario))
    require_runs(scenario.settings.max_runs, classes, design.repetitions)
    _warn_of_small_classes(classes)
    # The classes are pinned as labels. The ablation decides nothing, so its size may change.
    fixed = StudyDesign(repetitions=design.repetitions, selection_runs=design.selection_runs)
    with Experiment(
        scenario,
        "study",
        out,
        Resources(jobs, scheduler, progress),
        pinned=lambda *known: with_space(*known) | FolderState(design=fixed),
        mend_targets=not scenario.settings.keep_targets,
    ) as experiment:
        result = _conduct(experiment, Classes(class_splits(experiment.scenario)), design)
        experiment.note(study_verdicts(result))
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
            f"test instances for a verdict of its own, and these have fewer: {', '.join(small)}.",
            InputWarning,
            stacklevel=3,
        )


def _conduct(study: Experiment, classes: Classes, design: Design) -> StudyResult:
    space, seeds = search_space(study.scenario), _open(study, classes, design)
    pace = Pace.measure(study, classes)
    searches = Searches(study, classes, pace, design.repetitions)
    _announce(study, classes, design, searches, seeds)
    selection = select(study, classes, pace, searches.run(), design.selection_runs)
    chosen = {row.config: row.incumbent for row in selection.searches if row.chosen}
    tuned = {name: chosen[name] for name in classes.tuned}
    folders, surrogates = study.records().searches(), {}
    for done, name in enumerate(tuned):
        study.runner.progress("Fitting the parameters' effects", done, len(tuned))
        surrogates[name] = fit_surrogate(search_runs(folders[name]), study.objective)
    routes = {name: route(space, tuned[name], surrogates[name]) for name in tuned}
    steps = (
        ablate(study, classes, pace, routes, design.ablation_runs) if design.ablation_runs else []
    )
    vanilla = {VANILLA: study.solver.default} if space.baseline.changes() else {}
    configs = {BASELINE: space.baseline} | vanilla | tuned
    looks = _looks(study, tuned, selection)
    tested = validate(study, FolderState(study_looks=looks), configs.values(), "Testing")
    cells, overall = transfer(tested, classes, pace, configs)

    searched = (run for own in folders.values() for search in own for run in search.runs)
    statuses = status_counts((*study.runner.runs(), *searched))
    cost_key = MEASURES[study.objective.name].cost_key
    findings = study.targets.findings
    shortest = min(row.runs for row in selection.searches)
    return StudyResult(
        out=study.path,
        classes=list(classes.sides),
        transfer={
            label: {cell.config: getattr(cell, cost_key) for cell in cells if cell.label == label}
            for label in classes.sides
        },
        configs=configs,
        verdict=overall.verdict,
        recommendation=recommend(
            study.path,
            study.objective,
            classes,
            selection.gains,
            cells,
            overall,
            len(looks),
            shortest,
            findings,
        ),
        overall=overall,
        class_rows=class_rows(classes, pace),
        cells=cells,
        searches=selection.searches,
        repeats=selection.repeats,
        gains=selection.gains,
        ablation=steps,
        **effect_tables(surrogates),
        cutoff=study.cutoff,
        clock=study.settings.clock,
        repetitions=design.repetitions,
        test_seeds=seeds,
        looks=len(looks),
        budget=searches.budget.seconds,
        statuses=statuses,
        target_kinds=dict(Counter(row.kind for row in study.state.targets)),
        target_findings=findings,
        objective=study.objective.name,
    )


def _open(study: Experiment, classes: Classes, design: Design) -> int:
    """Store what an unfinished study is read by, and get the targets. Returns the test's seeds."""
    laps = range(1, design.repetitions + 1)
    folders = {name: [classes.folder(name, lap) for lap in laps] for name in classes.tuned}
    fewest = min(len(sides.test) for sides in classes.sides.values())
    per_cell = _TEST_RUNS_PER_CELL if study.objective.needs_target else _DEADLINE_RUNS_PER_CELL
    seeds = study.state.test_seeds or min(math.ceil(per_cell / fewest), 10)
    study.note(
        FolderState(
            by=list(design.by),
            ablation_runs=design.ablation_runs,
            test_seeds=seeds,
            search_folders=folders,
            overall_folder=folders[OVERALL][0],
            class_folders={label: folders[classes.own(label)][0] for label in classes.sides},
        )
    )
    study.require_targets(study.scenario.members)
    _ = study.pilot  # it warns of a cutoff that is too short
    return seeds


def _announce(
    study: Experiment, classes: Classes, design: Design, searches: Searches, seeds: int
) -> None:
    """A rough estimate, for tuned configurations that are somewhat faster than the baseline."""
    wall, workers = searches.wall_per_run, study.runner.workers
    steps = len(search_space(study.scenario).parameters) + 1
    each = design.repetitions * final_runs(100) + design.ablation_runs * steps
    seconds = each * sum(wall.values())
    for label, sides in classes.sides.items():
        tested = (len(classes.tuned) + 2) * len(sides.test) * seeds
        selected = 2 * design.repetitions * design.selection_runs
        seconds += (tested + selected) * wall[classes.own(label)]
    share = _TUNED_RUN_SHARE if study.objective.needs_target else 1
    log.info(
        f"Study in {study.path}: {len(classes.sides)} classes, a cutoff of {show(study.cutoff)}, "
        f"{workers} at a time. Its {design.repetitions * len(classes.tuned)} searches take about "
        f"{show(math.ceil(searches.seconds()))} in all. Selection, ablation and the test come on "
        f"top: an estimated {show(math.ceil(share * seconds / workers))}."
    )


def _looks(
    study: Experiment, tuned: Mapping[str, Configuration], selection: Selection
) -> list[StudyLook]:
    """One more than are stored, if any choice has changed."""
    look = StudyLook(
        configs=[config.changes() for config in tuned.values()],
        deserves_own=[gain.deserves_own for gain in selection.gains],
    )
    looks = study.state.study_looks
    return looks if look in looks[-1:] else [*looks, look]
