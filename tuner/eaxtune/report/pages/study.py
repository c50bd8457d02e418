"""The report of `study`."""

import shlex
from collections.abc import Mapping, Sequence
from dataclasses import replace

from eaxtune.experiment.records import Records, read_summary
from eaxtune.instances.split import MIN_TEST_INSTANCES
from eaxtune.report.blocks import (
    Block,
    Command,
    Headlines,
    Page,
    Section,
    Table,
    TableCell,
    Warn,
    applicable,
)
from eaxtune.report.measures import TIMES, measure_of
from eaxtune.report.pages import transfer
from eaxtune.report.pages.closing import classes_table, closing_sections, unfinished
from eaxtune.report.pages.configs import changes_table, solve_line
from eaxtune.report.pages.effects import Row, ablation, bounds_cell, effects, search_effects
from eaxtune.report.pages.searching import looks_note, training_runs, trajectory_chart, with_looks
from eaxtune.report.pages.selector import selector_blocks
from eaxtune.report.recommendation import WITHOUT_AUTO, answer
from eaxtune.report.wording import Usage, baseline_name, doubted_targets
from eaxtune.search.loop import SEARCH
from eaxtune.search.trajectory import search_leader
from eaxtune.solvers.solver import Configuration
from eaxtune.store.state import SearchState, StudyState
from eaxtune.studies.classes import AUTO, BASELINE, OVERALL
from eaxtune.text import counted

Searches = Mapping[str, Sequence[Records[SearchState]]]
"""The repetitions that have begun, by the name of the configuration that they look for."""

_TUNED = {"one-for-all": "one for all", "per-class": "per class", "selector": "the selector"}
_UNTUNED = {AUTO: "auto", BASELINE: "the baseline"}
_MOST_NUMBERS = 3


def study_page(folder: Records[StudyState]) -> Page:
    """What to ship, and the evidence; or else the searches so far."""
    searches = folder.searches()
    parts = [part for own in searches.values() for part in own]
    closing = [
        Section("The searches", _courses(folder, searches)),
        Section("Instance coverage", [*classes_table(folder, sides=True), *_coverage(searches)]),
        *closing_sections(folder, parts),
    ]
    if (study := read_summary(folder.path)) is None:
        planned = sum(map(len, folder.state.search_folders.values()))
        headline = f"{len(parts)} of {planned} searches have begun" if parts else "No search yet"
        so_far = Section(
            "Parameters that matter",
            search_effects(folder, searches.get(OVERALL, []), OVERALL),
        )
        looks = looks_note(folder.state.looks_taken)
        return unfinished(headline, [looks], [so_far, *closing])
    configs = {
        name: folder.solver.configuration(values) for name, values in study["configs"].items()
    }
    advice = study["recommendation"]
    why = [*advice["details"], advice["basis"], *transfer.noise(folder, study)]
    matter = effects(folder, study["importance"], study["marginals"], study["fits"])
    sections = [
        Section(
            "Transfer matrix", [*transfer.matrix(folder, study), *_all_configs(folder, configs)]
        ),
        Section("A selector", selector_blocks(folder, study)),
        Section("The recommendation in full", [advice["headline"], *why]),
        Section("Parameters that matter", matter),
        Section("Ablation", ablation(folder, study["ablation"])),
        Section("The runs", transfer.run_times(folder, study, configs)),
        *closing,
    ]
    extended = sum(len(each.runs) for each in (folder, *parts)) > sum(study["statuses"].values())
    current, kind = transfer.current_of(study), advice["kind"]
    shipped = {name: configs[name] for name in (current, *advice["ship"].values())}
    first_screen = [
        _numbers(folder, study),
        *_caveats(folder, study, extended),
        _command(folder, study, configs),
        _ship_table(folder, study),
        *changes_table(folder, shipped),
    ]
    names = {AUTO: AUTO, BASELINE: baseline_name(folder, folder.baseline)}
    verdict = (
        f"{'keep' if kind == current else 'use'} {_UNTUNED[kind]}"
        if kind in _UNTUNED
        else _TUNED[kind]
    )
    return Page(
        f"Advice: {verdict}",
        "neutral" if kind in _UNTUNED else "good",
        answer(kind, advice["ship"], current, names),
        first_screen,
        sections,
    )


