"""`eaxtune compare`."""

from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

from typer import Option

import eaxtune
from eaxtune.cli import options
from eaxtune.cli.command import Output
from eaxtune.cli.terminal import TextTable
from eaxtune.scenario.durations import show

if TYPE_CHECKING:
    from eaxtune.commands.compare import Comparison
    from eaxtune.experiment.paired import Score
    from eaxtune.report.measures import Measure


class SideOption(StrEnum):
    train = "train"
    test = "test"


def compare(
    group: options.Group,
    configs: Annotated[
        list[str],
        Option("--config", metavar="CONFIG", help="A preset, an export or a solver; repeats."),
    ],
    seeds: Annotated[int, Option(metavar="N", min=1, help="Runs on each instance.")] = 5,
    split: Annotated[
        SideOption | None, Option(help="Only this side of tune's split.  [default: all instances]")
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
    from eaxtune.instances.split import MIN_TEST_INSTANCES
    from eaxtune.report import wording
    from eaxtune.report.measures import LENGTHS, MEASURES, TIMES

    measure, scores = MEASURES[result.objective], result.configs
    lines: list[str | TextTable] = [
        result.advice,
        "",
        _table(measure, scores, timed=measure is TIMES),
        "",
        f"Instances: {result.instances}. Seeds: {result.seeds}. {measure.limit.capitalize()}: "
        f"{show(result.cutoff)} on the {result.clock} clock.",
        *wording.catch_up_text(result.baseline_needs, result.baseline_matched, result.cutoff),
        *wording.all_tied(measure, (score.excess for score in scores)),
    ]
    if result.instances < MIN_TEST_INSTANCES:
        lines.append(f"Underpowered: a verdict needs {MIN_TEST_INSTANCES} instances.")
    if wording.lengths_tell_more(measure, scores):
        how_many = "Most runs" if any(score.solved for score in scores) else "Every run"
        lines += [
            f"{how_many} timed out. Raise --cutoff, allow a --gap, or use --objective quality. "
            "The tours at the cutoff:",
            _table(LENGTHS, scores, timed=False, verdicts=False),
        ]
    lines += wording.doubted_targets(result.target_findings)
    return [*lines, *map(str, result.target_findings), f"Results are in {result.out}"]


def _table(
    measure: "Measure", scores: list["Score"], timed: bool, verdicts: bool = True
) -> TextTable:
    rows = [
        (
            score.name,
            measure.cost_text(measure.cost(score)),
            *[f"{score.solved}/{score.runs}"] * timed,
            score.crashed,
            measure.effect_text(measure.effect(score)),
            measure.bounds(score) if place else "",
            *[score.verdict if place else "baseline"] * verdicts,
        )
        for place, score in enumerate(scores)
    ]
    header = ("configuration", measure.cost_name, *["solved"] * timed, "crashed")
    return TextTable((*header, measure.effect_name, "95% interval", *["verdict"] * verdicts), rows)
