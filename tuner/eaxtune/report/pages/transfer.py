"""A study's evidence: the transfer matrix, the tuner's noise, and the test runs."""

from collections.abc import Sequence

import pandas as pd
from matplotlib.axes import Axes

from eaxtune.experiment.paired import PairedRuns
from eaxtune.experiment.records import Records
from eaxtune.experiment.validation import TEST
from eaxtune.report.blocks import Block, Chart, Table
from eaxtune.report.measures import Measure, measure_of
from eaxtune.report.pages.effects import Row
from eaxtune.report.pages.evidence import (
    by_name,
    cost_title,
    course_chart,
    duel_chart,
    effects_drawing,
    instance_table,
)
from eaxtune.report.plots import axes, heat
from eaxtune.report.recommendation import training_effect
from eaxtune.runs.solver import Configuration
from eaxtune.studies.classes import BASELINE, OVERALL

_RATIO_COLOURS = 10.0
_COLUMNS_WITH_INTERVALS = 10


def matrix(folder: Records, study: Row) -> list[Block]:
    """Every configuration on every class, as a heat map and in full."""
    roomy = len(study["configs"]) <= _COLUMNS_WITH_INTERVALS
    measure = measure_of(folder)
    cells = pd.DataFrame(study["cells"]).assign(
        effect=[measure.effect(cell) for cell in study["cells"]],
        text=[_cell_text(measure, cell, roomy) for cell in study["cells"]],
    )
    values, texts = (
        cells.pivot(index="label", columns="config", values=column)
        .loc[study["classes"], list(study["configs"])]
        .rename_axis(index="tested on", columns="configuration")
        for column in ("effect", "text")
    )
    own = [(row["label"], row["config"]) for row in study["class_rows"]]
    scale = (
        heat.Scale.ratios(values, _RATIO_COLOURS)
        if measure.neutral
        else heat.Scale.differences(values)
    )

    def draw(plot: Axes) -> None:
        heat.heat_map(plot, values, scale, texts, font_size=8)
        heat.outline(plot, values, own)

    caption = (
        f"The {measure.effect_title} over the baseline on test instances"
        f"{', with its 95% interval' * roomy}. Blue is {measure.better} and red {measure.worse}. "
        "A star marks a difference that holds after correction for the "
        "whole matrix (Holm). A frame marks the class's own configuration."
    )
    width, height = (0.7, 0.55) if roomy else (0.45, 0.32)
    size = max(4.7, 1.5 + width * values.shape[1]), 1.0 + height * values.shape[0]
    chart = Chart("transfer", "Every configuration on every class", caption, draw, size)
    about = (
        f"A configuration is named after the class that it was tuned on; “{OVERALL}” was tuned on "
        "all. If a row's framed cell is no better than its neighbours, that class does not need a "
        "configuration of its own."
    )
    return [about, chart, *_matrix_tables(folder, study)]


def noise(folder: Records, study: Row) -> list[Block]:
    """Whether what a class gains from its own tuning exceeds the tuner's luck."""
    measure = measure_of(folder)
    gains = [(row["label"], *training_effect(measure, row)) for row in study["gains"]]
    caption = (
        "On training instances, over all repetitions of the searches. The 95% intervals show the "
        "tuner's noise; one repetition gives none."
    )
    draw = effects_drawing(measure, gains, OVERALL)
    title = "Gain from tuning for the class alone"
    rows = [
        (*gain, "yes" if row["deserves_own"] else "no", row["p_noise"], row["p_instances"])
        for gain, row in zip(gains, study["gains"], strict=True)
    ]
    header = (
        "class",
        measure.effect_title,
        "95% interval",
        "deserves its own",
        "p (tuner)",
        "p (instances)",
    )
    repeats = [
        (row["label"], row["config"], row["repetition"], measure.cost(row))
        for row in study["repeats"]
    ]
    laps = ("class", "tuned for", "repetition", f"training {cost_title(folder)}")
    return [
        Chart("gains", title, caption, draw, axes.rows_size(len(gains))),
        Table("gains", "The gains and their corrected tests", header, rows, folded=True),
        Table("repetitions", "Each repetition of the searches", laps, repeats, folded=True),
    ]


def run_times(folder: Records, study: Row, configs: dict[str, Configuration]) -> list[Block]:
    """The baseline, the overall configuration and each class's own, on all test instances."""
    runs = PairedRuns(configs.values(), folder.phase(TEST), folder)
    named = by_name({name: configs[name] for name in (BASELINE, OVERALL)}, runs)
    named["class's own"] = [
        run
        for row in study["class_rows"]
        for run in runs.of(configs[row["config"]])
        if run.label == row["label"]
    ]
    scatters = [
        duel_chart(folder, "scatter-1", named, BASELINE, OVERALL),
        duel_chart(folder, "scatter-2", named, OVERALL, "class's own"),
    ]
    everything = instance_table(folder, by_name(configs, runs))
    return [*scatters, course_chart(folder, named), everything]


def _cell_text(measure: Measure, cell: Row, with_interval: bool) -> str:
    text = measure.effect_text(measure.effect(cell)) + "*" * (cell["verdict"] != "no-difference")
    if not with_interval or cell["config"] == BASELINE or not (interval := measure.interval(cell)):
        return text
    ends = (f"{end:.2f}" if end < 10 else f"{min(end, 9999):.0f}" for end in interval)
    return text + "\n" + "\N{EN DASH}".join(ends)


def _matrix_tables(folder: Records, study: Row) -> Sequence[Table]:
    measure = measure_of(folder)
    costs = [
        (label, *(measure.factor * cost for cost in row.values()))
        for label, row in study["transfer"].items()
    ]
    header = (
        "class",
        "configuration",
        measure.effect_title,
        "95% interval",
        "corrected p",
        "verdict",
    )
    against = (
        f"{measure.effect_title} of the class's own over it",
        "its interval",
        "its corrected p",
    )
    cells = [
        (
            *(cell["label"], cell["config"], measure.effect(cell), measure.interval(cell)),
            *(cell["p_adjusted"], cell["verdict"], cell["solved"], cell["runs"]),
            *(measure.effect(cell, "own_"), measure.interval(cell, "own_"), cell["own_p_adjusted"]),
        )
        for cell in study["cells"]
    ]
    return [
        Table("transfer", f"Test {cost_title(folder)}", ("class", *study["configs"]), costs),
        Table("cells", "Every cell's tests", (*header, "solved", "runs", *against), cells, True),
    ]
