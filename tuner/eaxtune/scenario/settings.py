"""A scenario's settings, defined and checked once for files, flags and Python."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields, replace
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import Any

from eax.config import Config
from eax.errors import InputError, did_you_mean
from eax.formats.paths import user_path
from eax.result import Clock
from eaxtune.scenario.durations import to_seconds

Check = Callable[[Any, str], Any]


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


def _clock(value: Any, key: str) -> str:
    if value not in ("cpu", "work"):
        raise InputError(f"{key} cannot be {value!r}. {did_you_mean(str(value), ('cpu', 'work'))}")
    return str(value)


def _config(value: Any, key: str) -> Config:
    if isinstance(value, Mapping):
        return Config().replace(**value)
    return value if isinstance(value, Config) else Config.load(_text(value, key))


def _texts(value: Any, key: str) -> tuple[str, ...]:
    return tuple(
        _text(item, key) for item in (value if isinstance(value, list | tuple) else [value])
    )


def _path(value: Any, key: str) -> Path:
    return user_path(_text(value, key))


@dataclass(frozen=True, kw_only=True)
class Settings:
    """What docs/scenarios.md lists. None leaves the choice to the pilot or the run folder."""

    name: str | None = field(default=None, metadata={"check": _text})
    exclude: tuple[str, ...] = field(default=(), metadata={"check": _texts})
    optima: Path | None = field(default=None, metadata={"check": _path})
    metric: str | None = field(default=None, metadata={"check": _text})
    scale: float | None = field(default=None, metadata={"check": _positive})
    keep_targets: bool = field(default=False, metadata={"check": _switch})
    gap: float = field(default=0.0, metadata={"check": _share})
    sample: int | None = field(default=None, metadata={"check": whole(1)})
    seed: int = field(default=0, metadata={"check": whole(0)})
    split_seed: int | None = field(default=None, metadata={"check": whole(0)})
    test_share: float = field(default=0.5, metadata={"check": _test_share})
    clock: Clock = field(default="cpu", metadata={"check": _clock})
    cutoff: float | None = field(default=None, metadata={"check": to_seconds})
    budget: float | None = field(default=None, metadata={"check": to_seconds})
    max_runs: int | None = field(default=None, metadata={"check": whole(1)})
    target_budget: float | None = field(default=None, metadata={"check": to_seconds})
    test_seeds: int | None = field(default=None, metadata={"check": whole(1, 10_000)})
    space: str = field(default="full", metadata={"check": _text})
    baseline: Config = field(default=Config(), metadata={"check": _config})


_CHECKS: dict[str, Check] = {spec.name: spec.metadata["check"] for spec in fields(Settings)}
KEYS = tuple(_CHECKS)


def split_seed(settings: Settings) -> int:
    """The seed of the sample and the split."""
    return settings.seed if settings.split_seed is None else settings.split_seed


def overridden(settings: Settings, values: Mapping[str, Any]) -> Settings:
    """`settings` with `values` on top. One limit of the search, given alone, lifts the other."""
    changes = checked(values)
    if changes.keys() & {"budget", "max_runs"}:
        changes = {"budget": None, "max_runs": None} | changes
    return replace(settings, **changes)


def checked(values: Mapping[str, Any], also_known: tuple[str, ...] = ()) -> dict[str, Any]:
    """The settings among `values` in their proper types. A None counts as left out."""
    for key in values:
        if key not in KEYS + also_known:
            raise InputError(f"Unknown key '{key}'. {did_you_mean(key, KEYS + also_known)}")
    return {
        key: _CHECKS[key](value, key)
        for key, value in values.items()
        if key in KEYS and value is not None
    }
