"""The front of time against excess, which shows what another gap would buy."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes

from eaxtune.experiment.records import Records
from eaxtune.report.blocks import Chart, Section, Table
from eaxtune.report.plots.axes import LEAST_EXCESS, legend, line_style, log_scale
from eaxtune.report.tune_result import FrontPoint
from eaxtune.report.wording import as_arguments
from eaxtune.scoring.comparison import Performance

Mark = tuple[float, float]
"""A time, and an excess in percent."""


def front_section(
    folder: Records, front: Sequence[FrontPoint], tested: Mapping[str, Performance]
) -> Section:
    """`tested` are marked with their figures on the test instances. Empty without a front."""
    curve = [(point.seconds, 100 * point.excess) for point in front]
    marks = {name: (own.cost, 100 * own.lengths.cost) for name, own in tested.items()}
    draw = partial(_draw, curve=curve, marks=marks, gap=100 * folder.state.gap, unit=folder.unit)
    caption = (
        "The front is from the finalists' runs on training instances, and the marks are from the "
        "test. For another gap, tune again with --from this folder, which reuses its runs."
    )
    header = (f"mean time ({folder.unit})", "mean excess (%)", "configuration")
    rows = [(*mark, as_arguments(p.config.changes())) for mark, p in zip(curve, front, strict=True)]
    chart = Chart("front", "Time against excess", caption, draw, (4.2, 3.9))
    table = Table("front", "The front", header, rows, folded=True)
    return Section("What another gap would buy", [chart, table] if front else [])


def _draw(
    axes: Axes, curve: Sequence[Mark], marks: Mapping[str, Mark], gap: float, unit: str
) -> None:
    def plot(points: Sequence[Mark], place: int, **style: Any) -> Artist:
        excesses = [max(excess, LEAST_EXCESS) for _, excess in points]
        return axes.plot([time for time, _ in points], excesses, **line_style(place) | style)[0]

    entries = [(plot(curve, 0, marker=".", drawstyle="steps-post"), "front")]
    for place, (name, mark) in enumerate(marks.items(), start=1):
        entries.append((plot([mark], place, marker="Ds^"[place % 3], linestyle="none"), name))
    entries.append((axes.axhline(gap, color="grey", linestyle=":"), "gap"))
    axes.set(xlabel=f"mean time of a call ({unit})", ylabel="mean excess (%)")
    log_scale(axes, "x")
    log_scale(axes, "y")
    legend(axes, entries)
