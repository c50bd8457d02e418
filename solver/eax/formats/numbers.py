"""Numbers as people and spreadsheets write them: `1e+06`, `1,5`, `1.234,5`, `4.1 km`, `1:05:30`."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from eax.formats.text import LineError, quoted

UNITS = (
    r"[mck\xb5u]?m|mils?|mi|miles?|in|inch|ft|px|(?:kilo)?met(?:er|re)s?|"
    r"m?s|secs?|seconds?|mins?|minutes?|h|hrs?|hours?|[$\u20ac\xa3]|eur|usd"
)
_UNIT = re.compile(rf'(?<=\d) ?({UNITS}|") *$|^ *([$\u20ac\xa3]) ?(?=\d)', re.I | re.M)
_CLOCK = re.compile(r"\d{1,6}(?::[0-5]\d){1,2}")
_BLANKS = ("", "-", "--", "---", "\u2013", "\u2014", "x", "na", "n/a", "nan", "null", "none")
_NO_ROAD = ("inf", "+inf", "infinity", "\u221e", "no road", "no route")
_WORDS = dict.fromkeys(_BLANKS, "nan") | dict.fromkeys(_NO_ROAD, "inf")
_LONGEST = 400
_SIGNS = str.maketrans("\u2212\u2013\xa0\u202f\u2009\u2019", "--   '", "\u200b\xb0")


def _spelling(decimal: str, groups: str) -> re.Pattern[str]:
    whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:[{groups} ']\d{{3}})+)"
    return re.compile(rf"[+-]?(?:{whole}(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eEdD][+-]?\d+)?")


_SPELLINGS = {".": _spelling(".", ","), ",": _spelling(",", ".")}
_NOT_FINITE = re.compile(r"[+-]?(?:nan|inf|infinity)", re.IGNORECASE | re.ASCII)
_TELLS_THE_MARK = re.compile(r"^(?![^\d\n.,]*[1-9]\d{0,2}[.,]\d{3}[^\d\n.,]*$).*[.,].*", re.M)


def is_number(cell: str) -> bool:
    """Whether `cell` is a plain number under either decimal mark."""
    return cell.isdecimal() or any(_value(cell, mark) is not None for mark in _SPELLINGS)


def is_amount(cell: str) -> bool:
    """Whether `cell` is a number, be it with a unit or on a clock."""
    return is_number(cell) or any(amount(cell, mark) is not None for mark in _SPELLINGS)


def is_distance(cell: str) -> bool:
    """Whether `cell` is an amount, a blank, or a word for no road."""
    return cell.lower() in _WORDS or is_amount(cell)


def amount(cell: str, mark: str) -> float | None:
    """The value of one cell with this decimal mark. A clock counts its last unit."""
    if _CLOCK.fullmatch(cell):
        return float(sum(int(part) * 60**i for i, part in enumerate(cell.split(":")[::-1])))
    return _value(_UNIT.sub("", cell), mark)


def parse_numbers(
    cells: Sequence[str],
    line_of: Callable[[int], int | None],
    *,
    decimal: str | None = None,
    finite: bool = True,
) -> NDArray[np.float64]:
    """The values of `cells`, by the rules of `Numbers`. `line_of(index)` places a fault."""
    values = Numbers(line_of, decimal).parse([cells], len(cells))
    if finite and not np.isfinite(values).all():
        index = int(np.isfinite(values).argmin())
        raise LineError(line_of(index), f"{quoted(cells[index])} is not a finite number.")
    return values


@dataclass
class Numbers:
    """A reader of cells that share one decimal mark and one unit.

    `1,234` can be read in two ways. The other cells decide, then `decimal`; else it is refused.
    """

    line_of: Callable[[int], int | None]
    decimal: str | None = None
    distances: bool = False
    """Whether a cell may be blank, which gives NaN, or a word for no road, which gives infinity."""
    _units: dict[str, None] = field(default_factory=dict)

    def parse(self, batches: Iterable[Sequence[str]], count: int) -> NDArray[np.float64]:
        """The `count` values in `batches`, of which only one is held as text at a time."""
        values, start, mark = np.empty(count), 0, None
        undecided: dict[int, str] = {}
        for cells in filter(None, batches):
            text = "\n".join(cells)
            if text.count("\n") >= len(cells):
                text = "\n".join(cell.replace("\n", " ") for cell in cells)
            marked = mark is None and ("." in text or "," in text)
            if marked and (telling := _TELLS_THE_MARK.search(text)):
                last, other = sorted(".,", key=telling[0].rfind, reverse=True)
                mark = last if telling[0].count(last) == 1 else other
            if marked and mark is None:
                undecided[start] = text
            else:
                values[start : start + len(cells)] = self._values(cells, text, mark or ".", start)
            start += len(cells)
        mark = mark or self._likely_mark(undecided)
        for start, text in undecided.items():
            cells = text.split("\n")
            values[start : start + len(cells)] = self._values(cells, text, mark, start)
        return values

    def _likely_mark(self, texts: dict[int, str]) -> str:
        """Each mark has three digits after it. `1.850` beside `975` or `;` may be 1850."""

        def has(pattern: str) -> bool:
            return any(re.search(pattern, text, re.M) for text in texts.values())

        whole = "." if self.decimal == "," else r"^ *[1-9]\d\d(?![\d.])"
        if has(","):
            if self.decimal == ",":
                return ","
            mark, word = ",", "comma"
        elif self.decimal == "." or not has(whole) or has(r"\d{4}"):
            return "."
        else:
            mark, word = ".", "point"
        start, text = next(each for each in texts.items() if mark in each[1])
        index = text.count("\n", 0, text.index(mark))
        cell = text.split("\n")[index].strip()
        cause = (
            f"The {word} in {quoted(cell)} may mark decimals or thousands. Save the numbers "
            "without a thousands separator, or give one of them a fourth decimal."
        )
        raise LineError(self.line_of(start + index), cause)

    def _values(
        self, cells: Sequence[str], text: str, mark: str, start: int
    ) -> NDArray[np.float64]:
        """NumPy reads plain numbers, with decimal commas and blanks too. Others are spelled out."""
        if not text.encode().translate(None, b"0123456789\n") and text.strip():
            whole = np.fromstring(text, np.int64, sep="\n")  # several times as quick as floats
            if len(whole) == len(cells) and whole.max() < 2**53:
                return whole.astype(np.float64)
        plain = text.replace(",", ".").split("\n") if mark == "," and "." not in text else cells
        if mark == "." or "." not in text:
            for words in ({}, _WORDS)[: 1 + self.distances]:
                try:
                    return np.array(list(map(words.get, plain, plain)) if words else plain, float)
                except ValueError:
                    pass
        known = {}
        for cell in dict.fromkeys(cells):
            known[cell] = value = self._spelled(cell.strip(), mark)
            if isinstance(value, str):
                raise LineError(self.line_of(start + cells.index(cell)), value)
        return np.array(list(map(known.get, cells)), float)

    def _spelled(self, cell: str, mark: str) -> float | str:
        """The value, or what is wrong with it."""
        if self.distances and cell.lower() in _WORDS:
            return float(_WORDS[cell.lower()])
        if (value := amount(cell, mark)) is None:
            if is_amount(cell):
                return f"{quoted(cell)} has another decimal mark than the other numbers."
            if self.distances:
                return f"{quoted(cell)} is not a distance. For no road, write inf or nothing."
            return f"{quoted(cell)} is not a number." if cell else "A number is missing."
        if value and (unit := _UNIT.search(cell)):
            name = (unit[1] or unit[2]).lower()
            self._units[name.removesuffix("s") if len(name) > 2 else name] = None
            if len(self._units) > 1:
                return f"{quoted(cell)} is not in {next(iter(self._units))}, as the others are."
        return value


def _value(cell: str, mark: str) -> float | None:
    cell = cell.translate(_SIGNS).strip().removeprefix("'")
    if _NOT_FINITE.fullmatch(cell):
        return float(cell)
    if len(cell) > _LONGEST or not _SPELLINGS[mark].fullmatch(cell):
        return None
    digits = cell.replace("," if mark == "." else ".", "").replace(" ", "").replace("'", "")
    return float(digits.replace(",", ".").lower().replace("d", "e"))
