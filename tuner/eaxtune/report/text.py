"""Numbers and names as they are shown, in the page, the figures and LaTeX alike."""

import math
import re

from eaxtune.report.blocks import Significant, TableCell

_UNPRINTABLE = re.compile(
    r"[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
)


def printable(text: str) -> str:
    """Control characters, which XML and TeX refuse, become visible escapes."""
    return _UNPRINTABLE.sub(lambda match: repr(match[0])[1:-1], text)


def short(name: str, width: int = 24) -> str:
    """A name for a figure. The middle goes, since names tend to differ at their ends."""
    name, half = printable(name), width // 2
    return name if len(name) <= width else f"{name[: half - 1]}…{name[-half:]}"


def number(value: float) -> str:
    """Three significant figures, or all before the point."""
    if not math.isfinite(value):
        return "-"
    if value == 0 or 100 <= abs(value) < 1e9:
        return f"{value:.0f}"
    return f"{value:#.3g}".rstrip(".")


def shown(cell: TableCell) -> str:
    """One cell of a table."""
    if cell is None:
        return "-"
    if isinstance(cell, tuple):
        return "-" if math.isnan(cell[0]) else " to ".join(map(number, cell))
    if isinstance(cell, float):
        return number(cell) + "*" * isinstance(cell, Significant)
    return printable(str(cell))


def times_text(ratio: float) -> str:
    """A factor, for the first screen."""
    return f"{ratio:.2f}\N{MULTIPLICATION SIGN}"
