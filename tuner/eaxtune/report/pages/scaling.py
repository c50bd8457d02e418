"""Time against the number of cities."""

from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from eaxtune.report.blocks import Block, Chart, Table
from eaxtune.report.plots.axes import legend, line_style, log_scale, marker
from eaxtune.report.scaling import FORMULAS, base_text, scaling_text
from eaxtune.scoring.scaling import POLYNOMIAL, Point, Scaling, points_of
from eaxtune.store.record import Run

_VECTOR_POINTS = 1500


def scaling_blocks(
    found: Sequence[Scaling], runs: Mapping[str, Sequence[Run]], unit: str
) -> list[Block]:
    """None where the sizes do not differ."""
    if not found:
        return []
    points = {name: points_of(own) for name, own in runs.items()}
    caption = (
        "One mark an instance, hollow if a run was cut off. A line is the law that did best. It is "
        "solid where it was fitted, and dotted where it predicts."
    )
    draw = partial(_draw, found={each.name: each for each in found}, points=points, unit=unit)
    header = ["configuration", "law", f"a ({unit})", "b", "95% interval"]
    header += ["measured / predicted", "its 95% interval", "holds"]
    rows = [
        (
            each.name,
            law.law,
            law.a,
            base_text(law, law.b),
            " to ".join(base_text(law, end) for end in law.b_ci),
            law.challenge,
            law.challenge_ci,
            {True: "yes", False: "no", None: None}[law.holds],
        )
        for each in found
        for law in each.laws
    ]
    notes = [
        "For n cities, " + "; ".join(f"{law}: {text}" for law, text in FORMULAS.items()) + ".",
        "Each law is fitted to the smaller instances, and predicts the larger ones.",
    ]
    return [
        *map(scaling_text, found),
        Chart("scaling", "Time against size", caption, draw, (4.2, 3.9)),
        Table("scaling", "Growth laws", header, rows, notes=notes),
    ]


def _draw(
    axes: Axes, found: Mapping[str, Scaling], points: Mapping[str, Sequence[Point]], unit: str
) -> None:
    entries: list[tuple[Artist, str]] = []
    for place, (name, own) in enumerate(points.items()):
        cities, seconds, missed = np.array(own, float).reshape(-1, 3).T
        colour, dense = line_style(place)["color"], len(own) > _VECTOR_POINTS
        marks = partial(axes.plot, color=colour, markersize=3.5, alpha=0.55, rasterized=dense)
        entries.append((marks(cities[missed == 0], seconds[missed == 0], marker(place))[0], name))
        marks(cities[missed > 0], seconds[missed > 0], marker(place), fillstyle="none")
        if (scaling := found.get(name)) is not None:
            law = next(each for each in scaling.laws if each.law == (scaling.law or POLYNOMIAL))
            ends = cities[0], scaling.fitted_to, scaling.challenged_to or scaling.fitted_to
            for start, end, style in ((*ends[:2], "-"), (*ends[1:], ":")):
                sizes = np.geomspace(start, end, 30)
                axes.plot(sizes, law.seconds(sizes), style, color=colour)
    axes.set(xlabel="cities", ylabel=f"mean time to the target ({unit})")
    log_scale(axes, "x")
    log_scale(axes, "y")
    legend(axes, entries)
