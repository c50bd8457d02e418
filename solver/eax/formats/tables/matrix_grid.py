"""Where the cells of a table stand in a distance matrix."""

from enum import Enum, auto
from typing import NamedTuple

from eax.formats.tables.rows import Row

SAMPLE = 12
"""How many rows and columns are looked at to judge a matrix."""


class Shape(Enum):
    """How the cells after a row's labels map to the matrix's columns."""

    FULL = auto()
    """Each cell is in its own column."""
    LOWER = auto()
    """Likewise, but each row ends at the diagonal."""
    BELOW = auto()
    """Each row ends before the diagonal. The first one, which would be empty, is left out."""
    UPPER = auto()
    """Each row begins at the diagonal."""
    AFTER_DIAGONAL = auto()
    """Each row begins after the diagonal, so the last one has only its label."""
    ABOVE = auto()
    """Likewise, but the last row is left out."""
    ABOVE_IN_PLACE = auto()
    """Like ABOVE, with blanks that put each cell in its own column."""
    ABOVE_SHIFTED = auto()
    """Like ABOVE_IN_PLACE, without the first column, which would be empty."""

    def first_column(self, row: int) -> int:
        """The column of the matrix in which the cells of `row` begin."""
        if self in (Shape.AFTER_DIAGONAL, Shape.ABOVE):
            return row + 1
        return {Shape.UPPER: row, Shape.ABOVE_SHIFTED: 1}.get(self, 0)


class Grid(NamedTuple):
    """Rows that are laid out as a matrix."""

    header: Row | None
    rows: list[Row]
    offset: int
    """How many columns of labels come first."""
    shape: Shape = Shape.FULL

    def cell(self, row: int, column: int) -> str:
        """A cell, counted from the first one after the labels."""
        return self.rows[row].cell(self.offset + column)

    def widths(self) -> list[int]:
        """How many cells each row has after its labels."""
        return [len(row.cells) - self.offset for row in self.rows]

    def labels(self) -> list[str]:
        """The names in the first column; empty if it holds distances."""
        return [row.cells[0] for row in self.rows] if self.offset else []

    def diagonal(self) -> list[str]:
        """The first cells of a full matrix's diagonal."""
        return [self.cell(row, row) for row in range(min(len(self.rows), SAMPLE))]
