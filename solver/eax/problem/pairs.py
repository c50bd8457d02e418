"""Columns of a table or a frame that hold both coordinates, as a map or a GIS writes them."""

import re
from collections.abc import Sequence
from typing import Any

from eax.errors import InputError
from eax.problem.metrics import ON_THE_GLOBE, metric_named
from eax.problem.titles import titles_name_axes

_LONGEST = 100
_SAMPLE = 100
_NUMBER = r"[-+\u2212]?\d+(?:\.\d*)?(?:e[-+]?\d+)?"
_DECIMAL = r"[-+\u2212]?\d+\.\d+\xb0?"
_PAIRS = (
    re.compile(rf"(?:POINT *)?[(\[] *({_NUMBER})(?: *[,;] *| +)({_NUMBER}) *[)\]]", re.I),
    re.compile(rf"({_DECIMAL})(?: *[,;/] *| +)({_DECIMAL})"),
    re.compile(rf"({_NUMBER}), +({_NUMBER})"),
    re.compile(r"(\d[^a-zA-Z]*[NS])[,; ]+(\d[^a-zA-Z]*[EW])"),
)


def pair_in(cell: str) -> tuple[str, str] | None:
    """Both coordinates, from a cell such as `59.9, 10.7` or `POINT (10.7 59.9)`."""
    matches = (pair.fullmatch(cell) for pair in _PAIRS if len(cell) < _LONGEST)
    return next(((match[1], match[2]) for match in matches if match), None)


def split_pairs(
    titles: Sequence[str], columns: Sequence[Any], metric: str | None
) -> dict[str, list[str]]:
    """The two axes by their titles, if none has a title yet and one column holds both."""
    if titles_name_axes(titles):
        return {}
    samples = ([pair_in(str(cell)) for cell in column[:_SAMPLE]] for column in columns[:_SAMPLE])
    paired = [i for i, pairs in enumerate(samples) if 2 * sum(map(bool, pairs)) >= len(pairs)]
    if len(paired) > 1:
        raise InputError("Several columns hold a pair of coordinates. Keep only one of them.")
    if not paired:
        return {}
    cells = list(map(str, columns[paired[0]]))
    first, second = map(list, zip(*(pair_in(cell) or (cell, "") for cell in cells), strict=True))
    axes = _pair_titles(f"{titles[paired[0]]} {cells[0]}", first, second, metric)
    return dict(zip(axes, (first, second), strict=True))


def _pair_titles(words: str, first: list[str], second: list[str], metric: str | None) -> list[str]:
    """Maps give the latitude first, with many decimals. `words` are the title and a cell."""
    said = re.findall(r"(?<![a-z])(?:lat|lon|lng)|point *\(|\d[^a-z]*[ns]\b", words.lower())
    degrees = ["lon", "lat"] if said and said[0][:2] in ("lo", "ln", "po") else ["lat", "lon"]
    if said and said[0][:2] != "po":
        return degrees
    if metric is not None:
        return degrees if metric_named(metric) in ON_THE_GLOBE else ["x", "y"]
    wholes = [re.search(r"\d{1,9}", cell) for cell in first[:_SAMPLE] + second[:_SAMPLE]]
    largest = max((int(whole[0]) for whole in wholes if whole), default=0)
    if not 1 <= largest <= 180 or re.match(r"\W*x\W*y\b", words.lower()):
        return ["x", "y"]
    if _are_fine(first, second) and (said or words[-1] not in ")]"):
        return degrees
    raise _which(first[0], second[0])


def refuse_pasted_places(first: list[str], second: list[str]) -> None:
    """For lines such as `52.3702, 4.8952`, which a map gives, but also a program's points."""
    try:
        latitude, longitude = (max(abs(float(cell)) for cell in each) for each in (first, second))
    except ValueError:
        return
    if 1 < latitude <= 90 and longitude <= 180 and _are_fine(first, second):
        raise _which(first[0], second[0])


def _are_fine(first: list[str], second: list[str]) -> bool:
    """Whether most have the decimals that a place needs."""
    cells = first[:_SAMPLE] + second[:_SAMPLE]
    return 2 * sum(bool(re.search(r"\.\d{3}", cell)) for cell in cells) >= len(cells)


def _which(first: str, second: str) -> InputError:
    return InputError(
        f"{first:.20}, {second:.20} may be a place on the globe or a point in a plane. "
        "Give --metric GEOM, which takes the latitude first, or --metric EUC_2D."
    )
