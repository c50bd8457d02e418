"""`eaxtune compare`."""

from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

from typer import Option

import eaxtune
from eaxtune.cli import options
from eaxtune.cli.command import Output
from eaxtune.cli.terminal import TextTable
from eaxtune.optima.findings import finding_lines
from eaxtune.scenario.durations import show

if TYPE_CHECKING:
    from eaxtune.report.compare_result import Comparison


class SideOption(StrEnum):
    train = "train"
    test = "test"
    all = "all"


def compare(
    group: options.Group,
    configs: Annotated[
        list[str],
        Option("--config", metavar="CONFIG", help="A preset, an export or a solver; repeats."),
    ],
    seeds: Annotated[
        int | None,
        Option(metavar="N", min=1, help="Runs on each instance.  [default: 5; 2 if drawn]"),
    ] = None,
    split: Annotated[
        SideOption | None,
        Option(help="A side of tune's split.  [default: all that no export was trained on]"),
    ] = None,
    *,
    common: options.Common,
) -> Output:
    """Measure configurations side by side. The first is the baseline.

    Example: eaxtune compare my-instances/ --config vanilla --config tuned.toml --split test
    """
    result = eaxtune.compare(group, configs, seeds=seeds, split=split and split.value, **common)
    return Output(result.to_dict(), _text(result))


def _text(result: "Comparison") -> list[str | TextTable]:
    from eaxtune.report.measures import MEASURES
    from eaxtune.report.scaling import scaling_text

    measure, scores = MEASURES[result.objective], result.configs
    lines: list[str | TextTable] = [
        *filter(None, (result.advice, result.explanation, result.next_step)),
        "",
        _table(result, result.objective),
        "",
        f"Instances: {result.instances}. Seeds: {result.seeds}. {measure.limit.capitalize()}: "
        f"{show(result.cutoff)} on the {result.clock} clock.",
    ]
    if measure.counts_solved and sum(2 * each.solved - each.runs for each in scores) < 0:
        lines += ["Most runs timed out. The tours at the cutoff:", _table(result, "quality")]
    lines += map(scaling_text, result.scaling)
    return [*lines, *finding_lines(result.target_findings), f"Results are in {result.out}"]


def _table(result: "Comparison", name: str) -> TextTable:
    """In the terms of the objective with that name."""
    from eaxtune.report.measures import MEASURES
    from eaxtune.scoring.fields import cost_in, effect_in
    from eaxtune.scoring.objective import OBJECTIVES

    measure, objective, rows = MEASURES[name], OBJECTIVES[name], []
    for place, score in enumerate(result.configs):
        effect = effect_in(score, objective)
        rows.append(
            (
                score.name,
                measure.cost_text(cost_in(score, objective)),
                *[f"{score.solved}/{score.runs}"] * measure.counts_solved,
                score.crashed,
                measure.effect_text(measure.value(effect)),
                measure.bounds(effect) if place else "",
            )
        )
    header = ("configuration", measure.cost_name, *["solved"] * measure.counts_solved, "crashed")
    return TextTable((*header, f"{measure.effect_name} over the first", "95% interval"), rows)
