"""Scaling, run times by class and marks, from a comparison whose times are known."""

import numpy as np
import pytest

from eax import Config, Instance
from eaxtune.experiment.records import Records
from eaxtune.instances.member import Member, Target
from eaxtune.report.blocks import Best, Chart, Significant, Table
from eaxtune.report.pages.compare import compare_page
from eaxtune.report.tables import latex
from tests.eaxtune import circles, simulation


class Growing(circles.Circles):
    """Its time is the number of cities to the power of a tenth of the population."""

    def run(self, instance, config, seed, limits):
        return circles.outcome(
            instance, config, 1e-6 * instance.cities ** (config.population / 10), 0
        )


@pytest.mark.usefixtures("workplace", "no_reports")
def test_a_comparison_over_sizes():
    group = []
    for cities in range(20, 140, 10):
        line = Instance.from_points([(100 * x, 0) for x in range(cities)], name=f"n{cities}")
        target = Target(line.length(range(cities)), "table")
        group.append(Member(line.name, "odd" if cities % 20 else "even", line, target))
    configs = {"cubic": Config(population=30), "square": Config(population=20)}
    compare = simulation.Harness(Growing()).compare
    result = compare(group, configs, seeds=1, cutoff=100, clock="work", out="out")
    for row, exponent in zip(result.to_dict()["scaling"], (3, 2), strict=True):
        assert (row["law"], row["fitted_to"], row["challenged_to"]) == ("polynomial", 90, 130)
        assert (row["laws"][0]["a"], row["laws"][0]["b"]) == pytest.approx((1e-6, exponent))

    page = compare_page(Records.read(result.out))
    blocks = [*page.answer, *(block for section in page.sections for block in section.blocks)]
    named = {(type(each), each.name): each for each in blocks if isinstance(each, Table | Chart)}
    assert named[Chart, "run-times-class-2"].title.endswith(": odd") and (Chart, "scaling") in named
    assert named[Table, "run-times"].rows[1][:5] == (
        *("even", "square"),
        *map(
            pytest.approx, (60**2 / 1e6, 120**2 / 1e6, np.mean(np.arange(20, 140, 20) ** 2) / 1e6)
        ),
    )
    cubic, square = named[Table, "scores"].rows
    assert [type(row[at]) for row in (cubic, square) for at in (1, 3)] == [
        float,
        float,
        Significant,
        Best,
    ]


def test_marks_units_and_notes_reach_the_latex():
    row = [Significant(-1.5), Best(0.25), (-2.0, 1e-5)]
    table = Table("t", "T", ["gain (%)", "a", "b"], [row], notes=["* 95% sure"])
    assert latex(table).splitlines()[2::2] == [
        r"\shortstack{gain\\(\%)} & a & b \\",
        r"\textminus{}1.50\rlap{*} & \textbf{0.250} & \textminus{}2.00 to 1.00e-05 \\",
        r"\multicolumn{3}{l}{\footnotesize {*} 95\% sure} \\",
    ]
