"""`eaxtune sweep`."""

import math
from typing import Annotated

from typer import Option

import eaxtune
from eaxtune.cli import options
from eaxtune.cli.command import Output
from eaxtune.cli.terminal import Table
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
    from eaxtune.report.wording import interval_text

    result = eaxtune.sweep(
        group,
        parameter,
        None if values is None else values.replace(",", " ").split(),
        configs=configs,
        changes=options.assignments(changes),
        seeds=seeds,
        **common,
    )
    rows = [
        (
            row["group"],
            row["variant"],
            f"{row['value']} (default)" if row["default"] else row["value"],
            show(row["par10"]),
            f"{row['solved']}/{row['runs']}",
            f"{row['speedup']:.2f}",
            interval_text(
                None
                if math.isnan(row["speedup_low"])
                else (row["speedup_low"], row["speedup_high"])
            ),
        )
        for row in result.curves.to_dict("records")
    ]
    header = ("group", "variant", parameter, "PAR10", "solved", "speed-up", "95% interval")
    lines: list[str | Table] = [
        Table(header, rows),
        "",
        f"Speed-ups are over the default. Instances: {result.instances}. Seeds: {result.seeds}. "
        f"Cutoff: {show(result.cutoff)} on the {result.clock} clock.",
        *map(str, result.target_findings),
        f"Results are in {result.out}",
    ]
    return Output(result.to_dict(), lines)
