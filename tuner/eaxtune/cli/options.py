"""The arguments and options that several commands take."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from eax.errors import InputError
from eaxtune.scenario.durations import optional_seconds

Common = dict[str, Any]


class Clock(StrEnum):
    cpu = "cpu"
    work = "work"


Group = Annotated[
    list[str],
    Argument(metavar="GROUP", help="A scenario's name or file, a folder, or instance files."),
]
Baseline = Annotated[
    str | None,
    Option(metavar="CONFIG", help="The preset or exported file to beat.  [default: vanilla]"),
]
Cutoff = Annotated[
    str | None, Option(metavar="T", help="When a run gives up, on its clock: 90, 90s, 10m, 2h.")
]
Metric = Annotated[
    str | None, Option(metavar="NAME", help="Distance rule, such as EUC_2D or MAN_2D.")
]
Scale = Annotated[
    float | None, Option(metavar="X", help="Multiply distances by this before rounding.")
]
Budget = Annotated[
    str | None,
    Option(metavar="T", help="Wall time of the search; validation comes on top.  [default: pilot]"),
]
MaxRuns = Annotated[
    int | None, Option(metavar="N", min=1, help="Most runs of the search; alone, no time limit.")
]
Space = Annotated[
    str | None,
    Option(metavar="NAME|FILE", help="full, paper, or a ConfigSpace file: YAML, JSON or PCS."),
]
Objective = Annotated[
    str | None,
    Option(
        metavar="NAME",
        help="par10, or quality or anytime with --cutoff as the deadline.  [default: par10]",
    ),
]
Solver = Annotated[
    str | None,
    Option(metavar="NAME|FILE", help="A program in place of EAX: lkh, or a solver file."),
]
StartFrom = Annotated[
    Path | None,
    Option("--from", metavar="DIR", help="Go on from this earlier run folder, in a new one."),
]
Tuner = Annotated[
    str | None,
    Option(metavar="NAME", help="Who proposes configurations: smac or random.  [default: smac]"),
]
Threads = Annotated[
    int | None, Option(metavar="N", min=1, help="Threads for each run.  [default: 1]")
]
TestSeeds = Annotated[
    int | None, Option(metavar="N", min=1, help="Runs on each test instance.  [default: 3 to 10]")
]


def assignments(texts: list[str] | None) -> dict[str, str]:
    """The values of `--set`, by parameter."""
    values = {}
    for text in texts or ():
        key, equals, value = text.partition("=")
        if not equals:
            raise InputError(f"--set takes KEY=VALUE, such as population=50, not {text!r}.")
        values[key.strip()] = value.strip()
    return values


def with_solver(solver: str | None, common: Common) -> Common:
    """`common` with the value of `--solver`, unless the application has fixed one."""
    return {"solver": solver} | common


def many_runs(
    *,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="The run folder.  [default: under results/]")
    ] = None,
    cutoff: Cutoff = None,
    clock: Annotated[
        Clock | None, Option(help="CPU time, or counted work that repeats exactly.  [default: cpu]")
    ] = None,
    jobs: Annotated[
        int | None, Option(metavar="N", min=1, help="Runs at once.  [default: the cores available]")
    ] = None,
    seed: Annotated[
        int | None, Option(metavar="N", min=0, help="Seeds the split and all runs.  [default: 0]")
    ] = None,
    sample: Annotated[
        int | None, Option(metavar="N", min=1, help="Use only N instances of each class.")
    ] = None,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None,
) -> Common:
    """The options of every command that makes many runs, as keywords for the library."""
    return {
        "out": out,
        "cutoff": optional_seconds(cutoff, "--cutoff"),
        "clock": clock and clock.value,
        "jobs": jobs,
        "seed": seed,
        "sample": sample,
        "scheduler": scheduler,
    }


def reading(
    *,
    exclude: Annotated[
        list[str] | None, Option(metavar="PATTERN", help="Leave out matching files; repeats.")
    ] = None,
    optima: Annotated[
        Path | None, Option(metavar="FILE", help="A table of names and optimal lengths.")
    ] = None,
    gap: Annotated[
        str | None, Option(metavar="G", help="How far above the target is solved: 0.1% or 0.001.")
    ] = None,
    target_budget: Annotated[
        str | None, Option(metavar="T", help="Most wall time for computing missing targets.")
    ] = None,
    metric: Metric = None,
    scale: Scale = None,
    as_paths: Annotated[
        bool, Option("--open", help="Seek paths with free ends, with no way back to the start.")
    ] = False,
) -> Common:
    """The further options of those commands that read a group."""
    return {
        "exclude": exclude or None,
        "optima": optima,
        "gap": gap,
        "target_budget": optional_seconds(target_budget, "--target-budget"),
        "metric": metric,
        "scale": scale,
        "open": as_paths or None,
    }