def _numbers(folder: Records, study: Row) -> Headlines:
    """Of what is advised, if that is one thing or a few, and else of the overall configuration."""
    measure, (have, suffix) = measure_of(folder), transfer.reference_of(folder, study)
    advice, rows = study["recommendation"], {"the overall configuration": study["overall"]}
    if 0 < len(own := advice["own_classes"]) <= _MOST_NUMBERS:
        rows = {
            f"its own on {cell['label']}": cell
            for cell in study["cells"]
            if cell["label"] in own and cell["config"] == advice["ship"][cell["label"]]
        }
    if advice.get("use_selector"):
        rows = {"the selector": study["selector"]["pooled"]["selector"]} | rows
    return Headlines(
        [
            (
                measure.headline(measure.effect(row, suffix=suffix)),
                f"{name}: {measure.effect_name} over {have}, {measure.spread(row, suffix=suffix)}",
            )
            for name, row in list(rows.items())[:_MOST_NUMBERS]
        ]
    )


def _caveats(folder: Records, study: Row, extended: bool) -> list[Block]:
    measure = measure_of(folder)
    scope = (
        f"Each {measure.effect_name} is in {measure.summary}. The test had "
        f"{counted(study['overall']['instances'], 'held-out instance')}. The overall "
        "configuration was tuned on all classes."
    )
    small = [row for row in study["class_rows"] if row["test_instances"] < MIN_TEST_INSTANCES]
    warnings = {
        f"Underpowered in {counted(len(small), 'class')}: a verdict for a class needs "
        f"{MIN_TEST_INSTANCES} test instances.": small,
        "No test run reached its target.": measure is TIMES
        and not any(cell["solved"] for cell in study["cells"]),
        f"Some test runs crashed, and {measure.crash_rule}.": any(
            c["crashed"] for c in study["cells"]
        ),
        WITHOUT_AUTO: study.get("selector") is None,
        "An extension of the study is unfinished. This is the last complete result.": extended,
    }
    doubts = map(Warn, [*doubted_targets(folder.state.target_findings), *folder.state.leaks])
    return [*with_looks(scope, study["looks"]), *applicable(warnings), *doubts]


def _ship_table(folder: Records, study: Row) -> Table:
    measure, (have, suffix) = measure_of(folder), transfer.reference_of(folder, study)
    ship, own = study["recommendation"]["ship"], study["recommendation"]["own_classes"]
    rows = [
        (
            cell["label"],
            "its own" if cell["label"] in own else cell["config"],
            *(
                (None, None)
                if cell["config"] == transfer.current_of(study)
                else (
                    measure.effect(cell, suffix=suffix),
                    bounds_cell(measure, cell, suffix=suffix),
                )
            ),
        )
        for cell in study["cells"]
        if cell["config"] == ship[cell["label"]]
    ]
    header = ("class", "use", f"{measure.effect_title} over {have}", "95% interval")
    return Table("ship", "What to use", header, rows)


def _command(folder: Records, study: Row, configs: Mapping[str, Configuration]) -> Command:
    """The study's own commands name the folder where it was then."""
    then, now = (f"eaxtune export {path}" for path in (shlex.quote(study["out"]), folder.quoted()))
    advice = study["recommendation"]
    exports = [line.replace(then, now, 1) for line in advice["commands"]]
    if not exports:
        names = dict.fromkeys(advice["ship"].values())
        return Command("Solve", *(solve_line(folder, configs[name]) for name in names))
    if folder.state.programs:
        return Command("Export the values and the command", *exports)
    solve = Usage.of(folder.state).line(f"--config {exports[0].rpartition(' ')[2]}")
    return Command("Use it", *exports, solve)


def _all_configs(folder: Records, configs: Mapping[str, Configuration]) -> list[Table]:
    tables = changes_table(folder, configs, "Every configuration")
    return [replace(table, name="configurations", folded=True) for table in tables]


def _courses(folder: Records, searches: Searches) -> list[Block]:
    return [
        chart
        for place, (name, own) in enumerate(searches.items(), start=1)
        for chart in trajectory_chart(
            f"trajectory-{place}",
            f"The leader's {measure_of(folder).cost_name} over tuning time: {name}",
            {f"repetition {lap}": part for lap, part in enumerate(own, start=1)},
            tested={},
        )
    ]


def _coverage(searches: Searches) -> list[Table]:
    rows: list[Sequence[TableCell]] = []
    for name, own in searches.items():
        for lap, part in enumerate(own, start=1):
            runs = [run for run in part.runs if run.phase == SEARCH]
            counts = training_runs(part, search_leader(part.path, part.state, part.solver))
            rows.append(
                (
                    *(name, lap, len(runs), len({run.config.id for run in runs}), len(counts)),
                    *(sum(count[side] > 0 for count in counts) for side in (0, 1)),
                )
            )
    header = ("tuned for", "repetition", "runs", "configurations", "training instances")
    met = ("met by the search", "met by its choice")
    return [Table("searches", "What each search met", header + met, rows)] if rows else []
