"""The tables and figures of configurations that ran side by side. The first is the baseline."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice
from statistics import fmean

import numpy as np
from matplotlib.axes import Axes

from eaxtune.experiment.paired import PairedRuns
from eaxtune.experiment.records import Records
from eaxtune.instances.discovery import natural
from eaxtune.instances.split import MIN_TEST_INSTANCES
from eaxtune.report.blocks import (
    Best,
    Block,
    Chart,
    Command,
    Headlines,
    Page,
    Section,
    Significant,
    Table,
    TableCell,
    Tone,
)
from eaxtune.report.measures import LENGTHS, Measure, measure_of
from eaxtune.report.plots import lengths, times
from eaxtune.report.text import short
from eaxtune.scoring.advice import Advice, Conclusion
from eaxtune.scoring.comparison import Comparison, costs_by_instance
from eaxtune.scoring.lengths import ANYTIME_SPAN, QUALITY, length_so_far
from eaxtune.scoring.statistics import Effect
from eaxtune.solvers.solver import Configuration
from eaxtune.store.record import Run

TONES: Mapping[Conclusion, Tone] = {"switch": "good", "keep": "neutral", "undecided": "open"}
_MOMENTS = 60
_MOST_CLASS_CHARTS = 8
_QUANTILES = (0.5, 0.9)


def cost_title(folder: Records) -> str:
    """Of a column or an axis."""
    return measure_of(folder).cost_title(folder.unit)


def conclusion_page(
    advice: Advice, headline: str, answer: Sequence[Block], sections: Sequence[Section]
) -> Page:
    """With the conclusion as its label."""
    return Page(
        advice.conclusion.capitalize(), TONES[advice.conclusion], headline, answer, sections
    )


def going_on(next_step: str) -> list[Block]:
    """With its command set apart, if it ends in one."""
    words, found, line = next_step.partition(": eaxtune ")
    need, _, purpose = words.rpartition(". ")
    return [f"{need}.", Command(purpose, f"eaxtune {line}")] if found else [words] * bool(words)


def effect_numbers(measure: Measure, comparison: Comparison, over: str) -> list[Headlines]:
    """For the first screen, if there is an effect."""
    effect, typical = comparison.effect, comparison.typical
    numbers = [
        (measure.headline(effect), f"{measure.lead} {over}"),
        (measure.bounds(effect), "95% interval"),
        *[(measure.headline(typical), "on the typical instance")] * (typical.ratio > 0),
    ]
    return [Headlines(numbers)] if effect.ratio > 0 and not comparison.is_trivial else []


def shown_cost(folder: Records, cost: float) -> float:
    """One of the objective's own costs, in the unit of `cost_title`."""
    return measure_of(folder).factor * folder.objective.published(cost)


def bounds_cell(measure: Measure, effect: Effect) -> TableCell:
    """An effect's interval: as numbers, unless it has to say that it rests on timeouts."""
    return measure.bounds(effect) if effect.rests_on_timeouts else measure.interval(effect)


def effects_drawing(
    measure: Measure, effects: Iterable[tuple[str, Effect]], over: str, joined: bool = False
) -> Callable[[Axes], None]:
    """Of named effects with their intervals."""
    title = f"{measure.effect_title} over {short(over, 16)}"
    rows = [(name, measure.value(effect), measure.interval(effect)) for name, effect in effects]
    return partial(times.effects, rows=rows, title=title, neutral=measure.neutral, joined=joined)


def scores_table(folder: Records, found: Mapping[str, Comparison], title: str) -> Table:
    """One row a configuration."""
    measure = measure_of(folder)
    timed, calls = measure.counts_solved, folder.objective.whole_call
    header = ("configuration", measure.effect_title, "95% interval", cost_title(folder))
    more = ("typical speed-up", "its 95% interval", "solved") * timed
    tails = (f"99th percentile ({folder.unit})", "mean excess (%)", "worst excess (%)") * calls
    rows = [
        (
            name,
            _effect_cell(measure, each.effect),
            None if each.is_trivial else measure.interval(each.effect),
            _cost_cell(measure, each, found.values()),
            *(each.typical.ratio, None if each.is_trivial else each.typical.interval) * timed,
            *[each.candidate.solved] * timed,
            *(each.candidate.p99, 100 * each.candidate.lengths.cost) * calls,
            *[100 * each.candidate.worst_excess] * calls,
            len(each.candidate.runs),
        )
        for name, each in found.items()
    ]
    table = Table("scores", title, (*header, *more, *tails, "runs"), rows, notes=_notes(measure))
    return with_timeouts(table, [each.effect.rests_on_timeouts for each in found.values()])


def _effect_cell(measure: Measure, effect: Effect) -> float:
    return (float if effect.verdict == "no-difference" else Significant)(measure.value(effect))


