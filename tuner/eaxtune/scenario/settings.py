"""A scenario's settings, defined and checked once for files, flags and Python."""

import math
from collections.abc import Mapping
from dataclasses import field
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field, PlainValidator, ValidationInfo
from pydantic.dataclasses import dataclass

from eax.errors import InputError, did_you_mean
from eax.formats.paths import user_path
from eax.result import Clock
from eax.solve import MAX_THREADS
from eaxtune.scenario.durations import to_seconds
from eaxtune.scenario.solver_file import outside_solver
from eaxtune.scenario.validation import KNOWN_KEYS_ONLY, Check, checked_by, keys_of, validated
from eaxtune.solvers.embedded import EMBEDDED
from eaxtune.solvers.solver import Configuration, Solver

FULL_SPACE = "full"
"""For a program, this name means its own space."""
SpaceSource = str | PathLike[str] | Mapping[str, Any]
"""A built-in space's name, a file, or a `ConfigurationSpace`, which is a mapping."""


def whole(low: int, high: int = 2**63 - 1) -> Check:
    """The check for a whole number in a range."""

    def check(value: Any, key: str) -> int:
        number = _number(value)
        if not (number.is_integer() and low <= number <= high):
            limits = f"of at least {low}" if number < low else f"from {low} to {high}"
            raise InputError(f"{key} must be a whole number {limits}, not {value!r}.")
        return value if isinstance(value, int) else int(number)

    return check


def _number(value: Any) -> float:
    if isinstance(value, Real | str) and not isinstance(value, bool):
        try:
            return float(value)
        except (ValueError, OverflowError):
            pass
    return math.nan


def _share(value: Any, key: str) -> float:
    percent = isinstance(value, str) and value.strip().endswith("%")
    number = _number(value.strip()[:-1]) / 100 if percent else _number(value)
    if not 0 <= number < 1:
        raise InputError(f"{key} must be a share below 1, like 0.001 or '0.1%', not {value!r}.")
    return round(number, 15)


def _test_share(value: Any, key: str) -> float:
    if _share(value, key) == 0:
        raise InputError(f"{key} must be above 0, or nothing is left to validate on.")
    return _share(value, key)


def _text(value: Any, key: str) -> str:
    if not isinstance(value, str | PathLike) or not str(value).strip():
        raise InputError(f"{key} must be a name or a path, not {value!r}.")
    return str(value)


def _positive(value: Any, key: str) -> float:
    if not 0 < _number(value) < math.inf:
        raise InputError(f"{key} must be a positive number, not {value!r}.")
    return _number(value)


def _switch(value: Any, key: str) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"{key} must be true or false, not {value!r}.")
    return value


def _one_of(*choices: str) -> Check:
    def check(value: Any, key: str) -> str:
        if value not in choices:
            raise InputError(f"{key} cannot be {value!r}. {did_you_mean(str(value), choices)}")
        return str(value)

    return check


def _space(value: Any, key: str) -> SpaceSource:
    if isinstance(value, str | PathLike):
        return _text(value, key)
    from ConfigSpace import ConfigurationSpace  # slow to import, and most commands need no space

    return value if isinstance(value, ConfigurationSpace) else _text(value, key)


def _solver(value: Any, info: ValidationInfo) -> Any:
    if _is_solver(value):
        return value
    space = info.data.get("space", FULL_SPACE)
    source = value if callable(value) else _text(value, "solver")
    return outside_solver(source, None if space == FULL_SPACE else space)


def _is_solver(value: Any) -> bool:
    return callable(getattr(value, "run", None)) and hasattr(value, "presets")


def _baseline(value: Any, info: ValidationInfo) -> Configuration:
    solver: Solver = info.data.get("solver", EMBEDDED)  # absent if it was refused
    if value is None:
        return solver.default
    if isinstance(value, Mapping):
        return solver.configuration(value)
    return solver.load(value if hasattr(value, "changes") else _text(value, "baseline"))


def _texts(value: Any, key: str) -> tuple[str, ...]:
    return tuple(
        _text(item, key) for item in (value if isinstance(value, list | tuple) else [value])
    )


def _path(value: Any, key: str) -> Path:
    return user_path(_text(value, key))


_Text = Annotated[str, checked_by(_text)]
_Switch = Annotated[bool, checked_by(_switch)]
_Seconds = Annotated[float, checked_by(to_seconds)]
Count = Annotated[int, checked_by(whole(1))]
Seed = Annotated[int, checked_by(whole(0))]


@dataclass(frozen=True, kw_only=True, config=KNOWN_KEYS_ONLY)
class Settings:
    """What docs/scenarios.md lists. None leaves the choice to the pilot or the run folder."""

    name: _Text | None = None
    exclude: Annotated[tuple[str, ...], checked_by(_texts)] = ()
    optima: Annotated[Path, checked_by(_path)] | None = None
    metric: _Text | None = None
    scale: Annotated[float, checked_by(_positive)] | None = None
    open: _Switch = False
    keep_targets: _Switch = False
    gap: Annotated[float, checked_by(_share)] = 0.0
    sample: Count | None = None
    seed: Seed = 0
    split_seed: Seed | None = None
    test_share: Annotated[float, checked_by(_test_share)] = 0.5
    clock: Annotated[Clock, checked_by(_one_of("cpu", "work"))] = "cpu"
    objective: Annotated[str, checked_by(_one_of("par10", "quality", "anytime"))] = "par10"
    cutoff: _Seconds | None = None
    budget: _Seconds | None = None
    max_runs: Count | None = None
    tuner: Annotated[str, checked_by(_one_of("smac", "random"))] | None = None
    start_from: Annotated[Path, checked_by(_path)] | None = None
    target_budget: _Seconds | None = None
    test_seeds: Annotated[int, checked_by(whole(1, 10_000))] | None = None
    threads: Annotated[int, checked_by(whole(1, MAX_THREADS))] = 1
    space: Annotated[SpaceSource, checked_by(_space)] = FULL_SPACE
    solver: Annotated[Solver, PlainValidator(_solver)] = EMBEDDED
    """A function gets its parameters from `space`, so it comes after that."""
    baseline: Annotated[Configuration, PlainValidator(_baseline)] = Field(
        default=None, validate_default=True, kw_only=True
    )
    """Read by `solver`, so it comes after it."""
    baseline_source: str | None = field(default=None, metadata={"derived": True})
    """The preset or file that the user named as the baseline; empty if it came as values."""


KEYS = keys_of(Settings)


def split_seed(settings: Settings) -> int:
    """The seed of the sample and the split."""
    return settings.seed if settings.split_seed is None else settings.split_seed


def overridden(settings: Settings, values: Mapping[str, Any]) -> Settings:
    """`settings` with `values` on top, where None counts as left out.

    One limit of the search, given alone, lifts the other. Another solver brings its own default.
    """
    changes = {key: value for key, value in values.items() if value is not None or key not in KEYS}
    kept = {key: getattr(settings, key) for key in KEYS}
    kept["baseline_source"] = settings.baseline_source
    if changes.keys() & {"budget", "max_runs"}:
        del kept["budget"], kept["max_runs"]
    if changes.get("solver", settings.solver) != settings.solver:
        kept["baseline"] = settings.baseline.changes()
        if settings.solver is EMBEDDED and not _is_solver(changes["solver"]):
            del kept["baseline"], kept["baseline_source"]
    if (named := changes.get("baseline")) is not None:
        kept["baseline_source"] = str(named) if isinstance(named, str | PathLike) else ""
    return validated(Settings, kept | changes)
