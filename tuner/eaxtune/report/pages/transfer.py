"""A study's evidence: the transfer matrix, the tuner's noise, and the test runs."""

import math
from collections.abc import Sequence
from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from eaxtune.experiment.held_out import TEST
from eaxtune.experiment.paired import PairedRuns
from eaxtune.experiment.records import Records
from eaxtune.report.blocks import Block, Chart, Table
from eaxtune.report.measures import Measure, measure_of
from eaxtune.report.pages.evidence import (
    bounds_cell,
    by_name,
    cost_title,
    course_chart,
    duel_chart,
    effects_drawing,
    instance_table,
)
from eaxtune.report.plots import axes, heat
from eaxtune.report.wording import baseline_name
from eaxtune.scoring.fields import Role, cost_in, effect_in
from eaxtune.scoring.statistics import Effect
from eaxtune.studies.classes import AUTO, BASELINE, OVERALL
from eaxtune.studies.result import StudyResult

_RATIO_COLOURS = 10.0
_COLUMNS_WITH_INTERVALS = 10
_DAGGER = "\N{DAGGER}"


def reference_of(folder: Records, study: StudyResult) -> tuple[str, Role]:
    """What to call that which the user has, and its role in a row."""
    if study.recommendation.current == AUTO:
        return AUTO, "auto"
    return baseline_name(folder, folder.baseline), "baseline"


def matrix(folder: Records, study: StudyResult) -> list[Block]:
    """Every configuration on every class, as a heat map and in full."""
    roomy = len(study.configs) <= _COLUMNS_WITH_INTERVALS
    measure, (have, role) = measure_of(folder), reference_of(folder, study)
    cells = pd.DataFrame(
        {
            "label": cell.label,
            "config": cell.config,
            "effect": math.nan if cell.refused == cell.runs else measure.value(effect),
            "text": _cell_text(measure, effect, cell.config == role, roomy),
        }
        for cell in study.cells
        for effect in [effect_in(cell, folder.objective, role)]
    )
    values, texts = (
        cells.pivot(index="label", columns="config", values=column)
        .loc[study.classes, list(study.configs)]
        .rename_axis(index="tested on", columns="configuration")
        for column in ("effect", "text")
    )
    own = [(row.label, row.config) for row in study.class_rows]
    scale = (
        heat.Scale.ratios(values, _RATIO_COLOURS)
        if measure.neutral
        else heat.Scale.differences(values)
    )

    def draw(plot: Axes) -> None:
        heat.heat_map(plot, values, scale, texts, font_size=8)
        heat.outline(plot, values, own)

    caption = (
        f"The {measure.effect_title} over {have} on test instances"
        f"{', with its 95% interval' * roomy}. Blue is {measure.better} and red {measure.worse}. "
        "A star marks a difference that holds after correction for the "
        "whole matrix (Holm). A frame marks the class's own configuration."
    ) + " A dagger marks a figure that rests on timeouts." * any(
        _DAGGER in t for t in cells["text"]
    )
    width, height = (0.7 if measure.neutral else 0.9, 0.55) if roomy else (0.45, 0.32)
    size = max(4.7, 1.5 + width * values.shape[1]), 1.0 + height * values.shape[0]
    chart = Chart("transfer", "Every configuration on every class", caption, draw, size)
    about = (
        f"A configuration is named after the class that it was tuned on; “{OVERALL}” was tuned on "
        "all. The matrix has the test instances that all of them met, so a class's advice may "
        "rest on more. A cell is blank where the strategy does not take the class."
    )
    return [about, chart, *_matrix_tables(folder, study)]


def noise(folder: Records, study: StudyResult) -> list[Block]:
    """Whether what a class gains from its own tuning exceeds the tuner's luck."""
    measure = measure_of(folder)
    effects = [
        (row.label, Effect(row.gain, row.gain_ci or row.instances_ci)) for row in study.gains
    ]
    caption = (
        "On training instances, over all repetitions of the searches. The 95% intervals show the "
        "tuner's noise, or with one repetition that of the runs."
    )
    draw = effects_drawing(measure, effects, OVERALL)
    title = "Gain from tuning for the class alone"
    rows = [
        (label, measure.value(effect), measure.interval(effect), row.p_noise, row.p_instances)
        for (label, effect), row in zip(effects, study.gains, strict=True)
    ]
    header = ("class", measure.effect_title, "95% interval", "p (tuner)", "p (instances)")
    repeats = [
        (row.label, row.config, row.repetition, measure.factor * cost_in(row, folder.objective))
        for row in study.repeats
    ]
    heads = ("class", "tuned for", "repetition", f"training {cost_title(folder)}")
    return [
        Chart("gains", title, caption, draw, axes.rows_size(len(effects))),
        Table("gains", "The gains and their corrected tests", header, rows, folded=True),
        Table("repetitions", "Each repetition of the searches", heads, repeats, folded=True),
    ]


def run_times(folder: Records, study: StudyResult) -> list[Block]:
    """What needs no tuning, the overall configuration and each class's own, in the test."""
    configs, current = study.configs, study.recommendation.current
    runs = PairedRuns.read(folder, configs.values(), TEST, study.test_seeds)
    named = by_name({name: configs[name] for name in (BASELINE, current, OVERALL)}, runs)
    named["class's own"] = [
        run
        for row in study.class_rows
        for run in runs.of(configs[row.config])
        if run.label == row.label
    ]
    scatters = [
        duel_chart(folder, "scatter-1", named, current, OVERALL),
        duel_chart(folder, "scatter-2", named, OVERALL, "class's own"),
    ]
    everything = instance_table(folder, by_name(configs, runs))
    return [*scatters, course_chart(folder, named), everything]


def _cell_text(measure: Measure, effect: Effect, is_reference: bool, roomy: bool) -> str:
    """A figure is written only together with its interval."""
    marks = "*" * (effect.verdict != "no-difference") + _DAGGER * bool(effect.rests_on_timeouts)
    if not roomy:
        return marks
    text = measure.effect_text(measure.value(effect)) + marks
    if is_reference or not (interval := measure.interval(effect)):
        return text
    ends = (f"{end:.2f}" if end < 10 else f"{min(end, 9999):.0f}" for end in interval)
    return text + "\n" + ("\N{EN DASH}" if measure.neutral else " to ").join(ends)


def _matrix_tables(folder: Records, study: StudyResult) -> Sequence[Table]:
    measure = measure_of(folder)
    costs: list[Any] = [
        (label, *(measure.factor * cost for cost in row.values()))
        for label, row in study.transfer.items()
    ]
    titles: dict[Role, str] = {"baseline": "over the baseline", "auto": "over auto"}
    titles["own"] = "of the class's own configuration over this one"
    if AUTO not in study.configs:
        del titles["auto"]
    header = ["class", "configuration", "solved", "runs"]
    for title in titles.values():
        header += [f"{measure.effect_title} {title}", f"95% interval {title}"]
    cells: list[Any] = [
        (
            *(cell.label, cell.config, cell.solved, cell.runs),
            *(
                figure
                for effect in (effect_in(cell, folder.objective, role) for role in titles)
                for figure in (measure.value(effect), bounds_cell(measure, effect))
            ),
        )
        for cell in study.cells
    ]
    return [
        Table("transfer", f"Test {cost_title(folder)}", ("class", *study.configs), costs),
        Table("cells", "Every cell in numbers", header, cells, folded=True),
    ]
