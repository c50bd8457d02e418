"""`eaxtune census`."""

import math
from typing import Annotated

from typer import Option

import eaxtune
from eaxtune.cli import options
from eaxtune.cli.command import Output
from eaxtune.cli.terminal import TextTable
from eaxtune.scenario.durations import show

_TYPES_SHOWN = 12


def census(
    group: options.Group,
    config: Annotated[
        str, Option("--config", metavar="CONFIG", help="The preset or exported file to watch.")
    ] = "vanilla",
    seeds: Annotated[int, Option(metavar="N", min=1, help="Runs on each instance.")] = 3,
    *,
    common: options.Common,
) -> Output:
    """Count stage-I children by type of AB-cycle, and time the check against the repair.

    Example: eaxtune census uniform-500 --sample 6
    """
    from eax.ratio_table import FILE_NAME

    result = eaxtune.census(group, config=config, seeds=seeds, **common)
    children = result.types["children"].sum()
    types = [
        (
            f"({row['portals']},{row['subtours']})",
            row["children"],
            f"{row['children'] / children:.1%}",
            f"{row['share_selected']:.1%}",
            _ratio(row["cycle_ratio"]),
            _ratio(row["repair_ratio"]),
        )
        for row in result.types.nlargest(_TYPES_SHOWN, "children").to_dict("records")
    ]
    timing = [
        (
            row["group"],
            row["cities"],
            show(row["check_seconds"]),
            show(row["repair_seconds"]),
            _ratio(row["repair_to_check"]),
        )
        for row in result.timing.to_dict("records")
    ]
    lines: list[str | TextTable] = [
        TextTable(("type", "children", "share", "selected", "cycle ratio", "repair ratio"), types),
        f"The commonest of {len(result.types)} types (portals, subtours). A ratio is optimal edges "
        "gained to lost, in selected children.",
        "",
        TextTable(("group", "cities", "check", "repair", "repair / check"), timing),
        "",
        f"{result.solved} of {result.runs} runs reached the target. Results are in {result.out}",
        f"To filter by this census: --set filter=ratio --set ratio_table={result.out / FILE_NAME}",
    ]
    return Output(result.to_dict(), lines)


def _ratio(value: float) -> str:
    return "-" if math.isnan(value) else f"{value:.2f}"
