"""The report of `study`."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from eaxtune.experiment.records import Records
from eaxtune.report.advice import doubted_targets
from eaxtune.report.blocks import Block, Command, Page, Section, Table, TableCell, Warn, applicable
from eaxtune.report.measures import measure_of
from eaxtune.report.pages import transfer
from eaxtune.report.pages.closing import classes_table, closing_sections, unfinished
from eaxtune.report.pages.configs import changes_table, solve_line
from eaxtune.report.pages.effects import ablation, effects, search_effects
from eaxtune.report.pages.evidence import TONES, bounds_cell
from eaxtune.report.pages.searching import training_runs, trajectory_chart
from eaxtune.report.pages.selector import selector_blocks
from eaxtune.report.wording import Usage
from eaxtune.scoring.fields import effect_in
from eaxtune.search.loop import SEARCH
from eaxtune.search.trajectory import search_incumbent
from eaxtune.solvers.solver import Configuration
from eaxtune.store.state import SearchState, StudyState
from eaxtune.studies.classes import OVERALL
from eaxtune.studies.result import StudyResult, read_study

Searches = Mapping[str, Sequence[Records[SearchState]]]
"""The repetitions that have begun, by the name of the configuration that they look for."""


def study_page(folder: Records[StudyState]) -> Page:
    """What to ship, and the evidence; or else the searches so far."""
    searches = folder.searches()
    parts = [part for own in searches.values() for part in own]
    closing = [
        Section("The searches", _courses(folder, searches)),
        Section("Instance coverage", [*classes_table(folder, sides=True), *_coverage(searches)]),
        *closing_sections(folder, parts),
    ]
    if (study := read_study(folder)) is None:
        planned = sum(map(len, folder.state.search_folders.values()))
        headline = f"{len(parts)} of {planned} searches have begun" if parts else "No search yet"
        so_far = search_effects(folder, searches.get(OVERALL, []), OVERALL)
        return unfinished(headline, [], [Section("Parameters that matter", so_far), *closing])
    advice, configs = study.recommendation, study.configs
    sections = [
        Section("The advice in full", [*advice.details, advice.basis]),
        Section(
            "Transfer matrix", [*transfer.matrix(folder, study), *_all_configs(folder, configs)]
        ),
        Section("A selector", selector_blocks(folder, study)),
        Section(
            "Parameters that matter", effects(folder, study.importance, study.marginals, study.fits)
        ),
        Section("Ablation", ablation(folder, study.ablation)),
        Section("The tuner's noise", transfer.noise(folder, study)),
        Section("The runs", transfer.run_times(folder, study)),
        *closing,
    ]
    extended = sum(len(each.runs) for each in (folder, *parts)) > sum(study.statuses.values())
    shipped = {name: configs[name] for name in (advice.current, *advice.ship.values())}
    first_screen: list[Block] = [
        *_conclusions_table(folder, study),
        *(f"{label}: {row.next_step}" for label, row in study.conclusions.items() if row.next_step),
        *applicable(
            {"An extension of the study is unfinished. This is the last result.": extended}
        ),
        *map(
            Warn,
            [
                *doubted_targets(folder.state.target_findings),
                *folder.state.leaks,
                *folder.state.scopes,
            ],
        ),
        _command(folder, study),
        *changes_table(folder, shipped),
    ]
    found = [key for key in TONES if key in (row.conclusion for row in study.conclusions.values())]
    label, tone = ", ".join(found).capitalize() or "Advice", TONES[found[0] if found else "keep"]
    return Page(label, tone, advice.headline, first_screen, sections)


def _conclusions_table(folder: Records, study: StudyResult) -> list[Table]:
    measure, (have, _) = measure_of(folder), transfer.reference_of(folder, study)
    rows = [
        (
            *(label, row.conclusion, row.use, row.candidate),
            *(measure.value(effect), bounds_cell(measure, effect), row.instances),
        )
        for label, row in study.conclusions.items()
        for effect in [effect_in(row, folder.objective)]
    ]
    header = (
        "class",
        "conclusion",
        "use",
        "best candidate",
        f"its {measure.effect_title} over {have}",
    )
    title = f"What to use, by {measure.summary}"
    return [Table("ship", title, (*header, "95% interval", "test instances"), rows)] * bool(rows)


def _command(folder: Records, study: StudyResult) -> Command:
    """The study's own commands name the folder where it was then."""
    advice = study.recommendation
    options = (re.search(r" --(selector|class=|to).*", line, re.DOTALL) for line in advice.commands)
    exports = [f"eaxtune export {folder.quoted()}{found[0]}" for found in options if found]
    if not exports:
        names = dict.fromkeys(advice.ship.values())
        return Command("Solve", *(solve_line(folder, study.configs[name]) for name in names))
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
            f"The incumbent's {measure_of(folder).cost_name} over tuning time: {name}",
            {f"repetition {number}": part for number, part in enumerate(own, start=1)},
            tested={},
        )
    ]


def _coverage(searches: Searches) -> list[Table]:
    rows: list[Sequence[TableCell]] = []
    for name, own in searches.items():
        for repetition, part in enumerate(own, start=1):
            runs = [run for run in part.runs if run.phase == SEARCH]
            counts = training_runs(part, search_incumbent(part.path, part.state, part.solver))
            rows.append(
                (
                    *(
                        name,
                        repetition,
                        len(runs),
                        len({run.config.id for run in runs}),
                        len(counts),
                    ),
                    *(sum(count[side] > 0 for count in counts) for side in (0, 1)),
                )
            )
    header = ("tuned for", "repetition", "runs", "configurations", "training instances")
    met = ("met by the search", "met by its choice")
    return [Table("searches", "What each search met", header + met, rows)] if rows else []
