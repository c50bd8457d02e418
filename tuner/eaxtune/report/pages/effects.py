"""Which parameters matter: importance, marginal curves and ablation.

Rows are as in a study's summary.json, each with the name of its `config`.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import pandas as pd

from eaxtune.experiment.records import Records
from eaxtune.report.blocks import Block, Chart, Table
from eaxtune.report.measures import measure_of
from eaxtune.report.pages.evidence import bounds_cell, cost_title, effects_drawing
from eaxtune.report.plots import axes, heat, search
from eaxtune.report.plots.curves import Curve, curves
from eaxtune.scoring.fields import cost_in, effect_in
from eaxtune.scoring.statistics import Effect
from eaxtune.studies.importance import MIN_CONFIGS, effect_tables, fit_surrogate, search_runs
from eaxtune.studies.result import Step
from eaxtune.text import listed

Row = Mapping[str, Any]

_MATTERS = 0.05
_MOST_CURVES = 4
_MOST_LINES = 5
_MOSTLY_CAPPED = 0.5
_TOO_FEW = f"Importance needs a search of at least {MIN_CONFIGS} configurations whose runs ended."


def search_effects(folder: Records, searches: Sequence[Records], name: str) -> list[Block]:
    """Importance and marginal curves, fitted now to the runs of these searches."""
    surrogate = fit_surrogate(search_runs(searches), folder.objective)
    return effects(folder, *effect_tables({name: surrogate}).values())


def effects(
    folder: Records, shares: Sequence[Row], points: Sequence[Row], fits: Sequence[Row]
) -> list[Block]:
    """A bar chart for one search, and a heat map for several."""
    if not shares:
        return [_TOO_FEW]
    sound, poor = (
        [fit["config"] for fit in fits if fit["reliable"] == each] for each in (True, False)
    )
    whose = f" for {listed(poor)}" if len(fits) > 1 else ""
    noise = [f"The runs of the search{whose} do not show which parameters matter."] * bool(poor)
    if not sound:
        return [*noise, _fits_table(fits)]
    table = pd.DataFrame(shares).pivot(index="parameter", columns="config", values="importance")
    table = table.loc[table[sound].mean(axis="columns").sort_values(ascending=False).index, sound]
    where = " on average" if len(sound) > 1 else f" for {sound[0]}" * (len(fits) > 1)
    about = (
        f"The parameter that matters most{where} is {table.index[0]}. These are estimates from a "
        "random forest fitted to the runs of the search."
    )
    top = table[table.max(axis="columns") >= _MATTERS]
    points = [row for row in points if row["config"] in sound]
    return [
        about,
        *noise,
        _importance_chart(top if len(top) else table),
        *(
            _marginal_chart(folder, str(name), row, points)
            for name, row in top.head(_MOST_CURVES).iterrows()
        ),
        *_effect_tables(table, points),
        _fits_table(fits),
    ]


def ablation(folder: Records, steps: Sequence[Step]) -> list[Block]:
    """A chart for each configuration with a step that stands out from noise, and one table."""
    routes: dict[str, list[Step]] = defaultdict(list)
    for step in steps:
        if step.parameter is not None:
            routes[step.config].append(step)
    if not routes:
        return []
    charts, measure, objective = [], measure_of(folder), folder.objective
    for place, (name, route) in enumerate(routes.items(), start=1):
        if shown := [str(step.parameter) for step in route if step.stands_out]:
            rows = [("baseline", Effect(1.0))]
            rows += [
                (f"{step.parameter} = {step.new}", effect_in(step, objective)) for step in route
            ]
            draw = effects_drawing(measure, rows, "the baseline", joined=True)
            caption = (
                f"With 95% intervals, from {route[0].runs:,} runs a step. Only the change of "
                f"{listed(shown)} stands out from noise."
            )
            size = axes.rows_size(len(rows))
            charts.append(Chart(f"ablation-{place}", f"Ablation of {name}", caption, draw, size))
    about = (
        "Real runs on training instances, from the baseline to each tuned configuration. Each step "
        "adds one change to those before it."
    ) + " No step stands out from noise; more --ablation-runs may show one." * (not charts)
    header = (
        *("configuration", "step", "parameter", "from", "to", cost_title(folder)),
        *(f"{measure.effect_title} so far", "its 95% interval"),
        *(f"{measure.effect_title} of the step", "the step's interval"),
    )
    cells = [
        (
            *(step.config, step.step, step.parameter, str(step.old), str(step.new)),
            measure.factor * cost_in(step, objective),
            *(
                cell
                for effect in (effect_in(step, objective), effect_in(step, objective, "step"))
                for cell in (measure.value(effect), bounds_cell(measure, effect))
            ),
        )
        for route in routes.values()
        for step in route
    ]
    return [about, *charts, Table("ablation", "Every step", header, cells, folded=True)]


def _importance_chart(table: pd.DataFrame) -> Chart:
    caption = "Each parameter's share of the error that is added when its values are shuffled."
    width, height = axes.rows_size(len(table))
    if len(table.columns) == 1:
        by_name = dict(zip(table.index, table.iloc[:, 0], strict=True))
        draw = partial(search.shares, by_name=by_name)
    else:
        values, scale = table.rename_axis(index=None, columns="tuned for"), heat.Scale.shares(table)
        draw = partial(heat.heat_map, values=values, scale=scale, texts=values.map(scale.text))
        width, height = max(width, 1.7 + 0.45 * len(table.columns)), height + 0.5
    return Chart("importance", "Importance", caption, draw, (width, height))


def _marginal_chart(
    folder: Records, parameter: str, importance: pd.Series, points: Sequence[Row]
) -> Chart:
    """For the searches in which the parameter matters most."""
    chosen = importance.dropna().nlargest(_MOST_LINES).index
    lines = {}
    for name in (name for name in importance.index if name in chosen):
        own = [row for row in points if (row["config"], row["parameter"]) == (name, parameter)]
        lines[name] = Curve(
            [row["value"] for row in own],
            [row["relative_time"] for row in own],
            hollow=[row["capped_share"] > _MOSTLY_CAPPED for row in own],
        )
    measure = measure_of(folder)
    caption = (
        f"{parameter}: {folder.solver.parameters[parameter].meaning}. Lower is {measure.better}."
    )
    if any(any(line.hollow) for line in lines.values()):
        caption += " At a hollow mark most runs were capped, so it is less certain."
    draw = partial(
        curves, lines=lines, titles=(parameter, f"{measure.cost_name}, relative to the best")
    )
    return Chart(f"marginal-{parameter}", f"Marginal curve of {parameter}", caption, draw)


def _effect_tables(table: pd.DataFrame, points: Sequence[Row]) -> list[Table]:
    curve_rows = [
        (
            *(row["config"], row["parameter"], str(row["value"])),
            *(row["relative_time"], row["capped_share"], row["runs"]),
        )
        for row in points
    ]
    curve_header = ("search", "parameter", "value", "relative cost", "share capped", "runs")
    shares = list(table.itertuples())
    return [
        Table("importance", "Importance in numbers", ("parameter", *table), shares, folded=True),
        Table("marginals", "Marginal curves of all parameters", curve_header, curve_rows, True),
    ]


def _fits_table(fits: Sequence[Row]) -> Table:
    rows = [[fit[key] for key in ("config", "r2", "configs", "runs", "capped")] for fit in fits]
    header = ("search", "variance explained out of bag", "configurations", "runs", "capped")
    return Table("fits", "How well the forest fits", header, rows, folded=True)
