"""A sweep's result: the cost as a curve over one parameter. See docs/paper.md."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from eax.parameters import Value
from eaxtune.experiment.paired import PairedRuns
from eaxtune.experiment.records import Records
from eaxtune.optima.findings import Finding
from eaxtune.paper.sweep_plan import SweepPlan
from eaxtune.scoring.fields import effect_fields
from eaxtune.store.jsontext import plain
from eaxtune.store.state import StoredInstance, SweepState

PHASE = "sweep"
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
    objective: str
    curves: pd.DataFrame
    """A row for each group, variant and value, with 95% intervals."""
    scatter: pd.DataFrame | None
    """Each instance's cost with vanilla and ratio-based, in the paper's experiment."""
    advice: str = ""
    """Whether the best point should replace `auto`, or the first configuration that was named."""

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        scatter = [] if self.scatter is None else self.scatter.to_dict("records")
        return plain(vars(self) | {"curves": self.curves.to_dict("records"), "scatter": scatter})


def read_sweep(records: Records[SweepState]) -> Sweep | None:
    """What a folder has measured so far, if anything: the seeds that every point has met."""
    state = records.state
    if state.sweep is None:
        return None
    plan, seeds = SweepPlan.restored(state.sweep, records.solver), state.sweep.seeds
    runs = PairedRuns.read(records, plan.configs, PHASE, seeds)
    met = {run.instance_hash for run in runs.of(plan.default.config)}
    rows = [row for row in state.instances if row.hash in met]
    if not rows:
        return None
    return Sweep(
        out=records.path,
        finished=len(runs) == len(state.instances) * seeds,
        parameter=state.parameter,
        values=plan.values,
        instances=len(rows),
        seeds=seeds,
        cutoff=records.cutoff,
        clock=state.clock,
        target_findings=state.target_findings,
        objective=state.scored_by,
        curves=pd.DataFrame(_curves(records, plan, rows, runs)),
        scatter=_scatter(records, plan, rows, runs),
    )


def _curves(
    records: Records[SweepState], plan: SweepPlan, rows: Sequence[StoredInstance], runs: PairedRuns
) -> Iterator[dict[str, Any]]:
    objective = records.objective
    cost, effect = objective.cost_key, objective.effect_key
    for label in sorted({row.label for row in rows}):
        group = runs.on(row.hash for row in rows if row.label == label)
        for point in plan.points:
            found = group.compare(plan.default.config, point.config)
            own, fields = found.candidate, effect_fields(found)
            low, high = own.cost_interval or _NO_INTERVAL
            least, most = fields[f"{effect}_ci"] or _NO_INTERVAL
            yield {
                "group": label,
                "variant": point.variant,
                "parameter": records.state.parameter,
                "value": point.value,
                "config_id": point.config.id,
                "default": point == plan.default,
                cost: own.cost,
                f"{cost}_low": low,
                f"{cost}_high": high,
                "solved": own.solved,
                "crashed": own.crashed,
                "runs": len(own.runs),
                effect: fields[effect],
                f"{effect}_low": least,
                f"{effect}_high": most,
                "rests_on_timeouts": fields["rests_on_timeouts"],
            }


def _scatter(
    records: Records[SweepState], plan: SweepPlan, rows: Sequence[StoredInstance], runs: PairedRuns
) -> pd.DataFrame | None:
    if plan.ratio_based is None:
        return None
    table = pd.DataFrame({"group": row.label, "instance": row.name} for row in rows)
    for name, point in (("vanilla", plan.default), ("ratio_based", plan.ratio_based)):
        own = runs.of(point.config)
        costs = runs.performance(point.config).costs
        misses = Counter(run.instance_hash for run in own if run.missed)
        table[name] = [costs[row.hash] for row in rows]
        table[f"{name}_timeouts"] = [misses[row.hash] for row in rows]
    return table
