"""A study's selector: its rule, and how it did beside the single best and the oracle."""

from eaxtune.experiment.records import Records
from eaxtune.report.blocks import Block, Chart, Command, Table
from eaxtune.report.measures import measure_of
from eaxtune.report.pages.effects import Row, bounds_cell
from eaxtune.report.pages.evidence import cost_title, effects_drawing
from eaxtune.report.pages.transfer import reference_of
from eaxtune.report.plots import axes
from eaxtune.report.selector_words import rule_lines, selector_outcome
from eaxtune.text import counted


def selector_blocks(folder: Records, study: Row) -> list[Block]:
    """None for a study that has no selector."""
    if (selector := study.get("selector")) is None:
        return []
    measure, (have, suffix) = measure_of(folder), reference_of(folder, study)
    about = (
        f"The selector picks one of {counted(len(selector['portfolio']), 'configuration')} from an "
        f"instance's features. It was learned on {selector['train_instances']:,} training "
        "instances, and its test runs include the time for features. The single best is the one "
        "that did best on all of those instances."
    )
    named = {
        f"single best ({selector['single_best_config']})": selector["pooled"]["single_best"],
        "selector": selector["pooled"]["selector"],
        "oracle": selector["pooled"]["oracle"],
    }
    marks = [
        (name, measure.effect(row, suffix=suffix), measure.interval(row, suffix=suffix))
        for name, row in named.items()
    ]
    rows = [
        (name, measure.cost(row, "incumbent_"), effect, bounds_cell(measure, row, suffix=suffix))
        for (name, effect, _), row in zip(marks, named.values(), strict=True)
    ]
    header = ("policy", cost_title(folder), f"{measure.effect_title} over {have}", "95% interval")
    caption = "On all test instances, with every class counting equally, and with 95% intervals."
    draw, title = effects_drawing(measure, marks, have), "Single best, selector and oracle"
    return [
        about,
        selector_outcome(measure, selector),
        *_rule(folder, selector),
        Chart("selector", title, caption, draw, axes.rows_size(len(marks))),
        Table("selector", "The same in numbers", header, rows),
    ]


def _rule(folder: Records, selector: Row) -> list[Block]:
    if not selector["rules"]:
        return []
    names = selector["portfolio"]
    choices = [
        (label, *(counts.get(name, 0) for name in names))
        for label, counts in selector["choices"].items()
    ]
    unfamiliar = f"{counted(selector['unfamiliar'], 'test instance')} counted as unfamiliar."
    return [
        Table("rule", "Its rule", ("use", "when"), [line[::-1] for line in rule_lines(selector)]),
        Table("choices", "What it picked on the test instances", ("class", *names), choices),
        *[unfamiliar] * bool(selector["unfamiliar"]),
        Command("Export it", f"eaxtune export {folder.quoted()} --selector --to selector.toml"),
    ]
