"""The report of `compare`."""

from collections.abc import Sequence
from functools import partial

from eax.config import Config
from eaxtune.experiment.comparison import Score, scores
from eaxtune.experiment.words import counted, solve_line
from eaxtune.report.blocks import Block, Chart, Command, Headlines, Page, Section, Tone, applicable
from eaxtune.report.folder import Folder
from eaxtune.report.pages.configs import changes_table
from eaxtune.report.pages.evidence import evidence, paired, scores_table, speedup_numbers
from eaxtune.report.pages.records import classes_table, records, unfinished
from eaxtune.report.plots import axes, times
from eaxtune.runs.record import Run
from eaxtune.scenario.durations import show
from eaxtune.scoring.statistics import MIN_TEST_INSTANCES

_SIDES = {"all": "instance", "train": "training instance", "test": "test instance"}
_MOST_SCATTERS = 8


def compare_page(folder: Folder) -> Page:
    """The comparison that the folder was last asked for."""
    asked = folder.stored.get("compared", {"configs": [], "seeds": 0, "split": "all"})
    configs = {row["name"]: Config().replace(**row["config"]) for row in asked["configs"]}
    side = {row["hash"] for row in folder.instances if asked["split"] in ("all", row["split"])}
    own = (run for run in folder.laps("compare", asked["seeds"]) if run.instance_hash in side)
    runs, wanted = paired(configs, own), len(side) * asked["seeds"]
    closing = [Section("Instance coverage", classes_table(folder)), *records(folder)]
    if not runs:
        return unfinished("The configurations have not met on any instance", [], closing)
    results = scores(configs, runs)
    sections = [Section("Run times", _evidence(folder, results, runs)), *closing]
    changes = changes_table(configs, "How they differ")
    done = len({(run.instance_hash, run.seed) for run in runs})
    if done < wanted:
        table = scores_table(folder, results, "So far", verdicts=False)
        headline = f"{done:,} of {wanted:,} pairs of instance and seed are done"
        return unfinished(headline, [table, *changes], sections)
    verdict, tone, headline, choice = _decision(results)
    answer: list[Block] = [
        *_numbers(results, choice),
        *_caveats(folder, results, len(side)),
        Command(f"Use {choice.name}", solve_line(choice.config)),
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


def _caveats(folder: Folder, results: Sequence[Score], instances: int) -> list[Block]:
    asked, crashed = folder.stored["compared"], sum(score.crashed for score in results)
    method = (
        f"Each configuration ran {counted(asked['seeds'], 'time')} on each of "
        f"{counted(instances, _SIDES[asked['split']])}, with the same seeds and a cutoff of "
        f"{show(folder.stored['cutoff'])}."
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
    return [method, *applicable(warnings)]


def _evidence(folder: Folder, results: Sequence[Score], runs: Sequence[Run]) -> list[Block]:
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
