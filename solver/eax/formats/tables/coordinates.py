"""Coordinates that are more than a number: `12.5 mm`, `59.9059 N`, `59°54'21.2"N`."""

import re

import numpy as np
from numpy.typing import NDArray

from eax.formats.numbers import is_number, parse_numbers
from eax.formats.tables.rows import Row
from eax.formats.text import PathName, error_at, quoted

_LONGEST = 60
_UNIT = re.compile(r"(?<=[\d\s])(?:[mck\xb5u]?m|mils?|mi|in|inch|ft|px|\")$")
_PLAIN = re.compile(r"-?\d+\.\d+")
_PART = r"\d+(?:[.,]\d+)?"
_ANGLE = re.compile(
    rf"""(?P<before>[NSEW+\u2212-])? \s* (?P<degrees>{_PART}) \s* [\xb0\xbad:]? \s*
    (?: (?<=\D)(?P<minutes>{_PART}) \s* ['\u2032\u2019:]? \s*
        (?: (?<=\D)(?P<seconds>{_PART}) \s* (?:["\u2033\u201d]|'')? )? )?
    \s* (?P<after>[NSEW])?""",
    re.VERBOSE | re.IGNORECASE,
)
_HEMISPHERES = ("NS", "EW")
_PAIR = re.compile(r"(?:POINT\s*)?[(\[]?\s*-?\d+\.?\d*\s*[,;\s]\s*-?\d+\.?\d*\s*[)\]]?", re.I)


def is_coordinate(cell: str) -> bool:
    """Whether `cell` is a number, be it with a unit or as an angle."""
    return is_number(_UNIT.sub("", cell)) or (not cell.isalnum() and _angle(cell) is not None)


def is_pair(cell: str) -> bool:
    """Whether `cell` holds both coordinates, as `59.9, 10.7` and `POINT (10.7 59.9)` do."""
    return len(cell) < _LONGEST and not is_number(cell) and _PAIR.fullmatch(cell) is not None


def parse_coordinates(
    rows: list[Row], axes: list[int], path: PathName, decimal: str | None, *, degrees: bool
) -> NDArray[np.float64]:
    """The values in the columns `axes`, which are latitude and longitude if `degrees`."""
    cells = [row.cell(column) for row in rows for column in axes]

    def line_of(index: int) -> int:
        return rows[index // len(axes)].line

    if degrees:
        cells = [_in_decimals(cell, i % 2, path, line_of(i)) for i, cell in enumerate(cells)]
        decimal = None
    elif unit := _UNIT.search(cells[0]):
        cells = [_without_unit(cell, unit[0], path, line_of(i)) for i, cell in enumerate(cells)]
    return parse_numbers(cells, path, line_of, decimal=decimal).reshape(len(rows), len(axes))


def _without_unit(cell: str, unit: str, path: PathName, line: int) -> str:
    found = _UNIT.search(cell)
    if found and found[0] != unit:
        cause = f"{quoted(cell)} is in {found[0]}, but the first coordinate is in {unit}."
        raise error_at(path, line, f"{cause} Use one unit.")
    return cell.removesuffix(unit).strip()


def _angle(cell: str) -> re.Match[str] | None:
    return _ANGLE.fullmatch(cell) if len(cell) < _LONGEST else None


def _in_decimals(cell: str, axis: int, path: PathName, line: int) -> str:
    """Decimal degrees for an angle. Any other cell is left to the reader of numbers."""
    if _PLAIN.fullmatch(cell) or is_number(cell):
        return cell.replace(",", ".")  # no angle has thousands
    if (angle := _angle(cell)) is None:
        return cell
    parts = [
        float((angle[part] or "0").replace(",", ".")) for part in ("degrees", "minutes", "seconds")
    ]
    signs = ((angle["before"] or "") + (angle["after"] or "")).upper().replace("\u2212", "-")
    if max(parts[1:]) > 60 or len(signs) > 1 or signs not in ("", "+", "-", *_HEMISPHERES[axis]):
        raise error_at(path, line, f"{quoted(cell)} is not a {('latitude', 'longitude')[axis]}.")
    value = parts[0] + parts[1] / 60 + parts[2] / 3600
    return repr(-value if signs in ("-", "S", "W") else value)
