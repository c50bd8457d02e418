"""Journalled results of functions other than the solver, such as a census of AB-cycles."""

import json
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from os import PathLike
from pathlib import Path
from typing import Any

from eaxtune.runs.journal import Journal, read_journal
from eaxtune.runs.runner import Runner

RESULTS = "results.jsonl"


def journalled_map(
    runner: Runner,
    function: Callable[..., Any],
    calls: Mapping[str, Sequence[Any]],
    task: str = "Running",
) -> dict[str, Any]:
    """`function(instance, *args)` for each `key: (instance, *args)`, on the runner's pool.

    A key that the folder already holds is not computed again, so it has to name all that the
    result depends on. Results come back as JSON gives them, resumed or not.
    """
    with Journal(runner.folder.path / RESULTS, _decode) as journal:
        missing = [key for key in calls if key not in journal.entries]
        if missing:
            runner.pool.start(runner.progress)
        with closing(runner.pool.unordered(function, (calls[key] for key in missing))) as finished:
            for done, (position, result) in enumerate(finished, len(calls) - len(missing) + 1):
                key, value = missing[position], json.loads(json.dumps(result))
                journal.append(key, value, {"key": key, "value": value})
                runner.progress(task, done, len(calls))
        return {key: journal.entries[key] for key in calls}


def read_results(folder: str | PathLike[str]) -> dict[str, Any]:
    """A run folder's results so far, by key. Needs no lock."""
    return read_journal(Path(folder) / RESULTS, _decode)


def _decode(line: dict[str, Any]) -> tuple[str, Any]:
    if not isinstance(line.get("key"), str) or "value" not in line:
        raise ValueError("it lacks its key or its value")
    return line["key"], line["value"]
