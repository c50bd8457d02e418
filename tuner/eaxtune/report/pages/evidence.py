"""The tables and figures of configurations that ran side by side. The first is the baseline."""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from statistics import fmean

import numpy as np
from matplotlib.axes import Axes

from eaxtune.experiment.paired import PairedRuns, Score, costs_by_instance
from eaxtune.experiment.records import Records
from eaxtune.instances.discovery import natural
from eaxtune.report.blocks import Block, Chart, Table
from eaxtune.report.measures import LENGTHS, Measure, measure_of
from eaxtune.report.plots import lengths, times
from eaxtune.report.text import short
from eaxtune.scoring.lengths import ANYTIME_SPAN, QUALITY, length_so_far
from eaxtune.solvers.solver import Configuration
from eaxtune.store.record import Run

_MOMENTS = 60


def cost_title(folder: Records) -> str:
    """Of a column or an axis."""
    return measure_of(folder).cost_title(folder.unit)


def effect_numbers(measure: Measure, row: object, meaning: str = "") -> list[tuple[str, str]]:
    """For the first screen."""
    return [
        (measure.headline(measure.effect(row)), meaning or measure.lead),
        (measure.bounds(row), "95% interval"),
    ]


def effects_drawing(
    measure: Measure, rows: Sequence[times.Ratio], over: str, joined: bool = False
) -> Callable[[Axes], None]:
    """Of named effects with their intervals."""
    title = f"{measure.effect_title} over {short(over, 16)}"
    return partial(times.effects, rows=rows, title=title, neutral=measure.neutral, joined=joined)


def scores_table(
    folder: Records, results: Sequence[Score], title: str, verdicts: bool = True
) -> Table:
    """One row a configuration. An unfinished comparison has no `verdicts`."""
    measure, timed = measure_of(folder), folder.objective.needs_target
    header = ("configuration", measure.effect_title, "95% interval", cost_title(folder))
    rows = [
        (
            *(score.name, measure.effect(score), measure.interval(score) if place else None),
            measure.cost(score),
            *[score.solved] * timed,
            score.runs,
            "baseline" if not place else score.verdict if verdicts else None,
        )
        for place, score in enumerate(results)
    ]
    more = ["solved"] * timed
    table = Table("scores", title, (*header, *more, "runs", "verdict"), rows)
    return with_timeouts(table, [score.rests_on_timeouts for score in results])


def with_timeouts(table: Table, counts: Sequence[int]) -> Table:
    """With a column after the first interval, if any row's speed-up rests on timeouts."""
    if not any(counts):
        return table
    at = list(table.header).index("95% interval") + 1
    header = (*table.header[:at], "rests on timeouts", *table.header[at:])
    rows = [
        (*row[:at], count or None, *row[at:]) for row, count in zip(table.rows, counts, strict=True)
    ]
    return replace(table, header=header, rows=rows)


def evidence(
    folder: Records,
    configs: Mapping[str, Configuration],
    runs: PairedRuns,
    duels: Mapping[str, tuple[str, str]],
) -> list[Block]:
    """Scatter plots, distributions, and tables by class and by instance.

    `duels` has the two configurations of each scatter plot, by the figure's name.
    """
    own = by_name(configs, runs)
    scatters = [duel_chart(folder, name, own, *pair) for name, pair in duels.items()]
    course = course_chart(folder, own)
    return [
        *([*scatters, course] if folder.objective.needs_target else [course, *scatters]),
        *_class_table(measure_of(folder), configs, runs),
        instance_table(folder, own),
    ]


def by_name(configs: Mapping[str, Configuration], runs: PairedRuns) -> dict[str, list[Run]]:
    """Each configuration's own runs."""
    return {name: runs.of(config) for name, config in configs.items()}


def duel_chart(
    folder: Records, name: str, own: Mapping[str, Sequence[Run]], first: str, second: str
) -> Chart:
    """The runs of `second` against those of `first`, on the same instances."""
    across, up = (_shown_costs(folder, own[each]) for each in (first, second))
    missed = {run.instance_hash for run in (*own[first], *own[second]) if run.missed}
    points = [(across[key], up[key], key in missed) for key in across]
    return scatter_chart(
        folder, name, f"Per instance: {second} against {first}", (first, second), points
    )


