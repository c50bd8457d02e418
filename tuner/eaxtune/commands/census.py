"""`eaxtune.census`."""

from functools import partial
from os import PathLike
from typing import Any

from eax import ratio_table
from eaxtune.commands import finished
from eaxtune.commands.reporting import try_to_report
from eaxtune.experiment.experiment import Experiment, Resources
from eaxtune.experiment.invocation import noting_call
from eaxtune.paper.census import Census, read_census, take_census
from eaxtune.scenario.checks import whole
from eaxtune.scenario.groups import Group
from eaxtune.scenario.scenario import Scenario, as_scenario
from eaxtune.solvers.solver import ConfigSource
from eaxtune.store.state import CensusState
from eaxtune.store.tables import write_csv
from eaxtune.workers.progress import ProgressCallback


@noting_call
def census(
    group: Group | Scenario,
    *,
    config: ConfigSource = "vanilla",
    seeds: int = 3,
    out: str | PathLike[str] | None = None,
    jobs: int | None = None,
    scheduler: Any = None,
    progress: ProgressCallback | None = None,
    **settings: Any,
) -> Census:
    """Count the stage-I children of `seeds` runs on each instance, by (portals, subtours).

    Other keywords, such as `cutoff`, are the settings of docs/scenarios.md. The same call again
    resumes.
    """
    seeds, scenario = whole(1, 10_000)(seeds, "seeds"), as_scenario(group, **settings)
    experiment = Experiment(
        scenario,
        CensusState,
        out,
        Resources(jobs, scheduler, progress),
        pinned={"config": scenario.settings.solver.load(config).changes()},
    )
    if earlier := experiment.finished_earlier(partial(finished.census, seeds)):
        return earlier
    with experiment:
        take_census(experiment, experiment.solver.load(config), seeds)
        result = read_census(experiment.records())
        assert result is not None
        repaired = result.types.query("subtours > 1 and selected > 0")
        write_csv(result.out / ratio_table.FILE_NAME, repaired[list(ratio_table.COLUMNS)])
        write_csv(result.out / "types.csv", result.groups)
        write_csv(result.out / "timing.csv", result.timing)
        experiment.write_results(result.to_dict())
    try_to_report(experiment.records())
    return result
