"""Times as people write them: 90, 90s, 10m, 2h."""

import math
import re
from numbers import Real

from eax.errors import InputError

Duration = float | str

_UNITS = {"ms": 0.001, "s": 1, "sec": 1, "m": 60, "min": 60, "h": 3600, "d": 86400}
_PART = re.compile(r"(\d+\.?\d*|\.\d+)\s*(ms|sec|min|[smhd])\s*")


def to_seconds(value: object, name: str) -> float:
    """A positive, finite number of seconds. `name` is the flag or key that an error blames."""
    seconds = math.nan
    if isinstance(value, Real | str) and not isinstance(value, bool):
        try:
            seconds = float(value)
        except (ValueError, OverflowError):
            seconds = _sum_of_parts(str(value).strip().lower())
    if not 0 < seconds < math.inf:
        raise InputError(f"{name} must be a positive time like 90, 90s, 10m or 2h, not {value!r}.")
    return seconds


def optional_seconds(value: object, name: str) -> float | None:
    """`to_seconds`, for a time that may be left out."""
    return None if value is None else to_seconds(value, name)


def _sum_of_parts(text: str) -> float:
    if len(text) > 100 or _PART.sub("", text):
        return math.nan
    return float(sum(float(number) * _UNITS[unit] for number, unit in _PART.findall(text)))


def show(seconds: float) -> str:
    """A time for people, to about three figures."""
    if seconds < 120:
        return f"{seconds:.3g} s"
    return f"{seconds / 60:.3g} min" if seconds < 7200 else f"{seconds / 3600:.3g} h"