def _cost_cell(measure: Measure, own: Comparison, rivals: Iterable[Comparison]) -> float:
    is_best = own.candidate.cost <= min(each.candidate.cost for each in rivals)
    return (Best if is_best else float)(measure.factor * own.candidate.cost)


def _notes(measure: Measure) -> list[str]:
    return [
        f"Bold: the lowest {measure.cost_name}. The {measure.effect_name} is over the first row.",
        f"* Its 95% interval leaves out {measure.neutral:g} ({MIN_TEST_INSTANCES}+ instances).",
    ]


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
        *([*scatters, course] if measure_of(folder).counts_solved else [course, *scatters]),
        *_by_class(folder, configs, runs),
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
        fault = "missed its target" if measure_of(folder).counts_solved else "gave no tour"
        caption += f" A cross marks an instance on which a run {fault}."
    cutoff = folder.cutoff if measure_of(folder).counts_solved else None
    draw = partial(
        times.scatter, points=points, names=names, cutoff=cutoff, cost_title=cost_title(folder)
    )
    return Chart(name, title, caption, draw, (4.2, 3.9))


def course_chart(folder: Records, own: Mapping[str, Sequence[Run]]) -> Chart:
    """How soon each configuration's runs are solved, or how their tours shorten."""
    size = 4.2, 3.9 + 0.2 * max(len(own) - 4, 0)
    if not folder.objective.has_deadline:
        solved = {name: [None if run.missed else run.time for run in own[name]] for name in own}
        caption = "Further left is faster. "
        caption += "A curve that ends below 100% had runs that lasted until the cutoff."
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
    return LENGTHS.factor * QUALITY.published(fmean(excesses)) if excesses else math.nan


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
    costs = costs_by_instance(runs, folder.cost)
    return {key: shown_cost(folder, cost) for key, cost in costs.items()}


def _by_class(
    folder: Records, configs: Mapping[str, Configuration], runs: PairedRuns
) -> list[Block]:
    first, hashes = next(iter(configs.values())), defaultdict(set)
    for run in runs.of(first):
        hashes[run.label].add(run.instance_hash)
    classes = {label: runs.on(hashes[label]) for label in sorted(hashes, key=natural)}
    timed = measure_of(folder).counts_solved
    quantiles = [_quantile_table(folder, configs, classes)] if timed else []
    if len(classes) < 2:
        return [*quantiles]
    charts = [
        replace(chart, name=f"{chart.name}-class-{place}", title=f"{chart.title}: {label}")
        for place, (label, own) in enumerate(islice(classes.items(), _MOST_CLASS_CHARTS), start=1)
        for chart in [course_chart(folder, by_name(configs, own))]
    ]
    return [_class_table(folder, configs, classes), *charts, *quantiles]


def _class_table(
    folder: Records, configs: Mapping[str, Configuration], classes: Mapping[str, PairedRuns]
) -> Table:
    measure, first = measure_of(folder), next(iter(configs.values()))
    found = {
        label: {name: runs.compare(first, config) for name, config in configs.items()}
        for label, runs in classes.items()
    }
    rows = [
        (
            label,
            name,
            _effect_cell(measure, each.effect),
            None if each.is_trivial else measure.interval(each.effect),
            _cost_cell(measure, each, own.values()),
            each.instances,
        )
        for label, own in found.items()
        for name, each in own.items()
    ]
    header = ["class", "configuration", measure.effect_title, "95% interval", cost_title(folder)]
    notes = [*_notes(measure), "The intervals are not corrected for their number."]
    table = Table("per-class", "By class", [*header, "instances"], rows, notes=notes)
    timeouts = [each.effect.rests_on_timeouts for own in found.values() for each in own.values()]
    return with_timeouts(table, timeouts)


def _quantile_table(
    folder: Records, configs: Mapping[str, Configuration], classes: Mapping[str, PairedRuns]
) -> Table:
    rows = []
    for label, runs in classes.items():
        for name, config in configs.items():
            own = runs.performance(config)
            took = [run.time if run.solved else math.inf for run in own.runs]
            quantiles = np.quantile(took, _QUANTILES, method="inverted_cdf").tolist()
            cells = (None if time == math.inf else time for time in quantiles)
            rows.append((label, name, *cells, own.cost, own.cost_interval, own.solved, len(took)))
    shares = (f"{share:.0%} solved ({folder.unit})" for share in _QUANTILES)
    header = ["class", "configuration", *shares, cost_title(folder), "95% interval", "solved"]
    notes = ["The time by which that share of the runs is solved. A dash: not by the cutoff."]
    return Table("run-times", "Run times", [*header, "runs"], rows, folded=True, notes=notes)
