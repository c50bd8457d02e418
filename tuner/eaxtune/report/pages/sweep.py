"""The report of `sweep`."""

from functools import partial

import pandas as pd

from eaxtune.experiment.paired import PairedRuns
from eaxtune.experiment.records import Records
from eaxtune.instances.split import MIN_TEST_INSTANCES
from eaxtune.paper.sweep import Sweep, read_sweep
from eaxtune.report.blocks import Block, Chart, Command, Page, Section, Table, applicable
from eaxtune.report.measures import MEASURES, measure_of
from eaxtune.report.pages.closing import by_group, classes_table, closing_sections, unfinished
from eaxtune.report.pages.configs import changes_table, solve_line
from eaxtune.report.pages.evidence import (
    by_name,
    cost_title,
    course_chart,
    effect_numbers,
    scatter_chart,
    shown_cost,
    with_timeouts,
)
from eaxtune.report.plots.curves import Curve, curves
from eaxtune.report.sweep_advice import shown_points, sweep_advice
from eaxtune.scenario.durations import show
from eaxtune.store.state import SweepState
from eaxtune.text import counted

_ENDS = ("", "_low", "_high")


def sweep_page(folder: Records[SweepState]) -> Page:
    """The curves, and the point that is fastest over all groups."""
    result = read_sweep(folder)
    closing = [Section("Instance coverage", classes_table(folder)), *closing_sections(folder)]
    if result is None:
        return unfinished("No instance has been run at every value", [], closing)
    measure = measure_of(folder)
    points = shown_points(result)
    default, (advice, headline) = points[points["default"]].iloc[0], sweep_advice(folder, result)
    sides = advice.comparison.reference.config, advice.comparison.candidate.config
    known = {run.config.id: run.config for run in folder.current}
    configs = {"default": known[default.config_id], measure.best: sides[1]}
    runs = PairedRuns.read(folder, configs.values(), "sweep", result.seeds)
    sections = [
        Section("Curves", [*_curves(folder, result), _table(folder, result, points, "curves")]),
        Section(
            "The runs",
            [*_scatters(folder, result), course_chart(folder, by_name(configs, runs))],
        ),
        *closing,
    ]
    if not result.finished:
        return unfinished("The curves show the instances that are done so far", [], sections)
    fastest = points.loc[[rows["cost"].idxmin() for rows in by_group(points).values()]]
    answer: list[Block] = [
        *effect_numbers(measure, advice.comparison, f"over {advice.reference}"),
        *_caveats(result, f"“{default.variant}” with {result.parameter} = {default.value}"),
        Command(
            f"Solve with {advice.use}", solve_line(folder, sides[advice.conclusion == "switch"])
        ),
        *changes_table(folder, configs),
        *([_table(folder, result, fastest, "fastest")] if len(fastest) > 1 else []),
    ]
    return Page("Sweep: no held-out test", "neutral", headline, answer, sections)


def _caveats(result: Sweep, default: str) -> list[Block]:
    measure = MEASURES[result.objective]
    method = (
        f"The default is {default}. Each point ran {counted(result.seeds, 'time')} on each of "
        f"{counted(result.instances, 'instance')}, with a {measure.limit} of "
        f"{show(result.cutoff)}. The {measure.best} of "
        f"{counted(result.curves['config_id'].nunique(), 'point')} was picked on those same runs, "
        f"so its {measure.effect_name} is optimistic."
    )
    warnings = {
        f"With fewer than {MIN_TEST_INSTANCES} instances the intervals are rough.": (
            result.instances < MIN_TEST_INSTANCES
        ),
        "No run reached its target. Raise --cutoff.": measure.counts_solved
        and not result.curves["solved"].any(),
        f"Some runs crashed, and {measure.crash_rule}.": result.curves["crashed"].any(),
    }
    return [method, *applicable(warnings)]


def _curves(folder: Records[SweepState], result: Sweep) -> list[Chart]:
    measure = measure_of(folder)
    caption = f"Lower is {measure.better}. The bars are 95% intervals over the instances."
    titles = result.parameter, cost_title(folder)
    charts = []
    for place, (label, rows) in enumerate(by_group(shown_points(result)).items(), start=1):
        lines = {
            str(variant): Curve(
                own["value"].tolist(), *(own[f"cost{end}"].tolist() for end in _ENDS)
            )
            for variant, own in rows.groupby("variant", sort=False)
        }
        default = rows[rows["default"]].iloc[0]
        draw = partial(curves, lines=lines, titles=titles, default=(default.value, default.cost))
        charts.append(
            Chart(
                f"curves-{place}", f"Mean {measure.cost_name} on {label}", caption, draw, (4.2, 3.7)
            )
        )
    return charts


def _scatters(folder: Records[SweepState], result: Sweep) -> list[Chart]:
    if result.scatter is None:
        return []
    charts = []
    for place, (label, rows) in enumerate(by_group(result.scatter).items(), start=1):
        missed = rows["vanilla_timeouts"] + rows["ratio_based_timeouts"] > 0
        costs = (rows[name].map(partial(shown_cost, folder)) for name in ("vanilla", "ratio_based"))
        marks = list(zip(*costs, missed, strict=True))
        title = f"Ratio-based against vanilla on {label}"
        names = "vanilla", "ratio-based"
        charts.append(scatter_chart(folder, f"scatter-{place}", title, names, marks))
    return charts


def _table(folder: Records[SweepState], result: Sweep, points: pd.DataFrame, name: str) -> Table:
    measure = measure_of(folder)
    header: tuple[str, ...] = (
        "group",
        "variant",
        result.parameter,
        measure.effect_title,
        "95% interval",
    )
    header += (cost_title(folder), f"{measure.cost_name}'s 95% interval", "solved", "runs")
    rows = [
        (
            *(row["group"], row["variant"], str(row["value"])),
            *(row["effect"], (row["effect_low"], row["effect_high"])),
            *(row["cost"], (row["cost_low"], row["cost_high"]), row["solved"], row["runs"]),
        )
        for row in points.to_dict("records")
    ]
    title = "Every point" if name == "curves" else f"The {measure.best} point of each group"
    table = Table(name, title, header, rows, folded=name == "curves")
    return with_timeouts(table, points["rests_on_timeouts"].tolist())
