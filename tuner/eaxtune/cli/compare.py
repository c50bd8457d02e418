"""`eaxtune compare`."""

from enum import StrEnum
from typing import Annotated

from typer import Option

import eaxtune
from eaxtune.cli import options
from eaxtune.cli.command import Output
from eaxtune.cli.terminal import Table
from eaxtune.scenario.durations import show


class SideOption(StrEnum):
    train = "train"
    test = "test"


def compare(
    group: options.Group,
    configs: Annotated[
        list[str],
        Option("--config", metavar="CONFIG", help="A preset or an exported file; repeats."),
    ],
    seeds: Annotated[int, Option(metavar="N", min=1, help="Runs on each instance.")] = 5,
    split: Annotated[
        SideOption | None, Option(help="Only this side of tune's split.  [default: all instances]")
    ] = None,
    threads: options.Threads = None,
    *,
    common: options.Common,
) -> Output:
    """Measure configurations side by side. The first is the baseline.

    Example: eaxtune compare my-instances/ --config vanilla --config tuned.toml --split test
    """
    from eaxtune.instances.split import MIN_TEST_INSTANCES
    from eaxtune.report.wording import doubted_targets, interval_text

    result = eaxtune.compare(
        group, configs, seeds=seeds, split=split and split.value, threads=threads, **common
    )
    rows = [
        (
            score.name,
            show(score.par10),
            f"{score.solved}/{score.runs}",
            score.crashed,
            f"{score.speedup:.2f}",
            *((interval_text(score.speedup_ci), score.verdict) if place else ("", "baseline")),
        )
        for place, score in enumerate(result.configs)
    ]
    header = ("configuration", "PAR10", "solved", "crashed", "speed-up", "95% interval", "verdict")
    lines: list[str | Table] = [
        Table(header, rows),
        "",
        f"Instances: {result.instances}. Seeds: {result.seeds}. Cutoff: {show(result.cutoff)} on "
        f"the {result.clock} clock.",
    ]
    if result.instances < MIN_TEST_INSTANCES:
        lines.append(f"Underpowered: a verdict needs {MIN_TEST_INSTANCES} instances.")
    if not any(score.solved for score in result.configs):
        lines.append("Every run timed out. Raise --cutoff, or allow a --gap.")
    lines += doubted_targets(result.target_findings)
    lines += [*map(str, result.target_findings), f"Results are in {result.out}"]
    return Output(result.to_dict(), lines)
