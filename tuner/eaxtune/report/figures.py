"""A chart as SVG and PDF, the same whatever the user's matplotlibrc says."""

import io
import warnings
from typing import NamedTuple

from matplotlib import style
from matplotlib.figure import Figure

from eaxtune.report.blocks import Chart

_STYLE = {
    "text.parse_math": False,  # a name with two dollar signs is no formula
    "font.size": 9.5,
    "font.sans-serif": ["DejaVu Sans", "Helvetica", "Arial"],
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": "#555555",
    "axes.axisbelow": True,
    "axes.grid": True,
    "axes.titlesize": 9.5,
    "grid.color": "#e6e6e6",
    "legend.frameon": False,
    "legend.fontsize": 9,
    "savefig.dpi": 200,
    "svg.fonttype": "none",  # text stays text, in any script that the reader has a font for
    "svg.hashsalt": "eaxtune",
    "pdf.fonttype": 42,  # publishers refuse Type 3
}


class Drawing(NamedTuple):
    """The content of a chart's two files."""

    svg: bytes
    pdf: bytes


def draw(chart: Chart) -> Drawing:
    """Neither file holds a date, so the same runs give the same bytes."""
    svg, pdf = io.BytesIO(), io.BytesIO()
    with style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from|Attempting to set identical")
        figure = Figure(figsize=chart.size, layout="constrained")
        chart.draw(figure.subplots())
        figure.savefig(svg, format="svg", metadata={"Date": None})
        figure.set_layout_engine(None)  # laying out is half of the work, and is done
        figure.savefig(pdf, format="pdf", metadata={"CreationDate": None})
    return Drawing(svg.getvalue(), pdf.getvalue())
