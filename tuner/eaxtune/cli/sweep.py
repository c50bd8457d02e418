"""`eaxtune sweep`."""

import math
from typing import Annotated

from typer import Option

import eaxtune
from eaxtune.cli import options
from eaxtune.cli.command import Output
from eaxtune.cli.terminal import TextTable
from eaxtune.optima.findings import finding_lines
from eaxtune.scenario.durations import show


def sweep(
    group: options.Group,
    parameter: Annotated[
        str, Option(metavar="NAME", help="What to vary; `offspring` is the paper's experiment.")
    ] = "offspring",
    values: Annotated[
        str | None, Option(metavar="A,B,...", help="[default: 5 to 50 offspring, or all choices]")
    ] = None,
    configs: Annotated[
        list[str] | None,
        Option("--config", metavar="CONFIG", help="A curve for this one instead; repeats."),
    ] = None,
    changes: Annotated[
        list[str] | None,
        Option("--set", metavar="KEY=VALUE", help="Change a parameter on all curves; repeats."),
    ] = None,
    seeds: Annotated[int, Option(metavar="N", min=1, help="Runs on each instance.")] = 3,
    *,
    common: options.Common,
) -> Output:
    """Measure PAR10 over offspring counts for the paper's four variants, or over any parameter.

    Example: eaxtune sweep quickstart --parameter population --values 25,50,100
    """
    from eaxtune.report.measures import MEASURES, timeouts_text
    from eaxtune.report.sweep_advice import shown_points

    result = eaxtune.sweep(
        group,
        parameter,
        None if values is None else values.replace(",", " ").split(),
        configs=configs,
        changes=options.assignments(changes),
        seeds=seeds,
        **common,
    )
    measure = MEASURES[result.objective]
    timed = measure.counts_solved
    rows = [
        (
            row["group"],
            row["variant"],
            f"{row['value']} (default)" if row["default"] else row["value"],
            measure.cost_text(row["cost"] / measure.factor),
            *[f"{row['solved']}/{row['runs']}"] * timed,
            measure.effect_text(row["effect"]),
            measure.interval_text(
                None if math.isnan(row["effect_low"]) else (row["effect_low"], row["effect_high"])
            )
            + timeouts_text(row["rests_on_timeouts"]),
        )
        for row in shown_points(result).to_dict("records")
    ]
    header = (
        "group",
        "variant",
        parameter,
        measure.cost_name,
        *["solved"] * timed,
        measure.effect_name,
        "95% interval",
    )
    lines: list[str | TextTable] = [
        result.advice,
        "",
        TextTable(header, rows),
        "",
        f"Each {measure.effect_name} is over the default. Instances: {result.instances}. Seeds: "
        f"{result.seeds}. {measure.limit.capitalize()}: {show(result.cutoff)} on the "
        f"{result.clock} clock.",
        *finding_lines(result.target_findings),
        f"Results are in {result.out}",
    ]
    return Output(result.to_dict(), lines)
