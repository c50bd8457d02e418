"""`eaxtune.study`: searches, selection and ablation, and only then the test instances."""

import logging
import math
import warnings
from collections import Counter
from collections.abc import Mapping
from os import PathLike
from typing import Any

from eax.config import Config
from eax.errors import InputWarning
from eaxtune.commands.tune import pinned_space
from eaxtune.experiment.experiment import Experiment
from eaxtune.runs.folder import read_runs
from eaxtune.runs.progress import Progress
from eaxtune.runs.record import status_counts
from eaxtune.scenario.durations import show
from eaxtune.scenario.scenario import search_space
from eaxtune.scenario.study_file import (
    Design,
    checked_values,
    find_study_file,
    read_study_file,
    take_design,
)
from eaxtune.scoring.statistics import MIN_TEST_INSTANCES
from eaxtune.search.loop import final_runs
from eaxtune.studies.ablation import ablate, route
from eaxtune.studies.classes import Groups, assemble, class_splits
from eaxtune.studies.importance import effect_tables, fit_surrogate, search_runs
from eaxtune.studies.layout import BASELINE, OVERALL, VANILLA, Layout, Pace, class_rows
from eaxtune.studies.recommendation import recommend
from eaxtune.studies.result import StudyResult
from eaxtune.studies.searches import Searches, require_runs
from eaxtune.studies.selection import Selection, select
from eaxtune.studies.transfer import transfer
from eaxtune.studies.verdicts import store_verdicts

log = logging.getLogger("eaxtune")

_TEST_RUNS_PER_CELL = 100
_TUNED_RUN_SHARE = 0.6


