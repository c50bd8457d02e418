"""`eaxtune targets`."""

from pathlib import Path
from typing import Annotated

from typer import Option

import eaxtune
from eaxtune.cli import options
from eaxtune.cli.command import Output
from eaxtune.cli.terminal import TextTable
from eaxtune.scenario.durations import optional_seconds, show


def targets(
    group: options.Group,
    budget: Annotated[
        str | None, Option(metavar="T", help="Most wall time for this call.  [default: no limit]")
    ] = None,
    to: Annotated[
        Path | None, Option(metavar="FILE", help="Add them to a table for --optima.")
    ] = None,
    *,
    common: options.Common,
) -> Output:
    """Find or compute the tour length that counts as solved.

    Computed targets are cached by content, outside the data folder. Their attempts run until they
    converge, whatever --cutoff, --clock and --seed say.

    Example: eaxtune targets my-instances/ --budget 10m
    """
    from eaxtune.text import counts_text

    result = eaxtune.targets(group, budget=optional_seconds(budget, "--budget"), to=to, **common)
    rows = [
        (row.instance, row.cities, "-" if row.target is None else f"{row.target:.15g}", row.kind)
        for row in result.targets
    ]
    lines: list[str | TextTable] = [TextTable(("instance", "cities", "target", "kind"), rows), ""]
    lines.append(f"Targets: {counts_text(result.kinds)}.")
    if result.cpu_seconds:
        lines.append(f"Computing them took {show(result.cpu_seconds)} of CPU time.")
    if not result.complete:
        lines.append("The budget ran out. The same command goes on from here.")
    if to is not None:
        left_out = "" if result.complete else ", without the unconfirmed and missing targets"
        lines.append(f"Wrote {to}{left_out}")
    return Output(result.to_dict(), lines)
