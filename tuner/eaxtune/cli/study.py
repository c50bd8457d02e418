"""`eaxtune study`."""

from typing import TYPE_CHECKING, Annotated

from typer import Argument

import eaxtune
from eaxtune.cli import options
from eaxtune.cli.command import Output
from eaxtune.cli.terminal import TextTable
from eaxtune.scenario.durations import show

if TYPE_CHECKING:
    from eaxtune.report.measures import Measure
    from eaxtune.studies.result import StudyResult

_MARKS = {"better": " +", "worse": " -", "no-difference": "  "}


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
    from eaxtune.report.measures import MEASURES, TIMES
    from eaxtune.text import counts_text

    advice, measure = result.recommendation, MEASURES[result.objective]
    targets = f" Targets: {counts_text(result.target_kinds)}." * (measure is TIMES)
    return [
        advice.headline,
        "",
        f"Test {measure.cost_name} (+ shown better than {advice.current}, - shown worse):",
        _matrix(measure, result),
        "",
        *advice.details,
        advice.basis,
        "",
        *filter(None, (_effects(measure, result, name) for name in result.configs)),
        f"All runs: {counts_text(result.statuses)}. {measure.limit.capitalize()}: "
        f"{show(result.cutoff)} on the {result.clock} clock.{targets}",
        *map(str, result.target_findings),
        f"Results are in {result.out}",
        *(f"Use it: {command}" for command in advice.commands),
    ]


def _matrix(measure: "Measure", result: "StudyResult") -> TextTable:
    """Only a class's own configuration is shown if all of them would not fit a terminal."""
    from eaxtune.studies.shipping import SUFFIX

    own = {row.label: row.config for row in result.class_rows}
    verdict = "firm_verdict" + SUFFIX[result.recommendation.current]
    shared = [name for name in result.configs if name not in own.values()]
    cells = {
        (c.label, c.config): measure.cost_text(measure.cost(c)) + _MARKS[getattr(c, verdict)]
        for c in result.cells
    }
    if len(own) > 4:
        rows = [(key, *(cells[key, name] for name in (*shared, own[key]))) for key in own]
        return TextTable(("tested on", *shared, "its own"), rows)
    rows = [(key, *(cells[key, name] for name in result.configs)) for key in own]
    return TextTable(("tested on", *result.configs), rows)


def _effects(measure: "Measure", result: "StudyResult", name: str) -> str | None:
    """The two largest steps of the configuration's ablation."""
    steps = [step for step in result.ablation if step.config == name and step.parameter]
    largest = [
        f"{step.parameter} {step.old} -> {step.new} gives "
        f"{measure.effect_text(measure.effect(step, 'step_'))} "
        f"({measure.bounds(step, 'step_')})"
        for step in sorted(steps, key=lambda step: -measure.effect(step, "step_"))[:2]
    ]
    return f"Largest steps towards {name}: {'; '.join(largest)}." if largest else None