def scatter_chart(
    folder: Records, name: str, title: str, names: tuple[str, str], points: Sequence[times.Mark]
) -> Chart:
    """The second of `names` against the first."""
    wins = sum(up < across for across, up, _ in points)
    caption = (
        f"One mark an instance. Below the diagonal, {names[1]} is {measure_of(folder).better}: "
        f"{wins:,} of {len(points):,}."
    )
    if any(missed for _, _, missed in points):
        fault = "missed its target" if folder.objective.needs_target else "crashed"
        caption += f" A cross marks an instance on which a run {fault}."
    cutoff = folder.cutoff if folder.objective.needs_target else None
    draw = partial(
        times.scatter, points=points, names=names, cutoff=cutoff, cost_title=cost_title(folder)
    )
    return Chart(name, title, caption, draw, (4.2, 3.9))


def course_chart(folder: Records, own: Mapping[str, Sequence[Run]]) -> Chart:
    """How soon each configuration's runs are solved, or how their tours shorten."""
    size = 4.2, 3.9 + 0.2 * max(len(own) - 4, 0)
    if folder.objective.needs_target:
        solved = {name: [run.time if run.solved else None for run in own[name]] for name in own}
        caption = "Further left is faster. "
        caption += "A curve that ends below 100% had runs that missed their target."
        draw = partial(times.distributions, runs=solved, cutoff=folder.cutoff, unit=folder.unit)
        return Chart("run-times", "Run-time distributions", caption, draw, size)
    moments = np.geomspace(folder.cutoff / ANYTIME_SPAN, folder.cutoff, _MOMENTS).tolist()
    excesses = {name: [_excess_at(folder, own[name], time) for time in moments] for name in own}
    caption = (
        "Lower is better. A run plans for its deadline, so a shorter one may give a better tour "
        "than the curve shows there."
    )
    draw = partial(lengths.excess_over_time, times=moments, excesses=excesses, unit=folder.unit)
    return Chart("excess-over-time", "Excess over time", caption, draw, size)


def _excess_at(folder: Records, runs: Sequence[Run], time: float) -> float:
    """In percent. The last moment has the final lengths, however late their traces date them."""
    time = math.inf if time >= folder.cutoff else time
    stopped = [replace(run, length=length_so_far(run, time)) for run in runs if not run.missed]
    excesses = [folder.cost(run, QUALITY) for run in stopped]
    return LENGTHS.of_cost(fmean(excesses)) if excesses else math.nan


def instance_table(folder: Records, own: Mapping[str, Sequence[Run]]) -> Table:
    """Each configuration's mean cost on each instance."""
    costs = [_shown_costs(folder, runs) for runs in own.values()]
    rows = [
        (row.name, row.label, row.cities, *(each.get(row.hash) for each in costs))
        for row in folder.state.instances
        if row.hash in costs[0]
    ]
    title = f"Each instance's {cost_title(folder)}"
    return Table("per-instance", title, ("instance", "class", "cities", *own), rows, folded=True)


def _shown_costs(folder: Records, runs: Sequence[Run]) -> dict[str, float]:
    costs, measure = costs_by_instance(runs, folder.cost), measure_of(folder)
    return {key: measure.of_cost(cost) for key, cost in costs.items()}


def _class_table(
    measure: Measure, configs: Mapping[str, Configuration], runs: PairedRuns
) -> list[Table]:
    by_class: dict[str, set[str]] = defaultdict(set)
    for run in runs.of(next(iter(configs.values()))):
        by_class[run.label].add(run.instance_hash)
    if len(by_class) < 2 or len(configs) < 2:
        return []
    scores = [
        (label, score)
        for label in sorted(by_class, key=natural)
        for score in runs.on(by_class[label]).scores(configs)[1:]
    ]
    rows = [
        (label, score.name, measure.effect(score), measure.interval(score), len(by_class[label]))
        for label, score in scores
    ]
    header = ("class", "configuration", measure.effect_title, "95% interval", "instances")
    table = Table("per-class", "By class (intervals not corrected for their number)", header, rows)
    return [with_timeouts(table, [score.rests_on_timeouts for _, score in scores])]
