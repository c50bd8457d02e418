"""A study's evidence: the transfer matrix, the tuner's noise, and the test runs."""

from collections.abc import Sequence

import pandas as pd
from matplotlib.axes import Axes

from eaxtune.experiment.paired import PairedRuns
from eaxtune.experiment.records import Records
from eaxtune.experiment.validation import TEST
from eaxtune.report.blocks import Block, Chart, Table
from eaxtune.report.measures import Measure, measure_of
from eaxtune.report.pages.effects import Row, bounds_cell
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
from eaxtune.report.wording import baseline_name
from eaxtune.solvers.solver import Configuration
from eaxtune.studies.classes import AUTO, BASELINE, OVERALL
from eaxtune.studies.shipping import SUFFIX

_RATIO_COLOURS = 10.0
_COLUMNS_WITH_INTERVALS = 10
_DAGGER = "\N{DAGGER}"


def current_of(study: Row) -> str:
    """What the user has: `AUTO` or `BASELINE`."""
    return str(study["recommendation"].get("current", BASELINE))


def reference_of(folder: Records, study: Row) -> tuple[str, str]:
    """What to call that, and the suffix of the fields that compare with it."""
    current = current_of(study)
    return (AUTO if current == AUTO else baseline_name(folder, folder.baseline)), SUFFIX[current]


def matrix(folder: Records, study: Row) -> list[Block]:
    """Every configuration on every class, as a heat map and in full."""
    roomy = len(study["configs"]) <= _COLUMNS_WITH_INTERVALS
    measure, (have, suffix) = measure_of(folder), reference_of(folder, study)
    cells = pd.DataFrame(study["cells"]).assign(
        effect=[measure.effect(cell, suffix=suffix) for cell in study["cells"]],
        text=[_cell_text(measure, cell, current_of(study), roomy) for cell in study["cells"]],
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
        "tuner's noise, or with one repetition that of the runs."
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
    """What needs no tuning, the overall configuration and each class's own, in the test."""
    runs = PairedRuns.read(folder, configs.values(), TEST, study["test_seeds"])
    current = current_of(study)
    named = by_name({name: configs[name] for name in (BASELINE, current, OVERALL)}, runs)
    named["class's own"] = [
        run
        for row in study["class_rows"]
        for run in runs.of(configs[row["config"]])
        if run.label == row["label"]
    ]
    scatters = [
        duel_chart(folder, "scatter-1", named, current, OVERALL),
        duel_chart(folder, "scatter-2", named, OVERALL, "class's own"),
    ]
    everything = instance_table(folder, by_name(configs, runs))
    return [*scatters, course_chart(folder, named), everything]


def _cell_text(measure: Measure, cell: Row, current: str, roomy: bool) -> str:
    """A figure is written only together with its interval."""
    suffix = SUFFIX[current]
    marks = "*" * (cell["verdict" + suffix] != "no-difference")
    marks += _DAGGER * bool(cell.get("rests_on_timeouts" + suffix))
    if not roomy:
        return marks
    text = measure.effect_text(measure.effect(cell, suffix=suffix)) + marks
    if cell["config"] == current or not (interval := measure.interval(cell, suffix=suffix)):
        return text
    ends = (f"{end:.2f}" if end < 10 else f"{min(end, 9999):.0f}" for end in interval)
    return text + "\n" + ("\N{EN DASH}" if measure.neutral else " to ").join(ends)


def _matrix_tables(folder: Records, study: Row) -> Sequence[Table]:
    measure = measure_of(folder)
    costs = [
        (label, *(measure.factor * cost for cost in row.values()))
        for label, row in study["transfer"].items()
    ]
    effect = measure.effect_title
    header = ["class", "configuration", f"{effect} over the baseline", "95% interval"]
    header += ["corrected p", "verdict", "solved", "runs"]
    header += [f"{effect} of the class's own over it", "its interval", "its corrected p"]
    with_auto = study["cells"][0].get("verdict_over_auto") is not None
    header += [f"{effect} over auto", "interval over auto", "verdict over auto"] * with_auto
    cells = [
        (
            *(cell["label"], cell["config"], measure.effect(cell), bounds_cell(measure, cell)),
            *(cell["p_adjusted"], cell["verdict"], cell["solved"], cell["runs"]),
            *(measure.effect(cell, "own_"), bounds_cell(measure, cell, "own_")),
            cell["own_p_adjusted"],
            *(
                measure.effect(cell, suffix=SUFFIX[AUTO]),
                bounds_cell(measure, cell, suffix=SUFFIX[AUTO]),
                cell.get("verdict_over_auto"),
            )
            * with_auto,
        )
        for cell in study["cells"]
    ]
    return [
        Table("transfer", f"Test {cost_title(folder)}", ("class", *study["configs"]), costs),
        Table("cells", "Every cell's tests", header, cells, folded=True),
    ]
