"""`eaxtune tune`."""

import shlex
from typing import TYPE_CHECKING

import eaxtune
from eaxtune.cli import options
from eaxtune.cli.command import Output
from eaxtune.cli.terminal import TextTable
from eaxtune.scenario.durations import show
from eaxtune.text import counted, counts_text

if TYPE_CHECKING:
    from eaxtune.report.tune_result import TuneResult
    from eaxtune.solvers.solver import Solver


def tune(group: options.Group, *, common: options.Common) -> Output:
    """Tune EAX on a group of instances, and test the result on held-out ones.

    The advice is against the preset auto, or a --baseline; the verdict is against the baseline.
    A pilot chooses the cutoff and the budget if they are left out. The same command again
    resumes, and a larger budget extends a finished run.

    Example: eaxtune tune my-instances/ --budget 10m --cutoff 30
    """
    result, solver = eaxtune.tune(group, **common), common.get("solver")
    return Output(result.to_dict(), _text(result, None if isinstance(solver, str) else solver))


def _text(result: "TuneResult", fixed: "Solver | None") -> list[str | TextTable]:
    from eaxtune.report.measures import MEASURES, TIMES

    measure = MEASURES[result.objective]
    timed = measure is TIMES
    targets = f" Targets: {counts_text(result.target_kinds)}." * timed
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
        *map(str, result.target_findings),
        f"Results are in {result.out}",
        *_advice(result, fixed),
    ]


def _side_by_side(result: "TuneResult") -> TextTable:
    from eaxtune.report.measures import MEASURES, TIMES
    from eaxtune.report.wording import differing_rows

    test, measure = result.test, MEASURES[result.objective]
    sides = [side for side in ("baseline", "auto", "incumbent") if getattr(result, side)]
    runs = test.instances * test.seeds
    solved = ("solved", *(f"{getattr(test, f'{side}_solved')}/{runs}" for side in sides))
    costs = (measure.cost_text(measure.cost(test, f"{side}_")) for side in sides)
    parameters = differing_rows([getattr(result, side) for side in sides])
    rows = [
        (f"test {measure.cost_name}", *costs),
        *[solved] * (measure is TIMES),
        *(row for row in parameters if row[1] != row[-1]),  # those that the tuning changed
    ]
    return TextTable(("", *sides[:-1], "tuned"), rows)


def _advice(result: "TuneResult", fixed: "Solver | None") -> list[str]:
    """`fixed` is the application's own solver, whose presets may differ from the folder's."""
    from eaxtune.report.wording import Usage
    from eaxtune.store.folder import read_state
    from eaxtune.store.lineup import stored_solver

    state = read_state(result.out)
    usage, solver = Usage.of(state), fixed or stored_solver(state)
    tuned = usage.line_with_file(result.incumbent, shlex.quote(str(result.out / "tuned.toml")))
    if result.recommended == "incumbent":
        return [f"Use it: {tuned}"]
    verb = "Use auto" if result.recommended == "auto" else "Keep the baseline"
    advice = f"{verb}: {usage.line_for(getattr(result, result.recommended), solver)}"
    return [
        advice,
        *[f"The tuned configuration, all the same: {tuned}"] * (result.verdict == "better"),
    ]
