"""Coordinates that are more than a number: `59.9059 N`, `59°54'21.2"N`."""

import re
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from eax.formats.numbers import is_amount, is_number, parse_numbers
from eax.formats.text import LineError, quoted
from eax.problem.pairs import pair_in

_LONGEST = 100
_PART = r"\d+(?:[.,]\d+)?"
_ANGLE = re.compile(
    rf"""(?P<before>[NSEW+\u2212-])? \s* (?P<degrees>{_PART}) \s* [\xb0\xbad:]? \s*
    (?: (?<=\D)(?P<minutes>{_PART}) \s* ['\u2032\u2019:]? \s*
        (?: (?<=\D)(?P<seconds>{_PART}) \s* (?:["\u2033\u201d]|'')? )? )?
    \s* (?P<after>[NSEW])?""",
    re.VERBOSE | re.IGNORECASE,
)
_HEMISPHERES = ("NS", "EW")


def is_coordinate(cell: str) -> bool:
    """Whether `cell` is a number, be it with a unit or as an angle."""
    return is_amount(cell) or (bool(re.search("[\xb0\xba]|[ .].*[NSEW]$", cell) and _angle(cell)))


def is_value(cell: str) -> bool:
    """Whether `cell` holds one coordinate or both, or a distance."""
    return is_coordinate(cell) or pair_in(cell) is not None


def parse_coordinates(
    columns: list[list[str]], line_of: Callable[[int], int], decimal: str | None, *, degrees: bool
) -> NDArray[np.float64]:
    """A row for each city from `columns`, which are latitude and longitude if `degrees`."""
    axes = len(columns)
    cells = [cell for city in zip(*columns, strict=True) for cell in city]
    if degrees and re.search(r"[^-\d.\n]", "\n".join(cells)):
        cells = [_in_decimals(cell, i % 2, line_of(i // 2)) for i, cell in enumerate(cells)]
    decimal = "." if degrees else decimal
    values = parse_numbers(cells, lambda index: line_of(index // axes), decimal=decimal)
    return values.reshape(-1, axes)


def _angle(cell: str) -> re.Match[str] | None:
    return _ANGLE.fullmatch(cell) if len(cell) < _LONGEST else None


def _in_decimals(cell: str, axis: int, line: int) -> str:
    """Decimal degrees for an angle. Any other cell is left to the reader of numbers."""
    if is_number(cell):
        return cell.replace(",", ".")  # no angle has thousands
    if (angle := _angle(cell)) is None:
        return cell
    parts = [
        float((angle[part] or "0").replace(",", ".")) for part in ("degrees", "minutes", "seconds")
    ]
    signs = ((angle["before"] or "") + (angle["after"] or "")).upper().replace("\u2212", "-")
    if max(parts[1:]) > 60 or len(signs) > 1 or signs not in ("", "+", "-", *_HEMISPHERES[axis]):
        raise LineError(line, f"{quoted(cell)} is not a {('latitude', 'longitude')[axis]}.")
    value = parts[0] + parts[1] / 60 + parts[2] / 3600
    return repr(-value if signs in ("-", "S", "W") else value)
