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
from eaxtune.commands.compare import Named
from eaxtune.experiment.bench import Job
from eaxtune.experiment.comparison import par10_by_instance, run_seed
from eaxtune.experiment.experiment import Experiment
from eaxtune.experiment.target_book import Finding, current_runs
from eaxtune.paper.sweep_plan import OFFSPRING, Plan, plan_sweep
from eaxtune.runs.folder import read_runs, read_scenario
from eaxtune.runs.jsontext import plain
from eaxtune.runs.progress import Progress
from eaxtune.runs.record import Run
from eaxtune.runs.tables import write_csv
from eaxtune.scenario.groups import Group
from eaxtune.scenario.scenario import Scenario, as_scenario
from eaxtune.scenario.settings import whole
from eaxtune.scoring.statistics import speedup

_Runs = dict[tuple[str, str], list[Run]]
"""By configuration id and instance hash."""
_Rows = Sequence[Mapping[str, Any]]
"""Instances, as scenario.toml lists them."""
_PHASE = "sweep"
_NO_INTERVAL = (float("nan"), float("nan"))


@dataclass(frozen=True, kw_only=True, eq=False)
class Sweep:
    """The result of `sweep`."""

    out: Path
    finished: bool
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
        experiment.note(sweep=plan.to_dict() | {"seeds": seeds})
        work = [
            Job(config, member, run_seed(_PHASE, scenario.settings.seed, member.hash, lap))
            for lap, member, config in product(range(seeds), scenario.members, plan.configs)
        ]
        experiment.run(work, _PHASE, "Sweeping")
        result = read_sweep(experiment.path)
        assert result is not None
        write_csv(result.out / "curves.csv", result.curves)
        if result.scatter is None:
            (result.out / "scatter.csv").unlink(missing_ok=True)
        else:
            write_csv(result.out / "scatter.csv", result.scatter)
        experiment.write_results(result.to_dict())
    return result


def read_sweep(folder: str | PathLike[str]) -> Sweep | None:
    """What a folder has measured so far, if anything. Needs neither its lock nor the instances."""
    stored = read_scenario(folder)
    if "sweep" not in stored:
        return None
    plan, seeds = Plan.from_dict(stored["sweep"]), stored["sweep"]["seeds"]
    runs = _complete_laps(folder, stored, plan)
    rows = [row for row in stored["instances"] if (plan.default.config.id, row["hash"]) in runs]
    if not rows:
        return None
    return Sweep(
        out=Path(folder),
        finished=sum(map(len, runs.values()))
        == len(stored["instances"]) * len(plan.configs) * seeds,
        parameter=stored["parameter"],
        values=plan.values,
        instances=len(rows),
        seeds=seeds,
        cutoff=stored["cutoff"],
        clock=stored["clock"],
        target_findings=[Finding(**row) for row in stored["target_findings"]],
        curves=pd.DataFrame(_curves(stored["parameter"], plan, rows, runs)),
        scatter=_scatter(plan, rows, runs),
    )


def _complete_laps(folder: str | PathLike[str], stored: Mapping[str, Any], plan: Plan) -> _Runs:
    """The runs against the targets in force, on the seeds that every point has met."""
    instances = [row["hash"] for row in stored["instances"]]
    made = {
        (run.config.id, run.instance_hash, run.seed): run
        for run in current_runs(stored, read_runs(folder))
        if run.phase == _PHASE
    }
    runs: _Runs = defaultdict(list)
    ids = [config.id for config in plan.configs]
    for instance, lap in product(instances, range(stored["sweep"]["seeds"])):
        seed = run_seed(_PHASE, stored["seed"], instance, lap)
        if all((config, instance, seed) in made for config in ids):
            for config in ids:
                runs[config, instance].append(made[config, instance, seed])
    return runs


def _curves(parameter: str, plan: Plan, rows: _Rows, runs: _Runs) -> Iterator[dict[str, Any]]:
    for label in sorted({row["label"] for row in rows}):
        group = [row["hash"] for row in rows if row["label"] == label]
        default = [_par10(runs[plan.default.config.id, instance]) for instance in group]
        for point in plan.points:
            own = [runs[point.config.id, instance] for instance in group]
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


def _scatter(plan: Plan, rows: _Rows, runs: _Runs) -> pd.DataFrame | None:
    if plan.ratio_based is None:
        return None
    table = pd.DataFrame({"group": row["label"], "instance": row["name"]} for row in rows)
    for name, point in (("vanilla", plan.default), ("ratio_based", plan.ratio_based)):
        own = [runs[point.config.id, row["hash"]] for row in rows]
        table[name] = list(map(_par10, own))
        table[f"{name}_timeouts"] = [sum(not run.solved for run in each) for each in own]
    return table


def _par10(runs: Sequence[Run]) -> float:
    return par10_by_instance(runs)[runs[0].instance_hash]
