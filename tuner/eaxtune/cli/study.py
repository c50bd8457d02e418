"""`eaxtune study`."""

from typing import TYPE_CHECKING, Annotated

from typer import Argument

import eaxtune
from eaxtune.cli import options
from eaxtune.cli.command import Output
from eaxtune.cli.terminal import TextTable
from eaxtune.optima.findings import finding_lines
from eaxtune.scenario.durations import show

if TYPE_CHECKING:
    from eaxtune.report.measures import Measure
    from eaxtune.studies.result import StudyResult


def study(
    group: Annotated[
        list[str],
        Argument(
            metavar="STUDY|GROUP", help="A study's name or file, one tree, or several groups."
        ),
    ],
    *,
    common: options.Common,
) -> Output:
    """Tune per class and across classes, and say which configurations to ship.

    The same command again resumes, and a larger budget extends a finished study.

    Example: eaxtune study my-instances/ --by folder,size --budget 2h
    """
    result = eaxtune.study(group, **common)
    return Output(result.to_dict(), _text(result))


def _text(result: "StudyResult") -> list[str | TextTable]:
    from eaxtune.report.measures import MEASURES
    from eaxtune.text import counts_text

    advice, measure = result.recommendation, MEASURES[result.objective]
    targets = f" Targets: {counts_text(result.target_kinds)}." * measure.counts_solved
    return [
        advice.headline,
        "",
        *advice.details,
        "",
        f"Test {measure.cost_name}, on the instances that all configurations met:",
        _matrix(measure, result),
        "",
        *filter(None, (_effects(measure, result, name) for name in result.configs)),
        f"Search: {show(result.search_seconds)}. Choices, test and ablation: "
        f"{show(result.follow_up_seconds)}.",
        f"All runs: {counts_text(result.statuses)}. {measure.limit.capitalize()}: "
        f"{show(result.cutoff)} on the {result.clock} clock.{targets}",
        *finding_lines(result.target_findings),
        f"Results are in {result.out}",
        *(f"Use it: {command}" for command in advice.commands),
    ]


def _matrix(measure: "Measure", result: "StudyResult") -> TextTable:
    """Only a class's own configuration is shown if all of them would not fit a terminal."""
    own = {row.label: row.config for row in result.class_rows}
    shared = [name for name in result.configs if name not in own.values()]
    many = len(own) > 4
    refused = {(cell.label, cell.config) for cell in result.cells if cell.refused == cell.runs}
    rows = [
        (
            label,
            *(
                "n/a" if (label, name) in refused else measure.cost_text(costs[name])
                for name in ([*shared, own[label]] if many else costs)
            ),
        )
        for label, costs in result.transfer.items()
    ]
    return TextTable(("tested on", *([*shared, "its own"] if many else result.configs)), rows)


def _effects(measure: "Measure", result: "StudyResult", name: str) -> str | None:
    """The steps of the configuration's ablation that stand out from noise."""
    from eaxtune.scoring.fields import effect_in
    from eaxtune.scoring.objective import OBJECTIVES

    steps = [
        f"{step.parameter} {step.old} -> {step.new} has a {measure.effect_name} of "
        f"{measure.effect_text(measure.value(effect))} ({measure.bounds(effect)})"
        for step in result.ablation
        if step.config == name and step.stands_out
        for effect in [effect_in(step, OBJECTIVES[result.objective], "step")]
    ]
    return f"On the way from the baseline to {name}, {'; '.join(steps)}." if steps else None
