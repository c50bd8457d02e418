"""The tables and figures of configurations that ran side by side. The first is the baseline."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import partial

from eaxtune.experiment.paired import PairedRuns, Score, costs_by_instance
from eaxtune.experiment.records import Records
from eaxtune.instances.discovery import natural
from eaxtune.report.blocks import Block, Chart, Interval, Table
from eaxtune.report.plots import times
from eaxtune.report.text import times_text
from eaxtune.report.wording import interval_text
from eaxtune.runs.record import Run
from eaxtune.runs.solver import Configuration


def cost_title(folder: Records) -> str:
    """Of a column or an axis."""
    return f"{folder.objective.label} ({folder.unit})"


def speedup_numbers(
    ratio: float, interval: Interval | None, meaning: str = "speed-up"
) -> list[tuple[str, str]]:
    """For the first screen."""
    return [(times_text(ratio), meaning), (interval_text(interval), "95% interval")]


def scores_table(
    folder: Records, results: Sequence[Score], title: str, verdicts: bool = True
) -> Table:
    """One row a configuration. An unfinished comparison has no `verdicts`."""
    header = ("configuration", "speed-up", "95% interval", cost_title(folder))
    rows = [
        (
            score.name,
            score.speedup,
            score.speedup_ci if place else None,
            *(score.par10, score.median_speedup, score.solved, score.runs),
            "baseline" if not place else score.verdict if verdicts else None,
        )
        for place, score in enumerate(results)
    ]
    return Table("scores", title, (*header, "median speed-up", "solved", "runs", "verdict"), rows)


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
    return [
        *scatters,
        distributions_chart(folder, own),
        *_class_table(configs, runs),
        instance_table(folder, own),
    ]


def by_name(configs: Mapping[str, Configuration], runs: PairedRuns) -> dict[str, list[Run]]:
    """Each configuration's own runs."""
    return {name: runs.of(config) for name, config in configs.items()}


def duel_chart(
    folder: Records, name: str, own: Mapping[str, Sequence[Run]], first: str, second: str
) -> Chart:
    """The runs of `second` against those of `first`, on the same instances."""
    across, up = (costs_by_instance(own[each], folder.objective) for each in (first, second))
    missed = {run.instance_hash for run in (*own[first], *own[second]) if not run.solved}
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
        f"One mark an instance. Below the diagonal, {names[1]} is faster: {wins:,} of "
        f"{len(points):,}."
    )
    if any(missed for _, _, missed in points):
        caption += " A cross marks an instance on which a run missed its target."
    cutoff = folder.cutoff
    draw = partial(
        times.scatter, points=points, names=names, cutoff=cutoff, cost_title=cost_title(folder)
    )
    return Chart(name, title, caption, draw, (4.2, 3.9))


def distributions_chart(folder: Records, own: Mapping[str, Sequence[Run]]) -> Chart:
    """How soon each configuration's runs are solved."""
    solved = {name: [run.time if run.solved else None for run in own[name]] for name in own}
    return Chart(
        "run-times",
        "Run-time distributions",
        "Further left is faster. A curve that ends below 100% had runs that missed their target.",
        partial(times.distributions, runs=solved, cutoff=folder.cutoff, unit=folder.unit),
        (4.2, 3.9 + 0.2 * max(len(own) - 4, 0)),
    )


def instance_table(folder: Records, own: Mapping[str, Sequence[Run]]) -> Table:
    """Each configuration's mean cost on each instance."""
    costs = [costs_by_instance(runs, folder.objective) for runs in own.values()]
    rows = [
        (row.name, row.label, row.cities, *(each.get(row.hash) for each in costs))
        for row in folder.state.instances
        if row.hash in costs[0]
    ]
    title = f"{folder.objective.label} on each instance ({folder.unit})"
    return Table("per-instance", title, ("instance", "class", "cities", *own), rows, folded=True)


def _class_table(configs: Mapping[str, Configuration], runs: PairedRuns) -> list[Table]:
    by_class: dict[str, set[str]] = defaultdict(set)
    for run in runs.of(next(iter(configs.values()))):
        by_class[run.label].add(run.instance_hash)
    if len(by_class) < 2 or len(configs) < 2:
        return []
    rows = [
        (label, score.name, score.speedup, score.speedup_ci, len(by_class[label]))
        for label in sorted(by_class, key=natural)
        for score in runs.on(by_class[label]).scores(configs)[1:]
    ]
    header = ("class", "configuration", "speed-up", "95% interval", "instances")
    return [Table("per-class", "By class (intervals not corrected for their number)", header, rows)]
