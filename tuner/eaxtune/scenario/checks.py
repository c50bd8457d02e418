"""Checks of single values as people type them, in a file, a flag or a call."""

import math
from collections.abc import Callable, Collection, Mapping
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import Any

from eax.errors import InputError, did_you_mean
from eax.formats.paths import user_path

Check = Callable[[Any, str], Any]
"""Gives a value in its proper type, or an `InputError` that blames the key it is told."""


def checked(
    values: Mapping[str, Any],
    checks: Mapping[str, Check],
    unknown: str = "Unknown key '{key}'. {hint}",
) -> dict[str, Any]:
    """The values in their proper types, without those that are None.

    An unknown key is named first, since a typing error also makes a key go missing.
    """
    for key in values:
        if key not in checks:
            raise InputError(unknown.format(key=key, hint=did_you_mean(key, checks)))
    return {key: checks[key](value, key) for key, value in values.items() if value is not None}


def whole(low: int, high: int = 2**63 - 1) -> Check:
    """The check for a whole number in a range."""

    def check(value: Any, key: str) -> int:
        number = _number(value)
        if isinstance(value, int | str) and str(value).isdecimal() and number < math.inf:
            number = int(value)  # a float would round a large seed
        if not (low <= number <= high and number == int(number)):
            limits = f"of at least {low}" if number < low else f"from {low} to {high}"
            raise InputError(f"{key} must be a whole number {limits}, not {value!r}.")
        return int(number)

    return check


def one_of(choices: Collection[str]) -> Check:
    """The check for one of some names."""

    def check(value: Any, key: str) -> str:
        if not isinstance(value, str) or value not in choices:
            raise InputError(f"{key} cannot be {value!r}. {did_you_mean(str(value), choices)}")
        return value

    return check


def some_of(choices: Collection[str]) -> Check:
    """The check for some of these names, as a list or with commas. They come in this order."""

    def check(value: Any, key: str) -> tuple[str, ...]:
        if value == ():
            return ()
        parts = value if isinstance(value, list | tuple) else str(value).split(",")
        names = [one_of(choices)(str(part).strip().lower(), key) for part in parts or [""]]
        return tuple(name for name in choices if name in names)

    return check


def share(value: Any, key: str) -> float:
    """From 0 to below 1, as a number or a percentage."""
    if not 0 <= (number := _fraction(value)) < 1:
        raise InputError(f"{key} must be a share below 1, like 0.001 or '0.1%', not {value!r}.")
    return number


def positive_share(value: Any, key: str) -> float:
    """A `share` above 0."""
    if share(value, key) == 0:
        raise InputError(f"{key} must be above 0.")
    return share(value, key)


def margin(value: Any, key: str) -> float:
    """A gain. Above 1 it must be a percentage, since 20 is more likely to mean 20%."""
    if not 0 <= (number := _fraction(value)) < math.inf or _number(value) > 1:
        raise InputError(f"{key} must be a gain like '20%' or 0.2, not {value!r}.")
    return number


def positive(value: Any, key: str) -> float:
    """A finite number above 0."""
    if not 0 < _number(value) < math.inf:
        raise InputError(f"{key} must be a positive number, not {value!r}.")
    return _number(value)


def switch(value: Any, key: str) -> bool:
    """True or false. Its flag takes no value."""
    if not isinstance(value, bool):
        raise InputError(f"{key} must be true or false, not {value!r}.")
    return value


def text(value: Any, key: str) -> str:
    """A name or a path that is not blank."""
    if not isinstance(value, str | PathLike) or not str(value).strip():
        raise InputError(f"{key} must be a name or a path, not {value!r}.")
    return str(value)


def texts(value: Any, key: str) -> tuple[str, ...]:
    """One `text` or a list of them. Its flag repeats."""
    items = value if isinstance(value, list | tuple) else [value]
    return tuple(text(item, key) for item in items)


def path(value: Any, key: str) -> Path:
    """A file or folder. In a scenario file it is relative to that file."""
    return user_path(text(value, key))


def as_given(value: Any, key: str) -> Any:
    """For a value that whoever reads it checks."""
    return value


def _fraction(value: Any) -> float:
    percent = isinstance(value, str) and value.strip().endswith("%")
    return round(_number(value.strip()[:-1]) / 100 if percent else _number(value), 15)


def _number(value: Any) -> float:
    if isinstance(value, Real | str) and not isinstance(value, bool):
        try:
            return float(value)
        except (ValueError, OverflowError):
            pass
    return math.nan
