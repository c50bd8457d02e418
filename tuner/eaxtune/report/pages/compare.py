"""The report of `compare`."""

from collections.abc import Mapping

from eaxtune.experiment.paired import PairedRuns
from eaxtune.experiment.questions import COMPARE, compare_question, compare_test
from eaxtune.experiment.records import Records
from eaxtune.report.advice import catch_up_text, doubts, typical_text
from eaxtune.report.blocks import Block, Chart, Command, Page, Section, Table, Warn
from eaxtune.report.compare_result import result_of
from eaxtune.report.measures import LENGTHS, measure_of
from eaxtune.report.pages.closing import classes_table, closing_sections, unfinished
from eaxtune.report.pages.configs import changes_table, solve_line
from eaxtune.report.pages.evidence import (
    by_name,
    conclusion_page,
    effect_numbers,
    effects_drawing,
    evidence,
    going_on,
    scores_table,
)
from eaxtune.report.pages.scaling import scaling_blocks
from eaxtune.report.plots import axes
from eaxtune.scenario.durations import show
from eaxtune.scoring.comparison import Comparison
from eaxtune.store.state import CompareState
from eaxtune.text import counted

_SIDES = {"all": "instance", "train": "training instance", "test": "test instance"}
_MOST_SCATTERS = 8


def compare_page(folder: Records[CompareState]) -> Page:
    """The comparison that the folder was last asked for."""
    closing = [Section("Instance coverage", classes_table(folder)), *closing_sections(folder)]
    if (tested := compare_test(folder)) is None:
        return _unfinished(folder, closing)
    result, advice, measure = result_of(folder, tested), tested.advice, measure_of(folder)
    configs = tested.question.configs
    found = {name: tested.compare(advice.reference, name) for name in configs}
    method = (
        f"Each configuration ran {counted(result.seeds, 'time')} on each of "
        f"{counted(result.instances, _SIDES[result.split])}, with the same seeds and a "
        f"{measure.limit} of {show(folder.cutoff)}."
    )
    if len(found) > 2:
        method += " Each interval is against the first. Only the advice allows for their number."
    answer: list[Block] = [
        *effect_numbers(measure, advice.comparison, f"of {advice.candidate}"),
        *going_on(result.next_step),
        " ".join([method, *typical_text(advice.comparison)]),
        *catch_up_text(result.baseline_needs, result.baseline_matched, folder.cutoff),
        *map(Warn, doubts(folder, tested)),
        Command(f"Solve with {advice.use}", solve_line(folder, configs[advice.use], advice.use)),
        scores_table(folder, found, "Side by side"),
        *_lengths_table(folder, found),
        *changes_table(folder, configs, "How they differ"),
    ]
    growth = scaling_blocks(result.scaling, by_name(configs, tested.runs), folder.unit)
    runs = _evidence(folder, found, tested.runs)
    sections = [Section("Scaling", growth), Section("The runs", runs), *closing]
    return conclusion_page(advice, result.advice, answer, sections)


def _unfinished(folder: Records[CompareState], closing: list[Section]) -> Page:
    question, test = compare_question(folder), folder.state.compared.test
    configs = question.configs
    runs = PairedRuns.read(folder, configs.values(), COMPARE, test.seeds).on(test.instances)
    if not runs:
        return unfinished("The configurations have not met on any instance", [], closing)
    found = {name: runs.compare(configs[question.reference], own) for name, own in configs.items()}
    wanted = len(test.instances) * test.seeds
    return unfinished(
        f"{len(runs):,} of {wanted:,} pairs of instance and seed are done",
        [scores_table(folder, found, "So far"), *changes_table(folder, configs, "How they differ")],
        [Section("The runs", _evidence(folder, found, runs)), *closing],
    )


def _lengths_table(folder: Records, found: Mapping[str, Comparison]) -> list[Table]:
    """Where most runs time out, their times are mostly penalties."""
    lead = sum(2 * each.candidate.solved - len(each.candidate.runs) for each in found.values())
    if lead >= 0 or not measure_of(folder).counts_solved:
        return []
    rows = [
        (
            name,
            LENGTHS.factor * each.candidate.lengths.cost,
            LENGTHS.value(each.gain),
            LENGTHS.interval(each.gain),
        )
        for name, each in found.items()
    ]
    header = ("configuration", "excess over the target (%)", "shorter by (%)", "95% interval")
    return [Table("lengths", "Most runs timed out. Their tours at the cutoff", header, rows)]


def _evidence(folder: Records, found: Mapping[str, Comparison], runs: PairedRuns) -> list[Block]:
    baseline, *others = found
    duels = {
        "scatter" if len(others) == 1 else f"scatter-{place}": (baseline, name)
        for place, name in enumerate(others[:_MOST_SCATTERS], start=1)
    }
    configs = {name: each.candidate.config for name, each in found.items()}
    blocks = evidence(folder, configs, runs, duels)
    if len(others) < 2:
        return blocks
    measure = measure_of(folder)
    caption = f"An interval that lies wholly to the right of {measure.neutral:g} shows a real gain."
    draw = effects_drawing(measure, [(name, found[name].effect) for name in others], baseline)
    title, size = (
        f"{measure.effect_name.capitalize()}s with 95% intervals",
        axes.rows_size(len(others)),
    )
    return [Chart(f"{measure.effect_name}s", title, caption, draw, size), *blocks]
