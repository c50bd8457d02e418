"""What a search did: its course, the instances it met, and its looks at the test set."""

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import partial

from eax.config import Config
from eaxtune.report.blocks import Block, Chart, Warn
from eaxtune.report.folder import Folder
from eaxtune.report.plots import search
from eaxtune.report.tune_result import TEST
from eaxtune.search.trajectory import Trajectory


def trajectory_chart(
    name: str, title: str, searches: Mapping[str, Folder], tested: Mapping[str, float]
) -> list[Chart]:
    """PAR10 over tuning time; no chart before any search has a leader."""
    courses = {
        label: [(point.seconds, point.par10) for point in points]
        for label, folder in searches.items()
        if (points := Trajectory.read(folder.path).points)
    }
    if not courses:
        return []
    caption = (
        "The search's estimate for its leading configuration, on training instances. It is "
        "optimistic, and can rise when the leader meets more instances."
    )
    unit = next(iter(searches.values())).unit
    draw = partial(search.trajectories, searches=courses, tested=tested, unit=unit)
    return [Chart(name, title, caption, draw)]


def leader(folder: Folder) -> Config | None:
    """The search's last choice, or else the configuration that leads it."""
    if looks := folder.stored.get("looks"):
        return Config().replace(**looks[-1]["incumbent"])
    if choice := folder.stored.get("choice"):  # a search inside a study
        return Config().replace(**choice["config"])
    points = Trajectory.read(folder.path).points
    return points[-1].config if points else None


def training_runs(folder: Folder, config: Config | None) -> list[tuple[int, int]]:
    """For each training instance: the runs of all configurations, and those of `config`."""
    runs = [run for run in folder.runs if run.phase != TEST]
    every = Counter(run.instance_hash for run in runs)
    own = Counter(run.instance_hash for run in runs if config and run.config.id == config.id)
    train = (row["hash"] for row in folder.instances if row["split"] == "train")
    return [(every[key], own[key]) for key in train]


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
        f"The test set has been looked at {looks} times, once for each extension of the search. "
        "The interval does not allow for that, so it overstates the evidence."
    )
