"""The report of `compare`."""

from collections.abc import Sequence
from functools import partial

from eaxtune.experiment.paired import PairedRuns, Score
from eaxtune.experiment.records import Records
from eaxtune.instances.split import MIN_TEST_INSTANCES
from eaxtune.report.blocks import (
    Block,
    Chart,
    Command,
    Headlines,
    Page,
    Section,
    Tone,
    Warn,
    applicable,
)
from eaxtune.report.pages.closing import classes_table, closing_sections, unfinished
from eaxtune.report.pages.configs import changes_table
from eaxtune.report.pages.evidence import evidence, scores_table, speedup_numbers
from eaxtune.report.plots import axes, times
from eaxtune.report.wording import doubted_targets, solve_line
from eaxtune.scenario.durations import show
from eaxtune.text import counted

_SIDES = {"all": "instance", "train": "training instance", "test": "test instance"}
_MOST_SCATTERS = 8


def compare_page(folder: Records) -> Page:
    """The comparison that the folder was last asked for."""
    asked = folder.state.compared
    configs = {row.name: folder.solver.configuration(row.config) for row in asked.configs}
    side = folder.state.hashes(asked.split)
    runs = PairedRuns.read(folder, configs.values(), "compare", asked.seeds).on(side)
    done, wanted = len(runs), len(side) * asked.seeds
    closing = [Section("Instance coverage", classes_table(folder)), *closing_sections(folder)]
    if not runs:
        return unfinished("The configurations have not met on any instance", [], closing)
    results = runs.scores(configs)
    sections = [Section("Run times", _evidence(folder, results, runs)), *closing]
    changes = changes_table(folder, configs, "How they differ")
    if done < wanted:
        table = scores_table(folder, results, "So far", verdicts=False)
        headline = f"{done:,} of {wanted:,} pairs of instance and seed are done"
        return unfinished(headline, [table, *changes], sections)
    verdict, tone, headline, choice = _decision(results)
    answer: list[Block] = [
        *_numbers(results, choice),
        *_caveats(folder, results, len(side)),
        Command(f"Use {choice.name}", solve_line(choice.config, folder.solver)),
        scores_table(folder, results, "Side by side"),
        *changes,
    ]
    return Page(f"Verdict: {verdict}", tone, headline, answer, sections)


def _decision(results: Sequence[Score]) -> tuple[str, Tone, str, Score]:
    """The verdict, its tone, the headline, and the configuration to use."""
    baseline, *others = results
    if not others:
        return "none", "neutral", f"{baseline.name} ran alone, with nothing to compare", baseline
    if better := [score for score in others if score.verdict == "better"]:
        best = min(better, key=lambda score: score.par10)
        headline = f"{best.name} is {best.speedup:.2f} times as fast as {baseline.name}"
        return "better", "good", headline, best
    if all(score.verdict == "worse" for score in others):
        slower = f"{others[0].name} is" if len(others) == 1 else "all others are"
        return "worse", "bad", f"Keep {baseline.name}: {slower} slower", baseline
    if baseline.underpowered:
        return "no-difference (underpowered)", "neutral", "Too few instances to tell", baseline
    return "no-difference", "neutral", f"Nothing is shown to beat {baseline.name}", baseline


def _numbers(results: Sequence[Score], choice: Score) -> list[Headlines]:
    """Of the choice, or else of the baseline's best rival."""
    baseline, *others = results
    if not others:
        return []
    best = min(others, key=lambda score: score.par10) if choice is baseline else choice
    return [Headlines(speedup_numbers(best.speedup, best.speedup_ci, f"speed-up of {best.name}"))]


def _caveats(folder: Records, results: Sequence[Score], instances: int) -> list[Block]:
    asked, crashed = folder.state.compared, sum(score.crashed for score in results)
    method = (
        f"Each configuration ran {counted(asked.seeds, 'time')} on each of "
        f"{counted(instances, _SIDES[asked.split])}, with the same seeds and a cutoff of "
        f"{show(folder.cutoff)}."
    )
    if len(results) > 2:
        method += " Each interval is against the first, and is not corrected for their number."
    warnings = {
        f"A verdict needs {MIN_TEST_INSTANCES} instances.": results[0].underpowered,
        "No run reached its target. Raise --cutoff, or allow a --gap.": not any(
            score.solved for score in results
        ),
        f"{counted(crashed, 'run')} crashed. A crash counts as a miss.": crashed,
    }
    doubts = map(Warn, doubted_targets(folder.state.target_findings))
    return [method, *applicable(warnings), *doubts]


def _evidence(folder: Records, results: Sequence[Score], runs: PairedRuns) -> list[Block]:
    configs = {score.name: score.config for score in results}
    baseline, *others = configs
    duels = {
        "scatter" if len(others) == 1 else f"scatter-{place}": (baseline, name)
        for place, name in enumerate(others[:_MOST_SCATTERS], start=1)
    }
    blocks = evidence(folder, configs, runs, duels)
    if len(results) < 3:
        return blocks
    rows = [(score.name, score.speedup, score.speedup_ci) for score in results[1:]]
    caption = "An interval that lies wholly to the right of 1 shows a real gain."
    draw = partial(times.speedups, rows=rows, over=results[0].name)
    size = axes.rows_size(len(rows))
    return [Chart("speed-ups", "Speed-ups with 95% intervals", caption, draw, size), *blocks]
