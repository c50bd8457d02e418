"""`eaxtune.sweep`: PAR10 as a curve over one parameter. See docs/paper.md."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, product
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from eax.config import Value
from eaxtune.instances.group import by_class
from eaxtune.instances.member import Member
from eaxtune.runs.progress import Progress
from eaxtune.runs.record import Run
from eaxtune.runs.statistics import speedup
from eaxtune.runs.tables import write_csv
from eaxtune.studies.sweep_plan import OFFSPRING, Plan, plan_sweep
from eaxtune.tuning.bench import Job
from eaxtune.tuning.compare import Named
from eaxtune.tuning.comparison import par10_by_instance, run_seed
from eaxtune.tuning.experiment import Experiment
from eaxtune.tuning.groups import Group
from eaxtune.tuning.jsontext import plain
from eaxtune.tuning.scenario import Scenario, as_scenario
from eaxtune.tuning.settings import whole
from eaxtune.tuning.target_book import Finding

_Runs = dict[tuple[str, str], list[Run]]
"""By configuration id and instance hash."""
_NO_INTERVAL = (float("nan"), float("nan"))


@dataclass(frozen=True, kw_only=True, eq=False)
class Sweep:
    """The result of `sweep`."""

    out: Path
    parameter: str
    values: list[Value]
    instances: int
    seeds: int
    cutoff: float
    clock: str
    target_findings: list[Finding]
    curves: pd.DataFrame
    """A row for each group, variant and value, with 95% intervals."""
    scatter: pd.DataFrame | None
    """Each instance's PAR10 with vanilla and ratio-based, in the paper's experiment."""

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        scatter = [] if self.scatter is None else self.scatter.to_dict("records")
        return plain(vars(self) | {"curves": self.curves.to_dict("records"), "scatter": scatter})


def sweep(
    group: Group | Scenario,
    parameter: str = OFFSPRING,
    values: Sequence[Value] | None = None,
    *,
    configs: Sequence[Named] | Mapping[str, Named] | None = None,
    changes: Mapping[str, object] | None = None,
    seeds: int = 3,
    out: str | PathLike[str] | None = None,
    jobs: int | None = None,
    scheduler: Any = None,
    progress: Progress | None = None,
    **settings: Any,
) -> Sweep:
    """Measure each of `configs` at each value; by default, the paper's variants over offspring.

    `changes` apply to every configuration. Other keywords, such as `cutoff`, are the settings of
    docs/scenarios.md. The same call again resumes, and more values or seeds add to the folder.
    """
    plan = plan_sweep(parameter, values, configs, changes or {})
    seeds = whole(1, 10_000)(seeds, "seeds")
    scenario = as_scenario(group, **settings)
    pinned = {"parameter": parameter}
    with Experiment(
        scenario, "sweep", out, pinned=pinned, jobs=jobs, scheduler=scheduler, progress=progress
    ) as experiment:
        members = scenario.members
        experiment.targets.require(members)
        distinct = {point.config.id: point.config for point in plan.points}
        work = [
            Job(config, member, run_seed("sweep", scenario.settings.seed, member.hash, lap))
            for lap, member, config in product(range(seeds), members, distinct.values())
        ]
        runs: _Runs = defaultdict(list)
        for run in experiment.run(work, "sweep", "Sweeping"):
            runs[run.config.id, run.instance_hash].append(run)
        result = Sweep(
            out=experiment.path,
            parameter=parameter,
            values=plan.values,
            instances=len(members),
            seeds=seeds,
            cutoff=experiment.cutoff,
            clock=scenario.settings.clock,
            target_findings=experiment.targets.findings,
            curves=pd.DataFrame(_curves(parameter, plan, members, runs)),
            scatter=_scatter(plan, members, runs),
        )
        write_csv(result.out / "curves.csv", result.curves)
        if result.scatter is None:
            (result.out / "scatter.csv").unlink(missing_ok=True)
        else:
            write_csv(result.out / "scatter.csv", result.scatter)
        experiment.write_results(result.to_dict())
    return result


def _curves(
    parameter: str, plan: Plan, members: Sequence[Member], runs: _Runs
) -> Iterator[dict[str, Any]]:
    for label, group in by_class(members).items():
        default = [_par10(runs[plan.default.config.id, member.hash]) for member in group]
        for point in plan.points:
            own = [runs[point.config.id, member.hash] for member in group]
            costs = list(map(_par10, own))
            mean = speedup(costs, [1.0] * len(costs))  # a ratio to 1 is the mean, with its interval
            gain = speedup(default, costs)
            low, high = mean.interval or _NO_INTERVAL
            least, most = gain.interval or _NO_INTERVAL
            yield {
                "group": label,
                "variant": point.variant,
                "parameter": parameter,
                "value": point.value,
                "config_id": point.config.id,
                "default": point == plan.default,
                "par10": mean.ratio,
                "par10_low": low,
                "par10_high": high,
                "solved": sum(run.solved for run in chain(*own)),
                "crashed": sum(run.status == "crashed" for run in chain(*own)),
                "runs": sum(map(len, own)),
                "speedup": gain.ratio,
                "speedup_low": least,
                "speedup_high": most,
            }


def _scatter(plan: Plan, members: Sequence[Member], runs: _Runs) -> pd.DataFrame | None:
    if plan.ratio_based is None:
        return None
    table = pd.DataFrame({"group": member.label, "instance": member.name} for member in members)
    for name, point in (("vanilla", plan.default), ("ratio_based", plan.ratio_based)):
        own = [runs[point.config.id, member.hash] for member in members]
        table[name] = list(map(_par10, own))
        table[f"{name}_timeouts"] = [sum(not run.solved for run in each) for each in own]
    return table


def _par10(runs: Sequence[Run]) -> float:
    return par10_by_instance(runs)[runs[0].instance_hash]
