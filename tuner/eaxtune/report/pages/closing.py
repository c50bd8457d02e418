"""The sections that end every report: what went wrong, the targets, and how to repeat it."""

from collections import Counter, defaultdict
from collections.abc import Sequence

import pandas as pd

from eaxtune.experiment.records import Records
from eaxtune.instances.discovery import natural
from eaxtune.report.blocks import Block, Page, Section, Table, TableCell, Warn
from eaxtune.report.measures import Measure, measure_of
from eaxtune.report.pages.repeat import repeat_section
from eaxtune.store.record import Run, status_counts
from eaxtune.store.state import StoredInstance
from eaxtune.text import counted, range_text

_FINDINGS_SHOWN = 10
_KINDS = {
    "table": "listed in a table of optima",
    "opt-file": "listed in a .opt file beside the instance",
    "tour-file": "the length of a tour file beside the instance",
    "published": "TSPLIB's published optimum",
    "proved": "proved optimal by branch and cut",
    "best-known": "the shortest tour found by independent attempts; not proven optimal",
}
_TERMS = (
    ("CPU s, work s", "Seconds of CPU time; or counted operations, weighted to match them."),
    ("vanilla", "EAX with its usual settings: 100 tours, 30 children per pair, no filter."),
    ("auto", "The tuned preset that ships with eaxtune, and that solve uses by default."),
)


def records_page(folder: Records) -> Page:
    """For a folder whose command has no page of its own."""
    headline = f"The records of eaxtune {folder.command}"
    answer = ["This command compares no configurations, so there is no advice."]
    sections = [Section("Instances", classes_table(folder)), *closing_sections(folder)]
    return Page("No advice", "neutral", headline, answer, sections)


def unfinished(headline: str, answer: Sequence[Block], sections: Sequence[Section]) -> Page:
    """The page of a run that has no result yet."""
    resume = Warn("This run is unfinished. The same command again resumes it.")
    return Page("Unfinished", "open", headline, [resume, *answer], sections)


def closing_sections(folder: Records, parts: Sequence[Records] = ()) -> list[Section]:
    """The closing sections. `parts` are the tunings inside a study."""
    runs_eax = not folder.state.programs or folder.command == "compare"
    terms = [*measure_of(folder).terms, *(_TERMS if runs_eax else _TERMS[:1])]
    return [
        _runs_section([folder, *parts]),
        _targets_section(folder),
        repeat_section(folder, parts),
        Section("Terms", [Table("terms", "Words used here", ("term", "meaning"), terms)]),
    ]


def by_group(table: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """The rows of each value in the column `group`, in a reader's order."""
    groups = {str(label): rows for label, rows in table.groupby("group")}
    return {label: groups[label] for label in sorted(groups, key=natural)}


def classes_table(folder: Records, sides: bool = False) -> list[Table]:
    """The classes of instances; with `sides`, how each is split."""
    by_class: dict[str, list[StoredInstance]] = defaultdict(list)
    for row in folder.state.instances:
        by_class[row.label].append(row)
    rows: list[Sequence[TableCell]] = []
    for label, own in by_class.items():
        sizes, held_out = [row.cities for row in own], sum(row.split == "test" for row in own)
        counts = (len(own) - held_out, held_out) if sides else (len(own),)
        rows.append((label, range_text(min(sizes), max(sizes)), *counts))
    header = ("class", "cities", *(("training", "test") if sides else ("instances",)))
    return [Table("classes", "Instances", header, rows)] if rows else []


def _runs_section(folders: Sequence[Records]) -> Section:
    runs = [run for folder in folders for run in folder.runs]
    if not runs:
        return Section("Crashed and capped runs", [])
    counts: Counter[tuple[str, str]] = Counter((run.phase, run.ending) for run in runs)
    total, timed = status_counts(runs), measure_of(folders[0]).counts_solved
    rare = [ending for ending in ("timeout", "refused") if total.get(ending)]
    statuses = list(total) if timed else ["finished", *rare, "capped", "crashed"]
    rows: list[Sequence[TableCell]] = [
        (phase, *(counts[phase, status] for status in statuses))
        for phase in dict.fromkeys(run.phase for run in runs)
    ]
    text = f"Of {counted(len(runs), 'run')}, {total['crashed']:,} crashed"
    text += f" and {total['capped']:,} were capped."
    if total["capped"]:
        text += (
            " A capped run was stopped early, when its configuration had already lost to the "
            "incumbent. No comparison here rests on one."
        )
    if "refused" in total:
        text += " A run is refused if its configuration's strategy does not take the instance."
    if superseded := len(runs) - sum(len(folder.current) for folder in folders):
        text += f" {counted(superseded, 'run')} aimed at a target that changed, and do not count."
    table = Table("runs", "Runs by phase", ("phase", *statuses), rows)
    return Section(
        "Crashed and capped runs", [text, table, *_crashes(measure_of(folders[0]), runs)]
    )


def _crashes(measure: Measure, runs: Sequence[Run]) -> list[Block]:
    crashed = (run for run in runs if run.ending == "crashed")
    crashes = Counter((run.instance, (run.error or "").replace("\n", " ")) for run in crashed)
    if not crashes:
        return []
    rows = [(instance, count, error) for (instance, error), count in crashes.most_common()]
    table = Table("crashes", "Crashes", ("instance", "runs", "cause"), rows, folded=len(rows) > 10)
    return [Warn(f"Crashed runs {measure.crash_rule}."), table]


def _targets_section(folder: Records) -> Section:
    kinds = Counter(row.kind for row in folder.state.targets)
    if not kinds or not measure_of(folder).counts_solved:
        return Section("Targets", [])
    gap = folder.state.gap
    within = f"within {100 * gap:g}% of" if gap else "no longer than"
    text = f"A run is solved when its tour is {within} its instance's target."
    rows = [(kind, count, _KINDS.get(kind, "")) for kind, count in kinds.most_common()]
    findings = [Warn(str(finding)) for finding in folder.state.target_findings]
    if len(findings) > _FINDINGS_SHOWN:
        more = f"{len(findings) - _FINDINGS_SHOWN} more are in scenario.toml, as target_findings."
        findings[_FINDINGS_SHOWN:] = [Warn(more)]
    table = Table("targets", "Kinds of targets", ("kind", "instances", "meaning"), rows)
    return Section("Targets", [text, table, *findings])
