"""Runs as a pandas table, and tables as CSV that is safe to open in a spreadsheet."""

import csv
from collections.abc import Iterable
from os import PathLike

import pandas as pd

from eaxtune.solvers.solver import Solver
from eaxtune.store.record import Run
from eaxtune.store.storage import write_atomically

_COLUMNS = (
    *("phase", "instance", "label", "cities", "seed", "cutoff", "capped", "target", "clock"),
    *("status", "time", "length", "cpu_seconds", "wall_seconds", "work", "generations"),
    *("restarts", "host", "cpu_model", "instance_hash", "search_version", "error", "threads"),
)
_ADDED_COLUMNS = ("config_id", "superseded", "search", "runs", "par10", "excess")
_FORMULA_STARTS = ("=", "+", "-", "@")


def runs_table(runs: Iterable[Run], solver: Solver) -> pd.DataFrame:
    """One row a run: `config_id`, the run's fields without trace and tour, then the parameters."""
    parameters = list(solver.parameters)
    rows = [
        (run.config.id, *(getattr(run, key) for key in _COLUMNS), *map(run.values.get, parameters))
        for run in runs
    ]
    table = pd.DataFrame(rows, columns=["config_id", *_COLUMNS, *map(column_of, parameters)])
    return table.astype({"cutoff": float, "target": float, "length": float})


def column_of(parameter: str) -> str:
    """A program's parameter may have the name of another column."""
    return f"parameter_{parameter}" if parameter in (*_COLUMNS, *_ADDED_COLUMNS) else parameter


def write_csv(path: str | PathLike[str], table: pd.DataFrame) -> None:
    """Write atomically, without the index. Text that looks like a formula gets a leading `'`."""
    safe = table.rename(columns=_as_text)
    for position, dtype in enumerate(table.dtypes):
        if not pd.api.types.is_numeric_dtype(dtype):
            safe.isetitem(position, table.iloc[:, position].astype(object).map(_as_text).array)
    # Quoting all text keeps "a;=1" in one cell where the separator is a semicolon.
    text = safe.to_csv(index=False, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
    write_atomically(path, text)


def _as_text(cell: object) -> object:
    if isinstance(cell, str) and cell.lstrip().startswith(_FORMULA_STARTS):
        return f"'{cell}"
    return cell
