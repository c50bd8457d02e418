"""The report of `compare`."""

import math
from collections.abc import Sequence

from eaxtune.experiment.catching_up import read_catch_up
from eaxtune.experiment.paired import PairedRuns, Score
from eaxtune.experiment.records import Records
from eaxtune.instances.split import MIN_TEST_INSTANCES
from eaxtune.report.advice import best_proven, best_rival, comparison_advice
from eaxtune.report.blocks import (
    Block,
    Chart,
    Command,
    Headlines,
    Page,
    Section,
    Table,
    Tone,
    Warn,
    applicable,
)
from eaxtune.report.measures import LENGTHS, TIMES, Measure, measure_of
from eaxtune.report.pages.closing import classes_table, closing_sections, unfinished
from eaxtune.report.pages.configs import changes_table, solve_line
from eaxtune.report.pages.evidence import effect_numbers, effects_drawing, evidence, scores_table
from eaxtune.report.plots import axes
from eaxtune.report.wording import (
    all_tied,
    catch_up_text,
    doubted_targets,
    lengths_tell_more,
)
from eaxtune.scenario.durations import show
from eaxtune.solvers.policy import stored_policy
from eaxtune.store.state import CompareState
from eaxtune.text import counted

_SIDES = {"all": "instance", "train": "training instance", "test": "test instance"}
_MOST_SCATTERS = 8


def compare_page(folder: Records[CompareState]) -> Page:
    """The comparison that the folder was last asked for."""
    asked = folder.state.compared
    configs = {row.name: stored_policy(folder.solver, row.config) for row in asked.configs}
    side = folder.state.hashes(asked.split)
    runs = PairedRuns.read(folder, configs.values(), "compare", asked.seeds).on(side)
    done, wanted = len(runs), len(side) * asked.seeds
    closing = [Section("Instance coverage", classes_table(folder)), *closing_sections(folder)]
    if not runs:
        return unfinished("The configurations have not met on any instance", [], closing)
    results, measure = runs.scores(configs), measure_of(folder)
    sections = [Section("The runs", _evidence(folder, results, runs)), *closing]
    changes = changes_table(folder, configs, "How they differ")
    if done < wanted:
        table = scores_table(folder, results, "So far", verdicts=False)
        headline = f"{done:,} of {wanted:,} pairs of instance and seed are done"
        return unfinished(headline, [table, *changes], sections)
    choice, headline = comparison_advice(measure, results, folder.state.leaks)
    verdict, tone = _verdict(results, choice)
    answer: list[Block] = [
        *_numbers(measure, results),
        *_catch_up(folder, runs, results),
        *_caveats(folder, results, len(side)),
        Command(f"Use {choice.name}", solve_line(folder, choice.config, choice.name)),
        scores_table(folder, results, "Side by side"),
        *_lengths_table(measure, results),
        *changes,
    ]
    return Page(f"Verdict: {verdict}", tone, headline, answer, sections)


def _verdict(results: Sequence[Score], choice: Score) -> tuple[str, Tone]:
    """That of the best of the others."""
    baseline, *others = results
    verdicts = {score.verdict for score in others}
    if not others:
        return "none", "neutral"
    if "better" in verdicts:
        return "better", "neutral" if choice is baseline else "good"
    if verdicts == {"worse"}:
        return "worse", "bad"
    return "no-difference" + " (underpowered)" * baseline.underpowered, "neutral"


def _catch_up(
    folder: Records[CompareState], runs: PairedRuns, results: Sequence[Score]
) -> list[str]:
    best = not folder.objective.needs_target and best_proven(measure_of(folder), results)
    found = best and read_catch_up(folder, runs, results[0].config, best.config)
    return catch_up_text(*found, folder.cutoff) if found else []


def _lengths_table(measure: Measure, results: Sequence[Score]) -> list[Table]:
    if not lengths_tell_more(measure, results):
        return []
    rows = [
        (score.name, LENGTHS.cost(score), LENGTHS.effect(score), LENGTHS.interval(score))
        for score in results
    ]
    header = ("configuration", "excess over the target (%)", "shorter by (%)", "95% interval")
    return [Table("lengths", "Most runs timed out. Their tours at the cutoff", header, rows)]


def _numbers(measure: Measure, results: Sequence[Score]) -> list[Headlines]:
    best = best_rival(measure, results)
    if best is None or math.isnan(measure.effect(best)):
        return []
    return [Headlines(effect_numbers(measure, best, f"{measure.effect_name} of {best.name}"))]


def _caveats(
    folder: Records[CompareState], results: Sequence[Score], instances: int
) -> list[Block]:
    asked, crashed = folder.state.compared, sum(score.crashed for score in results)
    measure = measure_of(folder)
    method = (
        f"Each configuration ran {counted(asked.seeds, 'time')} on each of "
        f"{counted(instances, _SIDES[asked.split])}, with the same seeds and a {measure.limit} of "
        f"{show(folder.cutoff)}."
    )
    if len(results) > 2:
        method += " Each interval is against the first. Only the advice allows for their number."
    warnings = {
        f"A verdict needs {MIN_TEST_INSTANCES} instances.": results[0].underpowered,
        "No run reached its target. Raise --cutoff, allow a --gap, or use --objective quality.": (
            measure is TIMES and not any(score.solved for score in results)
        ),
        **dict.fromkeys(all_tied(measure, (score.excess for score in results)), True),
        f"{counted(crashed, 'run')} crashed. Crashes {measure.crash_rule}.": crashed,
    }
    doubts = map(Warn, [*doubted_targets(folder.state.target_findings), *folder.state.leaks])
    return [method, *applicable(warnings), *doubts]


def _evidence(
    folder: Records[CompareState], results: Sequence[Score], runs: PairedRuns
) -> list[Block]:
    configs = {score.name: score.config for score in results}
    baseline, *others = configs
    duels = {
        "scatter" if len(others) == 1 else f"scatter-{place}": (baseline, name)
        for place, name in enumerate(others[:_MOST_SCATTERS], start=1)
    }
    blocks = evidence(folder, configs, runs, duels)
    if len(results) < 3:
        return blocks
    measure = measure_of(folder)
    rows = [(score.name, measure.effect(score), measure.interval(score)) for score in results[1:]]
    caption = f"An interval that lies wholly to the right of {measure.neutral:g} shows a real gain."
    draw = effects_drawing(measure, rows, results[0].name)
    size = axes.rows_size(len(rows))
    title = f"{measure.effect_name.capitalize()}s with 95% intervals"
    return [Chart(f"{measure.effect_name}s", title, caption, draw, size), *blocks]
