"""Numbers as people and spreadsheets write them: `1e+06`, `1,5`, `1.234,5`, `1 234.5`."""

import re
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from eax.formats.text import PathName, error_at, quoted, warn_about

_LONGEST = 400
_SIGNS = str.maketrans("\u2212\u2013\xa0\u202f\u2009\u2019", "--   '", "\u200b\xb0")


def _spelling(decimal: str, groups: str) -> re.Pattern[str]:
    whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:[{groups} ']\d{{3}})+)"
    return re.compile(rf"[+-]?(?:{whole}(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eEdD][+-]?\d+)?")


_SPELLINGS = {".": _spelling(".", ","), ",": _spelling(",", ".")}
_POINTS_MAY_GROUP = re.compile(r"[+-]?(?:\d{1,3}|[1-9]\d{0,2}\.\d{3})")
_NOT_FINITE = re.compile(r"[+-]?(?:nan|inf|infinity)", re.IGNORECASE)


def is_number(cell: str) -> bool:
    """Whether `cell` is a number under either decimal mark."""
    return any(_value(cell, mark) is not None for mark in _SPELLINGS)


def parse_numbers(
    cells: Sequence[str],
    path: PathName,
    line_of: Callable[[int], int],
    *,
    decimal: str | None = None,
    finite: bool = True,
) -> NDArray[np.float64]:
    """The values of `cells`, which share one decimal mark. `line_of(index)` places a fault.

    `1,234` can be read in two ways. The other cells decide, then `decimal`; else it is refused.
    """
    try:
        values = np.array(cells, dtype=np.float64)
    except ValueError:
        values = _parse_spelled(cells, path, line_of, decimal)
    else:
        if decimal == ",":
            _check_points_mark_decimals(cells, path, line_of)
        else:
            _warn_if_points_may_group(cells, values, path)
    if finite and not np.isfinite(values).all():
        index = int(np.isfinite(values).argmin())
        raise error_at(path, line_of(index), f"{quoted(cells[index])} is not a finite number.")
    return values


def _check_points_mark_decimals(
    cells: Sequence[str], path: PathName, line_of: Callable[[int], int]
) -> None:
    """Where commas usually mark decimals, `1.850` among whole numbers may well be 1850."""
    dotted = [index for index, cell in enumerate(cells) if "." in cell]
    if dotted and all(map(_POINTS_MAY_GROUP.fullmatch, cells)):
        doubt = f"The point in {quoted(cells[dotted[0]])} may mark decimals or thousands."
        if len(dotted) < len(cells):
            advice = "Write the numbers with a decimal comma and no thousands separator."
            raise error_at(path, line_of(dotted[0]), f"{doubt} {advice}")
        warn_about(path, f"{doubt} It is read as a decimal point.")


def _warn_if_points_may_group(
    cells: Sequence[str], values: NDArray[np.float64], path: PathName
) -> None:
    """`1.850` beside `975` is how a German spreadsheet writes 1850, whatever the separator."""
    whole = values == np.rint(values)
    if whole.all() or not (values[whole] >= 100).any():
        return
    if all(map(_POINTS_MAY_GROUP.fullmatch, cells)) and any(len(cell) == 3 for cell in cells):
        doubt = f"The point in {quoted(cells[int(whole.argmin())])} may mark decimals or thousands."
        warn_about(path, f"{doubt} It is read as a decimal point.")


def _parse_spelled(
    cells: Sequence[str], path: PathName, line_of: Callable[[int], int], decimal: str | None
) -> NDArray[np.float64]:
    readings = {mark: _leading_values(cells, mark) for mark in _SPELLINGS}
    complete = [mark for mark, values in readings.items() if len(values) == len(cells)]
    if not complete:
        index = max(map(len, readings.values()))
        raise error_at(path, line_of(index), _fault(cells[index]))
    if len(complete) == 2 and decimal is None:
        for index, cell in enumerate(cells):
            if "," in cell:
                cause = (
                    f"The comma in {quoted(cell)} may mark decimals or thousands. "
                    "Write the numbers with a decimal point and no thousands separator."
                )
                raise error_at(path, line_of(index), cause)
    prefer_comma = decimal == "," and "," in complete and any("," in cell for cell in cells)
    return np.array(readings["," if prefer_comma else complete[0]])


def _leading_values(cells: Sequence[str], mark: str) -> list[float]:
    values = []
    for cell in cells:
        if (value := _value(cell, mark)) is None:
            break
        values.append(value)
    return values


def _value(cell: str, mark: str) -> float | None:
    cell = cell.translate(_SIGNS).strip().removeprefix("'")
    if _NOT_FINITE.fullmatch(cell):
        return float(cell) if cell.isascii() else None
    if len(cell) > _LONGEST or not _SPELLINGS[mark].fullmatch(cell):
        return None
    digits = cell.replace("," if mark == "." else ".", "").replace(" ", "").replace("'", "")
    return float(digits.replace(",", ".").lower().replace("d", "e"))


def _fault(cell: str) -> str:
    if not cell:
        return "A number is missing."
    if is_number(cell):
        return f"{quoted(cell)} has another decimal mark than the numbers before it."
    return f"{quoted(cell)} is not a number."
