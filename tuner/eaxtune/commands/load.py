"""`eaxtune.load`: a run folder as tables, finished or not, wherever it has been moved."""

import json
import math
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from eax.config import Config
from eax.errors import InputError
from eax.formats.paths import user_path
from eaxtune.experiment.experiment import SUMMARY
from eaxtune.experiment.target_book import current_runs, goal
from eaxtune.report.tune_result import TuneResult, tune_result
from eaxtune.runs.folder import SCENARIO, read_runs, read_scenario
from eaxtune.runs.record import Run
from eaxtune.runs.tables import runs_table
from eaxtune.scoring.statistics import penalised
from eaxtune.search.trajectory import Trajectory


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
    """One row for each phase and configuration, with PAR10 over its uncapped runs."""
    instances: pd.DataFrame = field(repr=False)
    """One row an instance, with its class, side and target."""
    trajectory: pd.DataFrame = field(repr=False)
    """The incumbent over the time of the search."""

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
        runs = [
            run.rescored(cutoff=min(run.cutoff, cutoff or math.inf), target=goal(run.target, gap))
            for run in current_runs(self.scenario, read_runs(self.path))
            if run.cutoff is not None and run.target is not None
        ]
        return _runs({}, runs)


def load(folder: str | PathLike[str]) -> Results:
    """Read a run folder. It needs no instance files, and another process may be using it."""
    path = user_path(folder)
    stored, runs = read_scenario(path), read_runs(path)
    tuning = tune_result(path, stored, runs) if stored.get("command") == "tune" else None
    table = _runs(stored, runs)
    if "search_folders" in stored:
        table = _with_searches(path, stored, table)
    parameters = list(Config().to_dict())
    by_config = table.groupby("config_id", sort=False)
    return Results(
        path=path,
        scenario=stored,
        summary=tuning.to_dict() if tuning else read_summary(path),
        tuning=tuning,
        runs=table,
        configs=by_config[parameters].first().assign(runs=by_config.size()),
        summaries=_summaries(table),
        instances=_instances(stored),
        trajectory=pd.DataFrame(
            [(p.seconds, p.runs, p.config.id, p.par10) for p in Trajectory.read(path).points],
            columns=["seconds", "runs", "config_id", "par10"],
        ),
    )


def _runs(stored: dict[str, Any], runs: list[Run]) -> pd.DataFrame:
    table = runs_table(runs)
    current = {id(run) for run in (current_runs(stored, runs) if "targets" in stored else runs)}
    table["superseded"] = pd.Series([id(run) not in current for run in runs], dtype=bool)
    costs = penalised(table["time"], table["status"] == "solved", table["cutoff"])
    table["par10"] = pd.Series(costs).where(table["status"] != "capped")
    return table


def _with_searches(study: Path, stored: dict[str, Any], own: pd.DataFrame) -> pd.DataFrame:
    tables = [own.assign(search="")]
    for name in (name for names in stored["search_folders"].values() for name in names):
        if (study / name / SCENARIO).exists():
            runs = _runs(read_scenario(study / name), read_runs(study / name))
            tables.append(runs.assign(search=name))
    return pd.concat([table for table in tables if len(table)] or tables[:1], ignore_index=True)


def _summaries(runs: pd.DataFrame) -> pd.DataFrame:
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
            par10=("par10", "mean"),
        )
        .reset_index()
    )


def _instances(stored: dict[str, Any]) -> pd.DataFrame:
    targets = {
        row["hash"]: {"target": row["length"], "target_kind": row["kind"]}
        for row in stored.get("targets", [])
    }
    return pd.DataFrame(
        [row | targets.get(row["hash"], {}) for row in stored.get("instances", [])],
        columns=["name", "hash", "label", "cities", "split", "target", "target_kind"],
    )


def read_summary(folder: Path) -> dict[str, Any] | None:
    """The file is derived, so a missing or damaged one only means that there is none."""
    try:
        return dict(json.loads((folder / SUMMARY).read_bytes()))
    except (OSError, ValueError, TypeError):
        return None
