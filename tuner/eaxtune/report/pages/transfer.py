"""A study's evidence: the transfer matrix, the tuner's noise, and the test runs."""

from collections.abc import Sequence
from functools import partial

import pandas as pd
from matplotlib.axes import Axes

from eaxtune.experiment.paired import PairedRuns
from eaxtune.experiment.records import Records
from eaxtune.experiment.validation import TEST
from eaxtune.report.blocks import Block, Chart, Table
from eaxtune.report.pages.effects import Row, interval
from eaxtune.report.pages.evidence import (
    by_name,
    cost_title,
    distributions_chart,
    duel_chart,
    instance_table,
)
from eaxtune.report.plots import axes, heat, times
from eaxtune.runs.solver import Configuration
from eaxtune.studies.classes import BASELINE, OVERALL

_RATIO_COLOURS = 10.0
_COLUMNS_WITH_INTERVALS = 10


def matrix(folder: Records, study: Row) -> list[Block]:
    """Every configuration on every class, as a heat map and in full."""
    roomy = len(study["configs"]) <= _COLUMNS_WITH_INTERVALS
    cells = pd.DataFrame(study["cells"]).assign(text=[_cell_text(c, roomy) for c in study["cells"]])
    values, texts = (
        cells.pivot(index="label", columns="config", values=column)
        .loc[study["classes"], list(study["configs"])]
        .rename_axis(index="tested on", columns="configuration")
        for column in ("speedup", "text")
    )
    own = [(row["label"], row["config"]) for row in study["class_rows"]]

    def draw(plot: Axes) -> None:
        heat.heat_map(plot, values, heat.Scale.ratios(values, _RATIO_COLOURS), texts, font_size=8)
        heat.outline(plot, values, own)

    caption = (
        f"Speed-up over the baseline on test instances{', with its 95% interval' * roomy}. Blue is "
        "faster and red slower. A star marks a difference that holds after correction for the "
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
    gains = [(row["label"], row["gain"], interval(row["gain_ci"])) for row in study["gains"]]
    caption = (
        "On training instances, over all repetitions of the searches. The 95% intervals show the "
        "tuner's noise; one repetition gives none."
    )
    draw = partial(times.speedups, rows=gains, over=OVERALL)
    title = "Gain from tuning for the class alone"
    rows = [
        (*gain, "yes" if row["deserves_own"] else "no", row["p_noise"], row["p_instances"])
        for gain, row in zip(gains, study["gains"], strict=True)
    ]
    header = ("class", "gain", "95% interval", "deserves its own", "p (tuner)", "p (instances)")
    repeats = [
        (row["label"], row["config"], row["repetition"], row["par10"]) for row in study["repeats"]
    ]
    laps = ("class", "tuned for", "repetition", f"training {cost_title(folder)}")
    return [
        Chart("gains", title, caption, draw, axes.rows_size(len(gains))),
        Table("gains", "The gains and their corrected tests", header, rows, folded=True),
        Table("repetitions", "Each repetition of the searches", laps, repeats, folded=True),
    ]


def run_times(folder: Records, study: Row, configs: dict[str, Configuration]) -> list[Block]:
    """The baseline, the overall configuration and each class's own, on all test instances."""
    runs = PairedRuns(configs.values(), folder.phase(TEST), folder.objective)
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
    return [*scatters, distributions_chart(folder, named), everything]


def _cell_text(cell: Row, with_interval: bool) -> str:
    text = f"{cell['speedup']:.2f}" + "*" * (cell["verdict"] != "no-difference")
    if not with_interval or cell["config"] == BASELINE or cell["speedup_ci"] is None:
        return text
    ends = (f"{end:.2f}" if end < 10 else f"{min(end, 9999):.0f}" for end in cell["speedup_ci"])
    return text + "\n" + "\N{EN DASH}".join(ends)


def _matrix_tables(folder: Records, study: Row) -> Sequence[Table]:
    costs = [(label, *row.values()) for label, row in study["transfer"].items()]
    header = ("class", "configuration", "speed-up", "95% interval", "corrected p", "verdict")
    against = ("speed-up of the class's own over it", "its interval", "its corrected p")
    cells = [
        (
            *(cell["label"], cell["config"], cell["speedup"], interval(cell["speedup_ci"])),
            *(cell["p_adjusted"], cell["verdict"], cell["solved"], cell["runs"]),
            *(cell["own_speedup"], interval(cell["own_speedup_ci"]), cell["own_p_adjusted"]),
        )
        for cell in study["cells"]
    ]
    return [
        Table("transfer", f"Test {cost_title(folder)}", ("class", *study["configs"]), costs),
        Table("cells", "Every cell's tests", (*header, "solved", "runs", *against), cells, True),
    ]
