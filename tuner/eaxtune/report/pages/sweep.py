"""The report of `sweep`."""

from functools import partial

import numpy as np
import pandas as pd

from eaxtune.experiment.paired import PairedRuns
from eaxtune.experiment.records import Records
from eaxtune.instances.split import MIN_TEST_INSTANCES
from eaxtune.paper.sweep import Sweep, read_sweep
from eaxtune.report.blocks import Block, Chart, Command, Headlines, Page, Section, Table, applicable
from eaxtune.report.pages.closing import by_group, classes_table, closing_sections, unfinished
from eaxtune.report.pages.configs import changes_table
from eaxtune.report.pages.evidence import (
    by_name,
    cost_title,
    distributions_chart,
    scatter_chart,
    speedup_numbers,
)
from eaxtune.report.plots.curves import Curve, curves
from eaxtune.report.wording import solve_line
from eaxtune.scenario.durations import show
from eaxtune.text import counted

_CURVE_COLUMNS = ("value", "par10", "par10_low", "par10_high")


def sweep_page(folder: Records) -> Page:
    """The curves, and the point that is fastest over all groups."""
    result = read_sweep(folder)
    closing = [Section("Instance coverage", classes_table(folder)), *closing_sections(folder)]
    if result is None:
        return unfinished("No instance has been run at every value", [], closing)
    points = result.curves
    default, best = points[points["default"]].iloc[0], _fastest(points)
    known = {run.config.id: run.config for run in folder.current}
    configs = {"default": known[default.config_id], "fastest": known[best.config_id]}
    runs = PairedRuns.read(folder, configs.values(), "sweep", result.seeds)
    sections = [
        Section("Curves", [*_curves(folder, result), _table(folder, result, points, "curves")]),
        Section(
            "Run times",
            [*_scatters(folder, result), distributions_chart(folder, by_name(configs, runs))],
        ),
        *closing,
    ]
    if not result.finished:
        return unfinished("The curves show the instances that are done so far", [], sections)
    score = runs.scores(configs)[1]
    where = f"“{best.variant}” with {result.parameter} = {best.value}"
    if best.config_id == default.config_id:
        headline = f"The default is the fastest point: {where}"
    elif score.verdict == "better":
        headline = f"The fastest point is {where}: {score.speedup:.2f} times as fast as the default"
    else:
        headline = f"The fastest point is {where}, but its lead could be luck"
    fastest = points.loc[[rows["par10"].idxmin() for rows in by_group(points).values()]]
    answer: list[Block] = [
        Headlines(speedup_numbers(score.speedup, score.speedup_ci)),
        *_caveats(result, f"“{default.variant}” with {result.parameter} = {default.value}"),
        Command("Solve with the fastest point", solve_line(score.config, folder.solver)),
        *changes_table(folder, configs),
        *([_table(folder, result, fastest, "fastest")] if len(fastest) > 1 else []),
    ]
    return Page("Sweep: no held-out test", "neutral", headline, answer, sections)


def _fastest(points: pd.DataFrame) -> pd.Series:
    """By the geometric mean over the groups, so that a slow group does not decide alone."""
    gains = np.log(points["speedup"]).groupby(points["config_id"], sort=False).mean()
    return points[points["config_id"] == gains.idxmax()].iloc[0]


def _caveats(result: Sweep, default: str) -> list[Block]:
    method = (
        f"The default is {default}. Each point ran {counted(result.seeds, 'time')} on each of "
        f"{counted(result.instances, 'instance')}, with a cutoff of {show(result.cutoff)}. The "
        f"fastest of {counted(result.curves['config_id'].nunique(), 'point')} was picked on those "
        "same runs, so its speed-up is optimistic."
    )
    warnings = {
        f"With fewer than {MIN_TEST_INSTANCES} instances the intervals are rough.": (
            result.instances < MIN_TEST_INSTANCES
        ),
        "No run reached its target. Raise --cutoff.": not result.curves["solved"].any(),
        "Some runs crashed, and count as misses.": result.curves["crashed"].any(),
    }
    return [method, *applicable(warnings)]


def _curves(folder: Records, result: Sweep) -> list[Chart]:
    caption = "Lower is faster. The bars are 95% intervals over the instances."
    titles = result.parameter, cost_title(folder)
    charts = []
    for place, (label, rows) in enumerate(by_group(result.curves).items(), start=1):
        lines = {
            str(variant): Curve(*(own[key].tolist() for key in _CURVE_COLUMNS))
            for variant, own in rows.groupby("variant", sort=False)
        }
        default = rows[rows["default"]].iloc[0]
        draw = partial(curves, lines=lines, titles=titles, default=(default.value, default.par10))
        charts.append(
            Chart(
                f"curves-{place}", f"{folder.objective.label} on {label}", caption, draw, (4.2, 3.7)
            )
        )
    return charts


def _scatters(folder: Records, result: Sweep) -> list[Chart]:
    if result.scatter is None:
        return []
    charts = []
    for place, (label, rows) in enumerate(by_group(result.scatter).items(), start=1):
        missed = rows["vanilla_timeouts"] + rows["ratio_based_timeouts"] > 0
        marks = list(zip(rows["vanilla"], rows["ratio_based"], missed, strict=True))
        title = f"Ratio-based against vanilla on {label}"
        names = "vanilla", "ratio-based"
        charts.append(scatter_chart(folder, f"scatter-{place}", title, names, marks))
    return charts


def _table(folder: Records, result: Sweep, points: pd.DataFrame, name: str) -> Table:
    header: tuple[str, ...] = ("group", "variant", result.parameter, "speed-up", "95% interval")
    header += (cost_title(folder), f"{folder.objective.label}'s 95% interval", "solved", "runs")
    rows = [
        (
            *(row["group"], row["variant"], str(row["value"])),
            *(row["speedup"], (row["speedup_low"], row["speedup_high"])),
            *(row["par10"], (row["par10_low"], row["par10_high"]), row["solved"], row["runs"]),
        )
        for row in points.to_dict("records")
    ]
    title = "Every point" if name == "curves" else "The fastest point of each group"
    return Table(name, title, header, rows, folded=name == "curves")
