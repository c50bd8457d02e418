"""Journalled results of functions other than the solver, such as a census of AB-cycles."""

import json
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

from eaxtune.runs.runner import Runner
from eaxtune.store.journal import Journal, read_journal
from eaxtune.workers.feeding import Batch, Started, feed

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

        def start(key: str) -> Started[None]:
            runner.pool.start(runner.progress)
            future = runner.pool.submit(function, *calls[key])
            return Started(future, lambda: _append(journal, key, future.result()))

        missing = [key for key in calls if key not in journal.entries]
        feed(runner.pool, Batch(missing, len(calls), partial(runner.progress, task)), start)
        return {key: journal.entries[key] for key in calls}


def store_results(runner: Runner, results: Mapping[str, Any]) -> None:
    """Journal results that need no worker."""
    with Journal(runner.folder.path / RESULTS, _decode) as journal:
        for key, result in results.items():
            _append(journal, key, result)


def _append(journal: Journal[str, Any], key: str, result: Any) -> None:
    value = json.loads(json.dumps(result))
    journal.append(key, value, {"key": key, "value": value})


def read_results(folder: str | PathLike[str]) -> dict[str, Any]:
    """A run folder's results so far, by key. Needs no lock."""
    return read_journal(Path(folder) / RESULTS, _decode)


def _decode(line: dict[str, Any]) -> tuple[str, Any]:
    if not isinstance(line.get("key"), str) or "value" not in line:
        raise ValueError("it lacks its key or its value")
    return line["key"], line["value"]
