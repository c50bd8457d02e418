"""`eaxtune tune`."""

import shlex
from typing import TYPE_CHECKING, Annotated

from typer import Option

import eaxtune
from eaxtune.cli import options
from eaxtune.cli.command import Output
from eaxtune.cli.terminal import Table
from eaxtune.tuning.durations import optional_seconds, show

if TYPE_CHECKING:
    from eaxtune.tuning.tune_result import TuneResult


def tune(
    group: options.Group,
    budget: options.Budget = None,
    max_runs: options.MaxRuns = None,
    space: options.Space = None,
    baseline: options.Baseline = None,
    test_seeds: options.TestSeeds = None,
    keep_targets: Annotated[
        bool, Option("--keep-targets", help="Do not replace targets that look unreachable.")
    ] = False,
    *,
    common: options.Common,
) -> Output:
    """Tune EAX on a group of instances, and test the result on held-out ones.

    A pilot chooses the cutoff and the budget if they are left out. The same command again
    resumes, and a larger budget extends a finished run.

    Example: eaxtune tune my-instances/ --budget 10m --cutoff 30
    """
    result = eaxtune.tune(
        group,
        budget=optional_seconds(budget, "--budget"),
        max_runs=max_runs,
        space=space,
        baseline=baseline,
        test_seeds=test_seeds,
        keep_targets=keep_targets or None,
        **common,
    )
    return Output(result.to_dict(), _text(result))


def _text(result: "TuneResult") -> list[str | Table]:
    from eaxtune.tuning.words import counted, counts_text, differences

    test = result.test
    each = test.instances * test.seeds
    rows = [
        ("test PAR10", show(test.baseline_par10), show(test.incumbent_par10)),
        ("solved", f"{test.baseline_solved}/{each}", f"{test.incumbent_solved}/{each}"),
        *((name, *pair) for name, pair in differences(result.baseline, result.incumbent).items()),
    ]
    lines: list[str | Table] = [
        str(result),
        f"The median speed-up per instance is {test.median_speedup:.2f}.",
        "",
        Table(("", "baseline", "tuned"), rows),
        "",
        f"Search: {counted(result.runs, 'run')} of "
        f"{counted(result.configs_tried, 'configuration')} in "
        f"{show(result.wall_seconds)}, with workers {result.worker_utilization:.0%} busy. The "
        f"choice met {result.train_instances_met} of {result.train_instances} training instances.",
        f"All runs: {counts_text(result.statuses)}. Cutoff: {show(result.cutoff)} on the "
        f"{result.clock} clock. Targets: {counts_text(result.target_kinds)}.",
        *map(str, result.target_findings),
        f"Results are in {result.out}",
    ]
    if result.verdict == "better":
        tuned = shlex.quote(str(result.out / "tuned.toml"))
        lines.append(f"Use it: eaxtune solve FILE --config {tuned}")
    return lines
