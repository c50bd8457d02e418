"""Many instances at once, on all cores."""

import warnings
from collections.abc import Iterable, Mapping
from dataclasses import replace
from numbers import Integral
from operator import length_hint
from os import PathLike
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from eax.config import Config
from eax.errors import InputError, InputWarning
from eax.formats import read
from eax.formats.arrays import instance_of_array
from eax.problem.frames import is_frame
from eax.problem.instance import Instance
from eax.result import Result
from eax.selector import Selector, load_selector
from eax.solve import solve

_SECONDS_A_CITY = 2e-4
_WORKERS_START = 2.0
"""Seconds. A batch that should take less is solved in the calling process."""

Given = Instance | ArrayLike | str | PathLike[str]


def solve_many(
    instances: Iterable[Given],
    config: Config | Selector[Config] | str | PathLike[str] = "auto",
    *,
    jobs: int | None = None,
    metric: str | None = None,
    scale: float | None = None,
    **options: Any,
) -> list[Result | InputError]:
    """What `solve` gives for each instance with the same `options`, in order, on `jobs` cores.

    `instances` holds instances, paths, or arrays of points or distances, which take `metric` and
    `scale`. So it may be one array of shape (k, n, 2) or (k, n, n). An instance that is bad or has
    no tour stops no other: its place holds the error, and there is a warning.
    """
    from joblib import Parallel, cpu_count, delayed

    if jobs is not None and (not isinstance(jobs, Integral) or jobs < 1):
        raise InputError(f"jobs must be a whole number from 1 up, not {jobs!r}.")
    is_flat = isinstance(instances, np.ndarray) and instances.dtype != object and instances.ndim < 3
    if is_flat or is_frame(instances) or isinstance(instances, Instance | str | PathLike):
        raise InputError(
            "solve_many needs a list of instances, or an array of shape (k, n, 2) or (k, n, n)."
        )
    selector, given = load_selector(config), list(instances)
    jobs = jobs or max(cpu_count(only_physical_cores=True) // options.get("threads", 1), 1)
    calls = [
        (each, f"instance {i}", selector, metric, scale, options) for i, each in enumerate(given)
    ]
    if jobs == 1 or len(given) == 1 or _seconds(given, options) < _WORKERS_START:
        answers = [_solve_one(*call) for call in calls]
    else:
        parallel = Parallel(min(jobs, len(given)), max_nbytes=None)
        answers = parallel(delayed(_solve_one)(*call) for call in calls)
    for message in dict.fromkeys(message for _, said in answers for message in said):
        warnings.warn(message, InputWarning, stacklevel=2)
    results = [result for result, _ in answers]
    if len(results) > 1 and type(results[0]) is InputError and len(set(map(str, results))) == 1:
        raise results[0]  # the options are at fault, or all instances alike
    if failed := [i for i, result in enumerate(results) if isinstance(result, InputError)]:
        message = f"{len(failed)} of {len(results)} instances have no result."
        first = f"The first is number {failed[0]}: {results[failed[0]]}"
        warnings.warn(f"{message} {first}", InputWarning, stacklevel=2)
    return results


def _seconds(given: list[Given], options: Mapping[str, Any]) -> float:
    """A rough idea of the batch's time on one core. A file may be of any size."""
    open_ended = options.get("target") is not None or options.get("prove")
    if open_ended or any(isinstance(x, str | PathLike) for x in given):
        return np.inf
    sizes = (x.cities if isinstance(x, Instance) else length_hint(x) for x in given)
    return sum(options.get("cutoff") or size * _SECONDS_A_CITY for size in sizes)


def _solve_one(
    given: Any,
    name: str,
    selector: Selector[Config],
    metric: str | None,
    scale: float | None,
    options: Mapping[str, Any],
) -> tuple[Result | InputError, list[str]]:
    """The result or the error, and the warnings, which a worker cannot show."""
    with warnings.catch_warnings(record=True, action="always", category=InputWarning) as caught:
        try:
            result: Result | InputError = solve(
                _instance(given, name, metric, scale), selector, **options
            )
        except InputError as error:
            result = error
    if isinstance(result, Result) and result.stopped == "interrupt":
        raise KeyboardInterrupt
    return result, [str(each.message) for each in caught]


def _instance(given: Any, name: str, metric: str | None, scale: float | None) -> Instance:
    if isinstance(given, Instance):
        return given
    if isinstance(given, str | PathLike):
        return read(given, metric=metric, scale=scale)
    if is_frame(given):
        return Instance.from_points(given, metric, scale, name)
    try:
        array = np.asarray(given, float)
    except (TypeError, ValueError) as error:
        raise InputError(f"This is no array of points or distances: {error}") from None
    return replace(instance_of_array(array, metric, scale), name=name)
