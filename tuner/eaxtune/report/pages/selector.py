"""A study's selector: its rule, and how it did beside the single best and the oracle."""

from collections.abc import Sequence

from eaxtune.experiment.records import Records
from eaxtune.report.blocks import Block, Chart, Command, Table, TableCell
from eaxtune.report.measures import measure_of
from eaxtune.report.pages.evidence import bounds_cell, cost_title, effects_drawing
from eaxtune.report.pages.transfer import reference_of
from eaxtune.report.plots import axes
from eaxtune.report.selector_words import rule_lines, selector_outcome
from eaxtune.scoring.fields import cost_in, effect_in
from eaxtune.studies.result import SelectorResult, StudyResult
from eaxtune.text import counted


def selector_blocks(folder: Records, study: StudyResult) -> list[Block]:
    """None for a study that has no selector."""
    if (selector := study.selector) is None:
        return []
    measure, objective, (have, role) = (
        measure_of(folder),
        folder.objective,
        reference_of(folder, study),
    )
    about = (
        f"The selector picks one of {counted(len(selector.portfolio), 'configuration')} from an "
        f"instance's features. It was learned on {selector.train_instances:,} training "
        "instances, and its test runs include the time for features. The single best is the one "
        "that did best on all of those instances."
    )
    named = {
        f"single best ({selector.single_best_config})": selector.pooled["single_best"],
        "selector": selector.pooled["selector"],
        "oracle": selector.pooled["oracle"],
    }
    effects = {name: effect_in(row, objective, role) for name, row in named.items()}
    rows = [
        (
            name,
            measure.factor * cost_in(named[name], objective, "incumbent"),
            measure.value(effect),
            bounds_cell(measure, effect),
        )
        for name, effect in effects.items()
    ]
    header = ("policy", cost_title(folder), f"{measure.effect_title} over {have}", "95% interval")
    caption = "On test instances, with every class counting equally, and with 95% intervals."
    draw, title = (
        effects_drawing(measure, effects.items(), have),
        "Single best, selector and oracle",
    )
    export = f"eaxtune export {folder.quoted()} --selector --to selector.toml"
    return [
        about,
        selector_outcome(objective, selector),
        *_rule(selector),
        *[Command("Export it", export)] * study.recommendation.use_selector,
        Chart("selector", title, caption, draw, axes.rows_size(len(effects))),
        Table("selector", "The same in numbers", header, rows),
    ]


def _rule(selector: SelectorResult) -> list[Block]:
    if not selector.rules:
        return []
    names = selector.portfolio
    choices: list[Sequence[TableCell]] = [
        (label, *(counts.get(name, 0) for name in names))
        for label, counts in selector.choices.items()
    ]
    unfamiliar = f"{counted(selector.unfamiliar, 'test instance')} counted as unfamiliar."
    return [
        Table("rule", "Its rule", ("use", "when"), [line[::-1] for line in rule_lines(selector)]),
        Table("choices", "What it picked on the test instances", ("class", *names), choices),
        *[unfamiliar] * bool(selector.unfamiliar),
    ]
