"""A table as CSV, with every digit, and as LaTeX, rounded as in the page."""

import re
import textwrap
from pathlib import Path

import pandas as pd

from eaxtune.report.blocks import Best, Table, TableCell
from eaxtune.report.text import shown
from eaxtune.store.storage import write_atomically
from eaxtune.store.tables import write_csv

_LATEX = str.maketrans(
    {mark: f"\\{mark}" for mark in "#$%&_{}"}
    | {mark: f"{{{mark}}}" for mark in "[]*"}  # a row's `\\` would take these as its own
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
    }
)
_LIGATURE = re.compile(r"(?<=-)(?=-)|(?<=[!?`])(?=`)|(?<=')(?=')")
_MINUS = re.compile(r"(?<!e)-(?=\d)")
_HEADING_WIDTH = 11


def save(table: Table, folder: Path) -> None:
    """Write NAME.csv and NAME.tex."""
    write_csv(folder / f"{table.name}.csv", _frame(table))
    write_atomically(folder / f"{table.name}.tex", latex(table))


def numeric_columns(table: Table) -> list[bool]:
    """Which columns hold no text, and so are aligned to the right."""
    return [not any(isinstance(cell, str) for cell in column) for column in _columns(table)]


def latex(table: Table) -> str:
    """A `tabular` for the booktabs package."""
    alignment = "".join("r" if numeric else "l" for numeric in numeric_columns(table))
    header, *rows = (
        " & ".join(cells) + r" \\"
        for cells in (map(_heading, table.header), *(map(_cell, row) for row in table.rows))
    )
    notes = (
        rf"\multicolumn{{{len(alignment)}}}{{l}}{{\footnotesize {_escaped(note)}}} \\"
        for note in table.notes
    )
    body = [r"\toprule", header, r"\midrule", *rows, r"\bottomrule", *notes]
    return "\n".join([rf"\begin{{tabular}}{{{alignment}}}", *body, r"\end{tabular}", ""])


def _heading(title: str) -> str:
    """A long one takes several lines, so that the table fits on a page."""
    words, bracket, unit = shown(title).partition(" (")
    lines = textwrap.wrap(words, _HEADING_WIDTH, break_long_words=False, break_on_hyphens=False)
    lines += [f"({unit}"] * bool(bracket)
    if len(lines) < 2:
        return _escaped(shown(title))
    return r"\shortstack{" + r"\\".join(map(_escaped, lines)) + "}"


def _cell(cell: TableCell) -> str:
    text = _escaped(shown(cell))
    if isinstance(cell, str):
        return text
    text = _MINUS.sub(r"\\textminus{}", text).replace("{*}", r"\rlap{*}")
    return rf"\textbf{{{text}}}" if isinstance(cell, Best) else text


def _escaped(text: str) -> str:
    return _LIGATURE.sub("{}", text.translate(_LATEX))


def _columns(table: Table) -> list[list[TableCell]]:
    return [[row[place] for row in table.rows] for place in range(len(table.header))]


def _frame(table: Table) -> pd.DataFrame:
    """An interval takes two columns."""
    columns: list[pd.Series] = []
    for title, cells in zip(table.header, _columns(table), strict=True):
        if any(isinstance(cell, tuple) for cell in cells):
            for end, name in enumerate(("low", "high")):
                ends = [cell[end] if isinstance(cell, tuple) else None for cell in cells]
                columns.append(pd.Series(ends, name=f"{title}, {name}", dtype=object))
        else:
            columns.append(pd.Series(cells, name=title, dtype=object))
    return pd.concat(columns, axis="columns")
