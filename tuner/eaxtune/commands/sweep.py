"""`eaxtune.sweep`."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from os import PathLike
from typing import Any

from eax.parameters import Value
from eaxtune.commands import finished
from eaxtune.commands.reporting import try_to_report
from eaxtune.experiment.experiment import Experiment, Resources
from eaxtune.experiment.invocation import noting_call
from eaxtune.experiment.paired import all_pairings, run_paired
from eaxtune.paper.sweep import PHASE, Sweep, read_sweep
from eaxtune.paper.sweep_plan import OFFSPRING, plan_sweep
from eaxtune.report.sweep_advice import sweep_advice
from eaxtune.scenario.checks import whole
from eaxtune.scenario.groups import Group
from eaxtune.scenario.scenario import Scenario, as_scenario
from eaxtune.solvers.solver import ConfigSource
from eaxtune.store.state import SweepState
from eaxtune.store.tables import write_csv
from eaxtune.workers.progress import ProgressCallback


@noting_call
def sweep(
    group: Group | Scenario,
    parameter: str = OFFSPRING,
    values: Sequence[Value] | None = None,
    *,
    configs: Sequence[ConfigSource] | Mapping[str, ConfigSource] | None = None,
    changes: Mapping[str, object] | None = None,
    seeds: int = 3,
    out: str | PathLike[str] | None = None,
    jobs: int | None = None,
    scheduler: Any = None,
    progress: ProgressCallback | None = None,
    **settings: Any,
) -> Sweep:
    """Measure each of `configs` at each value; by default, the paper's variants over offspring.

    `changes` apply to every configuration. Other keywords, such as `cutoff`, are the settings of
    docs/scenarios.md. The same call again resumes, and more values or seeds add to the folder.
    """
    seeds, scenario = whole(1, 10_000)(seeds, "seeds"), as_scenario(group, **settings)
    plan = plan_sweep(parameter, values, configs, changes or {}, scenario.settings.solver)
    experiment = Experiment(
        scenario,
        SweepState,
        out,
        Resources(jobs, scheduler, progress),
        pinned={"parameter": parameter},
    )
    if earlier := experiment.finished_earlier(partial(finished.sweep, plan.stored(seeds))):
        return earlier
    with experiment:
        experiment.note(sweep=plan.stored(seeds))
        experiment.settle_cutoff()
        pairings = all_pairings(experiment.scenario.members, seeds, PHASE, scenario.settings.seed)
        run_paired(experiment, [(plan.configs, pairings)], PHASE, "Sweeping")
        result = read_sweep(experiment.records())
        assert result is not None
        result = replace(result, advice=sweep_advice(experiment.records(), result)[1])
        write_csv(result.out / "curves.csv", result.curves)
        if result.scatter is None:
            (result.out / "scatter.csv").unlink(missing_ok=True)
        else:
            write_csv(result.out / "scatter.csv", result.scatter)
        experiment.write_results(result.to_dict())
    try_to_report(experiment.records())
    return result
