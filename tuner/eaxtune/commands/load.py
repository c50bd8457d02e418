"""`eaxtune.load`: a run folder as tables, finished or not, wherever it has been moved."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from eax.errors import InputError
from eax.formats.paths import user_path
from eaxtune.experiment.features import read_features
from eaxtune.experiment.records import Records, read_summary
from eaxtune.optima.findings import goal
from eaxtune.report.tune_result import TuneResult, tune_result
from eaxtune.scoring.objective import OBJECTIVES
from eaxtune.search.loop import SEARCH
from eaxtune.search.trajectory import Trajectory
from eaxtune.solvers.solver import Solver
from eaxtune.store.record import Run
from eaxtune.store.state import SpaceState, State, TuneState
from eaxtune.store.tables import column_of

if TYPE_CHECKING:
    from smac.runhistory import RunHistory


@dataclass(frozen=True, kw_only=True, eq=False)
class Results:
    """Everything in a run folder. See docs/python.md for the columns."""

    path: Path
    scenario: dict[str, Any] = field(repr=False)
    """What scenario.toml holds."""
    summary: dict[str, Any] | None = field(repr=False)
    """What `--json` printed; None while the run is unfinished."""
    tuning: TuneResult | None = field(repr=False)
    """The validated result, in a folder of `tune`."""
    runs: pd.DataFrame = field(repr=False)
    """One row a run. A study has those of its searches too, with their folder as `search`."""
    configs: pd.DataFrame = field(repr=False)
    """One row a configuration, by id: its parameters and its number of runs."""
    summaries: pd.DataFrame = field(repr=False)
    """One row for each phase and configuration, with the mean cost of its uncapped runs."""
    instances: pd.DataFrame = field(repr=False)
    """One row an instance, with its class, side and target."""
    features: pd.DataFrame = field(repr=False)
    """One row an instance, by hash, in a folder of `tune` or `study`."""
    trajectory: pd.DataFrame = field(repr=False)
    """The incumbent over the time of the search."""

    @cached_property
    def runhistory(self) -> "RunHistory":
        """The search's runs, as SMAC holds them. In a study, load one of its `searches/`."""
        from eaxtune.scenario.space import restore_space
        from eaxtune.search.run_history import run_history

        records = Records.read(self.path)
        state, solver = records.state, records.solver
        if not isinstance(state, SpaceState) or records.command == "study":
            raise InputError(
                f"{self.path} is a folder of {records.command}. Only one of tune, or one under a "
                "study's searches/, has a run history."
            )
        stored = state.space_name, state.space, state.space_rules
        space = restore_space(*stored, solver.configuration(state.baseline), solver)
        return run_history(records.phase(SEARCH), space, OBJECTIVES[state.scored_by], state.cutoff)

    def write_deepcave(self, folder: str | PathLike[str]) -> None:
        """Write the search as a run that DeepCAVE opens."""
        from eaxtune.search.run_history import write_for_deepcave

        write_for_deepcave(self.runhistory, Path(folder).expanduser())

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """Each list of rows in `summary` by its key, such as a study's `cells` and `ablation`."""
        return {
            key: pd.DataFrame(rows)
            for key, rows in (self.summary or {}).items()
            if isinstance(rows, list) and all(isinstance(row, dict) for row in rows)
        }

    def rescored(self, *, cutoff: float | None = None, gap: float = 0.0) -> pd.DataFrame:
        """The folder's own timed runs at a shorter `cutoff`, or with targets looser by `gap`."""
        longest = self.scenario.get("cutoff", math.inf)
        if cutoff is not None and not 0 < cutoff <= longest:
            raise InputError(f"cutoff must be above 0 and at most {longest:g}, not {cutoff!r}.")
        if not 0 <= gap < 1:
            raise InputError(f"gap must be a share below 1, like 0.001, not {gap!r}.")
        records = Records.read(self.path)
        runs = [
            run.rescored(cutoff=min(run.cutoff, cutoff or math.inf), target=goal(run.target, gap))
            for run in records.current
            if run.cutoff is not None and run.target is not None
        ]
        return _runs(replace(records, runs=runs)).assign(superseded=False)


def load(folder: str | PathLike[str]) -> Results:
    """Read a run folder. It needs no instance files, and another process may be using it."""
    records = Records.read(user_path(folder))
    searches = [search for own in records.searches().values() for search in own]
    tuning = tune_result(tuned) if (tuned := records.of(TuneState)) else None
    table = _runs(records)
    if records.searches():
        table = _with_searches(records, table, searches)
    points = Trajectory.read(records.path, records.solver).points
    return Results(
        path=records.path,
        scenario=records.state.to_dict(),
        summary=tuning.to_dict() if tuning else read_summary(records.path),
        tuning=tuning,
        runs=table,
        configs=_configs(
            [run for each in (records, *searches) for run in each.runs], records.solver
        ),
        summaries=_summaries(table, records.objective.cost_key),
        instances=_instances(records.state),
        features=read_features(records.path),
        trajectory=pd.DataFrame(
            [(point.seconds, point.runs, point.config.id, point.par10) for point in points],
            columns=["seconds", "runs", "config_id", records.objective.cost_key],
        ),
    )


def _runs(records: Records) -> pd.DataFrame:
    objective = records.objective
    costs = [
        math.nan if run.status == "capped" else objective.published(records.cost(run))
        for run in records.runs
    ]
    return records.runs_table().assign(**{objective.cost_key: pd.Series(costs, dtype=float)})


def _with_searches(study: Records, own: pd.DataFrame, searches: Sequence[Records]) -> pd.DataFrame:
    tables = [own.assign(search="")]
    for search in searches:
        tables.append(_runs(search).assign(search=search.path.relative_to(study.path).as_posix()))
    return pd.concat([table for table in tables if len(table)] or tables[:1], ignore_index=True)


def _configs(runs: list[Run], solver: Solver) -> pd.DataFrame:
    first = {run.config.id: run.config for run in reversed(runs)}
    counts = Counter(run.config.id for run in runs)
    rows = [first[key].to_dict() for key in counts]
    index = pd.Index(list(counts), name="config_id")
    table = pd.DataFrame(rows, index, columns=list(solver.parameters)).rename(columns=column_of)
    return table.assign(runs=list(counts.values()))


def _summaries(runs: pd.DataFrame, cost: str) -> pd.DataFrame:
    current = runs[~runs["superseded"]]
    counts = {name: current["status"] == name for name in ("solved", "capped", "crashed")}
    return (
        current.assign(**counts)
        .groupby(["phase", "config_id"], sort=False)
        .agg(
            runs=("status", "size"),
            instances=("instance_hash", "nunique"),
            solved=("solved", "sum"),
            capped=("capped", "sum"),
            crashed=("crashed", "sum"),
            **{cost: (cost, "mean")},
        )
        .reset_index()
    )


def _instances(state: State) -> pd.DataFrame:
    targets = {row.hash: {"target": row.length, "target_kind": row.kind} for row in state.targets}
    return pd.DataFrame(
        [row.model_dump() | targets.get(row.hash, {}) for row in state.instances],
        columns=["name", "hash", "label", "cities", "split", "target", "target_kind"],
    )
