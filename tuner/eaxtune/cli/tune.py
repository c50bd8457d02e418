"""`eaxtune tune`."""

import shlex
from typing import TYPE_CHECKING

import eaxtune
from eaxtune.cli import options
from eaxtune.cli.command import Output
from eaxtune.cli.terminal import TextTable
from eaxtune.optima.findings import finding_lines
from eaxtune.scenario.durations import show
from eaxtune.text import counted, counts_text

if TYPE_CHECKING:
    from eaxtune.report.tune_result import TuneResult
    from eaxtune.solvers.solver import Solver


def tune(group: options.Group, *, common: options.Common) -> Output:
    """Tune EAX on a group of instances, and test the result on held-out ones.

    It ends in switch, keep or undecided, against the preset auto or a --baseline.
    A pilot chooses the cutoff and the budget if they are left out. The same command again
    resumes, and a larger budget extends a finished run.

    Example: eaxtune tune my-instances/ --budget 10m --cutoff 30
    """
    result, solver = eaxtune.tune(group, **common), common.get("solver")
    return Output(result.to_dict(), _text(result, None if isinstance(solver, str) else solver))


def _text(result: "TuneResult", fixed: "Solver | None") -> list[str | TextTable]:
    from eaxtune.report.measures import MEASURES

    measure = MEASURES[result.objective]
    targets = f" Targets: {counts_text(result.target_kinds)}." * measure.counts_solved
    return [
        str(result),
        "",
        _side_by_side(result),
        "",
        f"Search: {counted(result.runs, 'run')} of "
        f"{counted(result.configs_tried, 'configuration')} in "
        f"{show(result.wall_seconds)}, with workers {result.worker_utilization:.0%} busy. The "
        f"choice met {result.train_instances_met} of {result.train_instances} training instances.",
        *[f"It also reused {counted(result.reused_runs, 'earlier run')}."]
        * bool(result.reused_runs),
        f"All runs: {counts_text(result.statuses)}. {measure.limit.capitalize()}: "
        f"{show(result.cutoff)} on the {result.clock} clock.{targets}",
        *finding_lines(result.target_findings),
        f"Results are in {result.out}",
        *_advice(result, fixed),
    ]


def _side_by_side(result: "TuneResult") -> TextTable:
    from eaxtune.report.measures import MEASURES
    from eaxtune.report.tune_result import as_run
    from eaxtune.report.wording import differing_rows
    from eaxtune.scoring.fields import cost_in
    from eaxtune.scoring.objective import OBJECTIVES

    test, measure = result.test, MEASURES[result.objective]
    sides = {"baseline": (as_run(result, result.baseline), test.baseline_solved)}
    if result.auto is not None and result.auto.id != result.baseline.id:
        sides["auto"] = as_run(result, result.auto), test.auto_solved or 0
    sides["incumbent"] = as_run(result, result.incumbent), test.incumbent_solved
    solved = (f"{count}/{test.instances * test.seeds}" for _, count in sides.values())
    costs = (measure.cost_text(cost_in(test, OBJECTIVES[result.objective], side)) for side in sides)
    rows = [
        (f"test {measure.cost_name}", *costs),
        *[("solved", *solved)] * measure.counts_solved,
        *differing_rows([config for config, _ in sides.values()]),
    ]
    return TextTable(("", *list(sides)[:-1], "tuned"), rows)


def _advice(result: "TuneResult", fixed: "Solver | None") -> list[str]:
    """`fixed` is the application's own solver, whose presets may differ from the folder's."""
    from eaxtune.report.wording import Usage
    from eaxtune.store.folder import read_state

    state = read_state(result.out)
    usage, solver = Usage.of(state), fixed or state.solver
    tuned = usage.line_with_file(
        result.incumbent, solver, shlex.quote(str(result.out / "tuned.toml"))
    )
    if result.recommended == "incumbent":
        return [f"Use it: {tuned}"]
    config = result.auto if result.recommended == "auto" and result.auto else result.baseline
    when = "Until it is decided" if result.conclusion == "undecided" else "To solve"
    return [f"{when}: {usage.line_for(config, solver)}"]