def study(
    groups: Groups,
    *,
    out: str | PathLike[str] | None = None,
    jobs: int | None = None,
    scheduler: Any = None,
    progress: Progress | None = None,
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
    layout = Layout(class_splits(scenario))
    require_runs(scenario.settings.max_runs, layout, design.repetitions)
    _warn_of_small_classes(layout)
    with Experiment(
        scenario,
        "study",
        out,
        pinned=pinned_space(scenario) | {"design": _pinned(design)},
        mend_targets=not scenario.settings.keep_targets,
        jobs=jobs,
        scheduler=scheduler,
        progress=progress,
    ) as experiment:
        result = _conduct(experiment, layout, design)
        store_verdicts(experiment, result)
        experiment.write_results(result.to_dict())
    return result


def _with_study_file(groups: Any, values: dict[str, Any]) -> tuple[Groups, dict[str, Any]]:
    """Keywords override the file, and one limit of the search given alone lifts the other."""
    alone = groups[0] if isinstance(groups, list | tuple) and len(groups) == 1 else groups
    if (path := find_study_file(alone)) is None:
        return groups, values
    file, limits = read_study_file(path), {"budget", "max_runs"}
    lifted = limits if limits & values.keys() else set()
    return file.groups, {k: v for k, v in file.values.items() if k not in lifted} | values


def _pinned(design: Design) -> dict[str, int]:
    """The classes are pinned as labels. The ablation decides nothing, so its size may change."""
    return {"repetitions": design.repetitions, "selection_runs": design.selection_runs}


def _warn_of_small_classes(layout: Layout) -> None:
    small = [
        label
        for label, sides in layout.classes.items()
        if min(map(len, sides)) < MIN_TEST_INSTANCES
    ]
    if small:
        warnings.warn(
            f"Underpowered: a class needs {MIN_TEST_INSTANCES} training and {MIN_TEST_INSTANCES} "
            f"test instances for a verdict of its own, and these have fewer: {', '.join(small)}.",
            InputWarning,
            stacklevel=3,
        )


def _conduct(study: Experiment, layout: Layout, design: Design) -> StudyResult:
    space, folders = search_space(study.scenario), _open(study, layout, design)
    pace = Pace.measure(study, layout)
    searches = Searches(study, layout, pace, design.repetitions)
    _announce(study, layout, design, searches)
    selection = select(study, layout, pace, searches.run(), design.selection_runs)
    chosen = {row.config: row.incumbent for row in selection.searches if row.chosen}
    tuned = {name: chosen[name] for name in layout.tuned}
    surrogates = {}
    for done, name in enumerate(tuned):
        study.runner.progress("Fitting the parameters' effects", done, len(tuned))
        surrogates[name] = fit_surrogate(search_runs(*(study.path / f for f in folders[name])))
    routes = {name: route(space, tuned[name], surrogates[name]) for name in tuned}
    steps = (
        ablate(study, layout, pace, routes, design.ablation_runs) if design.ablation_runs else []
    )
    looks = _look(study, tuned, selection)
    references = {BASELINE: space.baseline} | (
        {VANILLA: Config()} if space.baseline.changes() else {}
    )
    configs = references | tuned
    cells, overall = transfer(study, layout, pace, configs, study.stored["test_seeds"])
    searched = (run for row in selection.searches for run in read_runs(study.path / row.folder))
    statuses = status_counts((*study.runner.runs(), *searched))
    shortest = min(row.runs for row in selection.searches)
    return StudyResult(
        out=study.path,
        classes=list(layout.classes),
        transfer={
            label: {cell.config: cell.par10 for cell in cells if cell.label == label}
            for label in layout.classes
        },
        configs=configs,
        verdict=overall.verdict,
        recommendation=recommend(
            study.path, layout, selection.gains, cells, overall, looks, shortest
        ),
        overall=overall,
        class_rows=class_rows(layout, pace),
        cells=cells,
        searches=selection.searches,
        repeats=selection.repeats,
        gains=selection.gains,
        ablation=steps,
        **effect_tables(surrogates),
        cutoff=study.cutoff,
        clock=study.settings.clock,
        repetitions=design.repetitions,
        test_seeds=study.stored["test_seeds"],
        looks=looks,
        budget=searches.limits.budget,
        statuses=statuses,
        target_kinds=dict(Counter(row["kind"] for row in study.stored["targets"])),
        target_findings=study.targets.findings,
    )


def _open(study: Experiment, layout: Layout, design: Design) -> dict[str, list[str]]:
    """Store what an unfinished study is read by, get the targets, and name the search folders."""
    laps = range(1, design.repetitions + 1)
    folders = {name: [layout.folder(name, lap) for lap in laps] for name in layout.tuned}
    fewest = min(len(sides.test) for sides in layout.classes.values())
    study.note(
        space_name=search_space(study.scenario).name,
        by=list(design.by),
        ablation_runs=design.ablation_runs,
        test_seeds=study.stored.get("test_seeds", min(math.ceil(_TEST_RUNS_PER_CELL / fewest), 10)),
        search_folders=folders,
        overall_folder=folders[OVERALL][0],
        class_folders={label: folders[layout.own(label)][0] for label in layout.classes},
    )
    study.targets.require(study.scenario.members)
    _ = study.pilot  # it warns of a cutoff that is too short
    return folders


def _announce(study: Experiment, layout: Layout, design: Design, searches: Searches) -> None:
    """A rough estimate, for tuned configurations that are somewhat faster than the baseline."""
    wall, workers = searches.wall_per_run, study.runner.workers
    steps = len(search_space(study.scenario).parameters) + 1
    each = design.repetitions * final_runs(100) + design.ablation_runs * steps
    seconds = each * sum(wall.values())
    for label, sides in layout.classes.items():
        tested = (len(layout.tuned) + 2) * len(sides.test) * study.stored["test_seeds"]
        selected = 2 * design.repetitions * design.selection_runs
        seconds += (tested + selected) * wall[layout.own(label)]
    log.info(
        f"Study in {study.path}: {len(layout.classes)} classes, a cutoff of {show(study.cutoff)}, "
        f"{workers} at a time. Its {design.repetitions * len(layout.tuned)} searches take about "
        f"{show(math.ceil(searches.seconds()))} in all. Selection, ablation and the test come on "
        f"top: an estimated {show(math.ceil(_TUNED_RUN_SHARE * seconds / workers))}."
    )


def _look(study: Experiment, tuned: Mapping[str, Config], selection: Selection) -> int:
    """Store every choice before the test, and count how often the test has seen new ones."""
    look = {
        "configs": [config.changes() for config in tuned.values()],
        "deserves_own": [gain.deserves_own for gain in selection.gains],
    }
    looks = study.stored.get("study_looks", [])
    if look not in looks[-1:]:
        study.note(study_looks=[*looks, look])
    return len(study.stored["study_looks"])
