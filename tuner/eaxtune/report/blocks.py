"""What a page is made of. All text in it is plain, and is escaped where it is written."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Interval = tuple[float, float]
TableCell = str | int | float | Interval | None
Tone = Literal["good", "neutral", "open"]


@dataclass(frozen=True)
class Warn:
    """A sentence that limits what the result can be trusted for."""

    text: str


def applicable(warnings: Mapping[str, object]) -> list[Warn]:
    """Those whose value is true."""
    return [Warn(text) for text, applies in warnings.items() if applies]


class Command:
    """Lines to copy, and what they do."""

    def __init__(self, purpose: str, *lines: str) -> None:
        self.purpose, self.lines = purpose, lines


@dataclass(frozen=True)
class Headlines:
    """The few numbers of the first screen, each as (value, what it is)."""

    numbers: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Table:
    """Shown in the page, and saved as tables/NAME.csv and tables/NAME.tex."""

    name: str
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[TableCell]]
    folded: bool = False
    """Closed until the reader opens it."""
    notes: Sequence[str] = ()
    """Short lines below it, which say what its marks mean."""


class Best(float):
    """The best number of its kind in a table, in bold."""


class Significant(float):
    """An effect whose interval leaves out no change, with an asterisk."""


@dataclass(frozen=True)
class Chart:
    """Shown in the page, and saved as figures/NAME.pdf and figures/NAME.svg."""

    name: str
    title: str
    caption: str
    draw: Callable[["Axes"], None]
    size: tuple[float, float] = (4.2, 3.2)
    """In inches. The usual width suits a phone, and a column of a paper."""


Block = str | Warn | Command | Headlines | Table | Chart


@dataclass(frozen=True)
class Section:
    """A section without blocks is left out."""

    title: str
    blocks: Sequence[Block]


@dataclass(frozen=True)
class Page:
    """`verdict`, `headline` and `answer` make the first screen."""

    verdict: str
    tone: Tone
    headline: str
    answer: Sequence[Block]
    sections: Sequence[Section]
