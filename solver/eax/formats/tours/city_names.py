"""Finding cities by what people call them: ids, numbers, or the cells of another column."""

import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator

from eax.errors import InputError, did_you_mean
from eax.formats.source import Source
from eax.formats.text import quoted

GONE = -1
"""The row of a city that the instance does not have."""


class Directory:
    """The rows that go by each name. Case, spacing and a spreadsheet's spelling do not count."""

    def __init__(self, names: Iterable[str]) -> None:
        self._exact: dict[str, list[int]] = defaultdict(list)
        self._loose: dict[str, list[int]] = defaultdict(list)
        for row, name in enumerate(names):
            self._exact[name].append(row)
            self._loose[_loosely(name)].append(row)

    def rows_of(self, name: str) -> list[int]:
        """All rows that go by `name`."""
        return self._exact.get(name) or self._loose.get(_loosely(name), [])

    def tour_of(self, names: Iterable[str]) -> list[int]:
        """A row for each name, or `GONE`. Namesakes take turns, and the last of them repeats."""
        turns: dict[int, int] = defaultdict(int)
        tour = []
        for name in names:
            rows = self.rows_of(name) or [GONE]
            tour.append(rows[min(turns[rows[0]], len(rows) - 1)])
            turns[rows[0]] += 1
        return tour


def directories(source: Source) -> Iterator[Directory]:
    """The ways to name the cities, best first: ids, numbers, and the sheet's other columns."""
    instance, sheet = source
    if instance.ids is not None:
        yield Directory(instance.ids)
    yield Directory(map(str, instance.labels.tolist()))
    if sheet is not None:
        for column, cells in enumerate(sheet.columns):
            is_text = not all(_loosely(cell).isdecimal() for cell in cells if cell)
            if column not in (*sheet.axes, sheet.id) and is_text:
                yield Directory(cells)


def find_city(source: Source, name: str, what: str) -> int:
    """The row of the one city that the user calls `name`. `what` begins a refusal."""
    instance, name = source.instance, name.strip()
    for directory in directories(source):
        rows = directory.rows_of(name) if name else []
        if len(rows) == 1:
            return rows[0]
        if rows:
            numbers = ", ".join(map(str, instance.labels[rows[:5]]))
            raise InputError(
                f"{what}: {len(rows)} cities are called {quoted(name)}. Give the number of the "
                f"one that you mean: {numbers}{', ...' * (len(rows) > 5)}."
            )
    advice = f"The cities are numbered from {instance.labels.min()} to {instance.labels.max()}."
    if instance.ids is not None:
        advice = did_you_mean(name[:40], instance.ids[:10_000])
        if len(advice) > 200:
            advice = f"Its ids are {', '.join(map(quoted, instance.ids[:3]))} and so on."
    raise InputError(f"{what}: {instance.name} has no city {quoted(name)}. {advice}")


def _loosely(name: str) -> str:
    """A spreadsheet turns `007` into `7`, a frame `7` into `7.0`, and we guard text with `'`."""
    name = " ".join(unicodedata.normalize("NFC", name).casefold().split()).removeprefix("'")
    digits = name.removesuffix(".0")
    return digits.lstrip("0") or "0" if digits.isdecimal() else name
