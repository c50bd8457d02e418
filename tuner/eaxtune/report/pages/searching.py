"""What a search did: its course, the instances it met, and its looks at the test set."""

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import partial

from eaxtune.experiment.records import Records
from eaxtune.experiment.validation import TEST
from eaxtune.report.blocks import Block, Chart, Warn
from eaxtune.report.measures import measure_of
from eaxtune.report.pages.evidence import cost_title
from eaxtune.report.plots import search
from eaxtune.search.trajectory import Trajectory
from eaxtune.solvers.solver import Configuration


def trajectory_chart(
    name: str, title: str, searches: Mapping[str, Records], tested: Mapping[str, float]
) -> list[Chart]:
    """The cost over tuning time; no chart before any search has a leader."""
    courses = {
        label: [(point.seconds, measure_of(folder).of_cost(point.par10)) for point in points]
        for label, folder in searches.items()
        if (points := Trajectory.read(folder.path, folder.solver).points)
    }
    if not courses:
        return []
    caption = (
        "The search's estimate for its leading configuration, on training instances. It is "
        "optimistic, and can rise when the leader meets more instances."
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


def with_looks(scope: str, looks: int) -> list[Block]:
    """What was measured, and `looks_note`, in one paragraph unless that is a warning."""
    note = looks_note(looks)
    return [f"{scope} {note}"] if isinstance(note, str) else [scope, note]


def looks_note(looks: int) -> Block:
    """How often the test set has been looked at."""
    if looks == 0:
        return "The test set has not been looked at."
    if looks == 1:
        return "The test set has been looked at once, after the choice was made."
    return Warn(
        f"The test set has been looked at {looks} times, once for each tuning or extension. "
        "The interval does not allow for that, so it overstates the evidence."
    )
