"""What a search did: its course, and the instances it met."""

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import partial

from eaxtune.experiment.held_out import TEST
from eaxtune.experiment.records import Records
from eaxtune.report.blocks import Chart
from eaxtune.report.pages.evidence import cost_title, shown_cost
from eaxtune.report.plots import search
from eaxtune.search.trajectory import Trajectory
from eaxtune.solvers.solver import Configuration


def trajectory_chart(
    name: str, title: str, searches: Mapping[str, Records], tested: Mapping[str, float]
) -> list[Chart]:
    """The cost over tuning time; no chart before any search has an incumbent."""
    courses = {
        label: [(point.seconds, shown_cost(folder, point.par10)) for point in points]
        for label, folder in searches.items()
        if (points := Trajectory.read(folder.path, folder.solver).points)
    }
    if not courses:
        return []
    caption = (
        "The search's estimate for its leading configuration, on training instances. It is "
        "optimistic, and can rise when the incumbent meets more instances."
    )
    cost = cost_title(next(iter(searches.values())))
    draw = partial(search.trajectories, searches=courses, tested=tested, cost_title=cost)
    return [Chart(name, title, caption, draw)]


def training_runs(folder: Records, config: Configuration | None) -> list[tuple[int, int]]:
    """For each training instance: the runs of all configurations, and those of `config`."""
    runs = [run for run in folder.runs if run.phase != TEST]
    every = Counter(run.instance_hash for run in runs)
    own = Counter(run.instance_hash for run in runs if config and run.config.id == config.id)
    return [(every[key], own[key]) for key in folder.state.hashes("train")]


def coverage_chart(counts: Sequence[tuple[int, int]], chosen: str) -> Chart:
    """Of `training_runs`."""
    caption = "A configuration that has met few of the instances may suit only those."
    draw = partial(search.coverage, counts=counts, chosen=chosen)
    return Chart("coverage", "Runs on each training instance", caption, draw, (4.2, 2.6))
