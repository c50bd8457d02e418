"""Names stay text in the page, the figures, the CSV and the LaTeX."""

import re

import pytest

from eaxtune.report.blocks import Table
from eaxtune.report.tables import latex
from tests.eaxtune.report.reading import HOSTILE, Report, figure_texts, table


@pytest.mark.slow
def test_in_the_page(compared, studied):
    page = Report(compared)
    for name in (*HOSTILE, "broken<b>"):
        assert name.replace("\x07", "\\x07") in page.text
    assert not {"script", "b"} & (page.tags | Report(studied).tags)


@pytest.mark.slow
def test_in_the_figures(compared, studied, counted):
    assert set(HOSTILE[:3]) <= set(figure_texts(compared, "run-times"))
    assert {"=1+1 few", "<script>many_$%$"} <= set(figure_texts(studied, "transfer"))
    assert set(HOSTILE[:2]) <= set(figure_texts(counted, "children-by-group"))


def test_in_the_csv(compared):
    rows = table(compared, "per-instance")
    assert {"<script>", "'=1+1", "a_b$%"} <= {row["instance"] for row in rows} & set(rows[0])
    for path in compared.glob("tables/*.csv"):
        cells = (cell for row in table(compared, path.stem) for cell in (*row, *row.values()))
        assert not any(cell.startswith(("=", "+", "@")) for cell in cells)


@pytest.mark.parametrize(
    ("name", "written"),
    [
        ("a_b$%", r"a\_b\$\%"),
        ("<script>", r"\textless{}script\textgreater{}"),
        (r"\input{x}&#", r"\textbackslash{}input\{x\}\&\#"),
        ("[1]*", "{[}1{]}{*}"),
        ("a--b\n", r"a-{}-b\textbackslash{}n"),
    ],
)
def test_in_latex(name, written):
    lines = latex(Table("t", "T", [name, "n"], [[name, (1.234, 1234.5)]])).splitlines()
    assert lines[0] == r"\begin{tabular}{lr}"
    assert (lines[2], lines[4]) == (rf"{written} & n \\", rf"{written} & 1.23 to 1234 \\")


def test_no_saved_latex_has_a_bare_special_character(compared):
    for path in compared.glob("tables/*.tex"):
        assert not re.search(r"(?<!\\)[$%#_~^<>]", path.read_text(encoding="utf-8")), path.name
