"""Which parameters matter: importance, marginal curves and ablation.

Rows are as in a study's summary.json, each with the name of its `config`.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import pandas as pd

from eaxtune.experiment.records import Records
from eaxtune.report.blocks import Block, Chart, Table, TableCell, Warn
from eaxtune.report.measures import Measure, measure_of
from eaxtune.report.pages.evidence import cost_title, effects_drawing
from eaxtune.report.plots import axes, heat, search, times
from eaxtune.report.plots.curves import Curve, curves
from eaxtune.studies.importance import MIN_CONFIGS, effect_tables, fit_surrogate, search_runs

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
    names = [fit["config"] for fit in fits]
    table = pd.DataFrame(shares).pivot(index="parameter", columns="config", values="importance")
    sound, poor = (
        [fit["config"] for fit in fits if fit["reliable"] == each] for each in (True, False)
    )
    ranking = table[sound or names[:1]].mean(axis="columns").sort_values(ascending=False)
    table = table.loc[ranking.index, names]
    about = (
        f"The parameter that matters most{_where(sound, names)} is {table.index[0]}. " * bool(sound)
        + "These are estimates from a random forest fitted to the runs of the search."
        + " A capped run counts as a lower bound, and not as a time."
        * folder.objective.needs_target
    )
    whose = f" for {', '.join(poor)}" if len(fits) > 1 else ""
    doubt = [Warn(f"The forest predicts poorly{whose}, so read that as a hint.")] if poor else []
    top = table[table[sound or names].max(axis="columns") >= _MATTERS].head(_MOST_CURVES)
    return [
        about,
        *doubt,
        _importance_chart(table),
        *(_marginal_chart(folder, str(name), row, points) for name, row in top.iterrows()),
        *_effect_tables(table, points, fits),
    ]


def bounds_cell(measure: Measure, row: Row, prefix: str = "", suffix: str = "") -> TableCell:
    """An effect's interval: as numbers, unless it has to say that it rests on timeouts."""
    rests = row.get(f"{prefix}rests_on_timeouts{suffix}")
    return (measure.bounds if rests else measure.interval)(row, prefix, suffix)


def ablation(folder: Records, steps: Sequence[Row]) -> list[Block]:
    """A chart for each configuration that differs from the baseline, and one table."""
    routes: dict[str, list[Row]] = defaultdict(list)
    for step in steps:
        if step["parameter"] is not None:
            routes[step["config"]].append(step)
    if not routes:
        return []
    about = (
        "Real runs on training instances, from the baseline to each tuned configuration. Each row "
        "adds one change to those above it. Where the marks stop moving right, the remaining "
        "changes do little."
    )
    charts, measure = [], measure_of(folder)
    for place, (name, route) in enumerate(routes.items(), start=1):
        rows: list[times.Ratio] = [("baseline", measure.neutral, None)]
        rows += [
            (f"{step['parameter']} = {step['new']}", measure.effect(step), measure.interval(step))
            for step in route
        ]
        draw = effects_drawing(measure, rows, "the baseline", joined=True)
        caption = f"With 95% intervals, from {route[0]['runs']:,} runs a step."
        if any(step.get("rests_on_timeouts") for step in route):
            caption += " Some figures rest on timeouts: the table says which."
        size = axes.rows_size(len(rows))
        charts.append(Chart(f"ablation-{place}", f"Ablation of {name}", caption, draw, size))
    header = ("configuration", "step", "parameter", "from", "to", cost_title(folder))
    gains = (
        f"{measure.effect_title} so far",
        "its 95% interval",
        f"{measure.effect_title} of the step",
        "the step's interval",
    )
    cells = [
        (
            *(step["config"], step["step"], step["parameter"], str(step["old"]), str(step["new"])),
            *(measure.cost(step), measure.effect(step), bounds_cell(measure, step)),
            *(measure.effect(step, "step_"), bounds_cell(measure, step, "step_")),
        )
        for route in routes.values()
        for step in route
    ]
    return [about, *charts, Table("ablation", "Every step", header + gains, cells, folded=True)]


def _where(sound: Sequence[str], names: Sequence[str]) -> str:
    """Only forests that predict well have a say."""
    if len(sound) == len(names):
        return " on average" * (len(names) > 1)
    return f" for {sound[0]}" if len(sound) == 1 else f" on average over {', '.join(sound)}"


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


def _effect_tables(table: pd.DataFrame, points: Sequence[Row], fits: Sequence[Row]) -> list[Table]:
    curve_rows = [
        (
            *(row["config"], row["parameter"], str(row["value"])),
            *(row["relative_time"], row["capped_share"], row["runs"]),
        )
        for row in points
    ]
    curve_header = ("search", "parameter", "value", "relative cost", "share capped", "runs")
    fit_rows = [[fit[key] for key in ("config", "r2", "configs", "runs", "capped")] for fit in fits]
    fit_header = ("search", "variance explained out of bag", "configurations", "runs", "capped")
    shares = list(table.itertuples())
    return [
        Table("importance", "Importance in numbers", ("parameter", *table), shares, folded=True),
        Table("marginals", "Marginal curves of all parameters", curve_header, curve_rows, True),
        Table("fits", "How well the forest fits", fit_header, fit_rows, folded=True),
    ]
