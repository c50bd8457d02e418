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
from eaxtune.report.measures import TIMES, Measure, measure_of
from eaxtune.report.pages import transfer
from eaxtune.report.pages.closing import classes_table, closing_sections, unfinished
from eaxtune.report.pages.configs import baseline_name, changes_table, solve_line
from eaxtune.report.pages.effects import Row, ablation, effects, search_effects
from eaxtune.report.pages.evidence import effect_numbers
from eaxtune.report.pages.searching import looks_note, training_runs, trajectory_chart, with_looks
from eaxtune.report.wording import Usage, doubted_targets
from eaxtune.runs.solver import Configuration
from eaxtune.search.loop import SEARCH
from eaxtune.search.trajectory import search_leader
from eaxtune.studies.classes import BASELINE, OVERALL
from eaxtune.text import counted

Searches = Mapping[str, Sequence[Records]]
"""The repetitions that have begun, by the name of the configuration that they look for."""

_VERDICTS = {
    "one-for-all": "one for all",
    "per-class": "per class",
    "baseline": "keep the baseline",
}
_CLASSES_NAMED = 2


def study_page(folder: Records) -> Page:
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
        looks = looks_note(len(folder.state.study_looks))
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
        Section("The recommendation in full", [advice["headline"], *why]),
        Section("Parameters that matter", matter),
        Section("Ablation", ablation(folder, study["ablation"])),
        Section("The runs", transfer.run_times(folder, study, configs)),
        *closing,
    ]
    extended = sum(len(each.runs) for each in (folder, *parts)) > sum(study["statuses"].values())
    shipped = {name: configs[name] for name in (BASELINE, *advice["ship"].values())}
    answer = [
        _numbers(measure_of(folder), study),
        *_caveats(folder, study, extended),
        _command(folder, study, configs[BASELINE]),
        _ship_table(measure_of(folder), study),
        *changes_table(folder, shipped),
    ]
    return Page(
        f"Verdict: {_VERDICTS[advice['kind']]}",
        "neutral" if advice["kind"] == "baseline" else "good",
        _headline(study, baseline_name(folder, folder.baseline)),
        answer,
        sections,
    )


def _headline(study: Row, baseline: str) -> str:
    advice, classes = study["recommendation"], counted(len(study["classes"]), "class")
    if advice["kind"] == "baseline":
        keep = f"Keep {baseline}"
        if any(cell["verdict"] == "better" for cell in study["cells"]):
            return f"{keep} as the default: only some cells of the transfer matrix show a gain"
        return f"{keep}: no tuned configuration is shown to be better"
    if (own := advice["own_classes"]) == study["classes"]:
        return f"Ship a separate configuration for each of the {classes}"
    if own:
        whom = " and ".join(own) if len(own) <= _CLASSES_NAMED else f"{len(own)} of the {classes}"
        what = "separate configurations" if len(own) > 1 else "a separate configuration"
        return f"Ship {what} for {whom}"
    shared = sum(name == OVERALL for name in advice["ship"].values())
    whom = "all" if shared == len(study["classes"]) else f"{shared} of the"
    return f"Ship one configuration for {whom} {classes}"


def _numbers(measure: Measure, study: Row) -> Headlines:
    """Those of the overall configuration, unless classes are to have their own."""
    overall, own = study["overall"], study["recommendation"]["own_classes"]
    ratio, ends = effect_numbers(measure, overall)
    if not own:
        return Headlines([(ratio[0], f"overall {measure.effect_name}"), ends])
    shared = (cell for cell in study["cells"] if cell["config"] == OVERALL)
    gains = sorted(measure.effect(cell, "own_") for cell in shared if cell["label"] in own)
    span = " to ".join(dict.fromkeys(map(measure.headline, (gains[0], gains[-1]))))
    pooled = f"overall {measure.effect_name} (95% interval {ends[0]})"
    return Headlines([(span, "a class's own over the overall one"), (ratio[0], pooled)])


def _caveats(folder: Records, study: Row, extended: bool) -> list[Block]:
    measure = measure_of(folder)
    scope = (
        f"Each {measure.effect_name} is over {baseline_name(folder, folder.baseline)}, in "
        f"{measure.summary} on "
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
        "An extension of the study is unfinished. This is the last complete result.": extended,
    }
    doubts = map(Warn, doubted_targets(folder.state.target_findings))
    return [*with_looks(scope, study["looks"]), *applicable(warnings), *doubts]


def _ship_table(measure: Measure, study: Row) -> Table:
    ship, own = study["recommendation"]["ship"], study["recommendation"]["own_classes"]
    rows = [
        (
            cell["label"],
            "its own" if cell["label"] in own else cell["config"],
            measure.effect(cell),
            None if cell["config"] == BASELINE else measure.interval(cell),
        )
        for cell in study["cells"]
        if cell["config"] == ship[cell["label"]]
    ]
    return Table(
        "ship", "What to ship", ("class", "use", measure.effect_title, "95% interval"), rows
    )


def _command(folder: Records, study: Row, baseline: Configuration) -> Command:
    """The study's own commands name the folder where it was then."""
    then, now = (f"eaxtune export {path}" for path in (shlex.quote(study["out"]), folder.quoted()))
    exports = [line.replace(then, now, 1) for line in study["recommendation"]["commands"]]
    if not exports:
        return Command("Solve with the baseline", solve_line(folder, baseline))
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
