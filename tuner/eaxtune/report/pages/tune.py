"""The report of `tune`."""

from typing import get_args

from eaxtune.experiment.paired import PairedRuns
from eaxtune.experiment.records import Records
from eaxtune.experiment.validation import TEST
from eaxtune.instances.split import MIN_TEST_INSTANCES
from eaxtune.report.blocks import Block, Command, Headlines, Page, Section, Tone, applicable
from eaxtune.report.measures import TIMES, measure_of
from eaxtune.report.pages.closing import classes_table, closing_sections, unfinished
from eaxtune.report.pages.configs import changes_table, solve_line
from eaxtune.report.pages.effects import search_effects
from eaxtune.report.pages.evidence import effect_numbers, evidence, scores_table
from eaxtune.report.pages.searching import (
    coverage_chart,
    looks_note,
    training_runs,
    trajectory_chart,
    with_looks,
)
from eaxtune.report.tune_advice import Contender, TuningAdvice, tuning_advice
from eaxtune.report.tune_result import TuneResult, auto_text, faults, tune_result
from eaxtune.report.wording import Usage, baseline_name, catch_up_text, verdict_text
from eaxtune.scenario.durations import show
from eaxtune.search.loop import SEARCH
from eaxtune.search.trajectory import search_leader
from eaxtune.solvers.solver import Configuration
from eaxtune.store.state import TuneState
from eaxtune.text import counted, range_text

_NO_ABLATION = "eaxtune study also measures each change with real runs, in an ablation."


def tune_page(folder: Records[TuneState]) -> Page:
    """The validated result if there is one, and else the search so far."""
    result = tune_result(folder)
    if result is None:
        return _unfinished(folder)
    configs = _distinct(result)
    runs = PairedRuns(configs.values(), folder.phase(TEST), folder)
    test, measure = result.test, measure_of(folder)
    method = (
        f"Each configuration ran {counted(test.seeds, 'time')} on each of "
        f"{counted(test.instances, 'instance')} that the search never saw, with the same seeds "
        f"and a {measure.limit} of {show(result.cutoff)}."
    )
    results = runs.scores(configs)
    table = scores_table(folder, results, "On the test instances, against the baseline")
    duels = {"scatter": ("baseline", "tuned")}
    if "auto" in configs:
        duels["scatter-auto"] = ("auto", "tuned")
    tested = {
        f"{score.name}, on test": measure.cost(score) for score in results if measure is TIMES
    }
    sections = [
        Section("The test", [method, table, *evidence(folder, configs, runs, duels)]),
        *_search_sections(folder, result.incumbent, "tuned", tested),
        *closing_sections(folder),
    ]
    sides = {side: getattr(result, side) for side in get_args(Contender) if getattr(result, side)}
    advice = tuning_advice(folder, runs, sides)
    answer = [
        _numbers(folder, advice),
        _findings(folder, result),
        *catch_up_text(test.baseline_needs, test.baseline_matched, result.cutoff),
        *_caveats(folder, result),
        _command(folder, result),
        *changes_table(
            folder, configs, "What changed" if result.verdict == "better" else "What was tried"
        ),
    ]
    verdict = f"Verdict: {result.verdict}" + " (underpowered)" * test.underpowered
    verdict += f", against {baseline_name(folder, result.baseline)}"
    return Page(verdict, _tone(result), result.advice, answer, sections)


def _tone(result: TuneResult) -> Tone:
    """A verdict of `better` is no good news if the user has something as good."""
    if result.recommended == "incumbent":
        return "good"
    return "bad" if result.verdict == "worse" else "neutral"


def _distinct(result: TuneResult) -> dict[str, Configuration]:
    """`auto` has a place of its own only if it is neither of the others."""
    auto, known = result.auto, (result.baseline.id, result.incumbent.id)
    between = {} if auto is None or auto.id in known else {"auto": auto}
    return {"baseline": result.baseline, **between, "tuned": result.incumbent}


def _numbers(folder: Records[TuneState], advice: TuningAdvice) -> Headlines:
    measure = measure_of(folder)
    return Headlines(
        effect_numbers(measure, advice.tuned, f"{measure.lead} of the tuning over {advice.have}")
    )


def _findings(folder: Records[TuneState], result: TuneResult) -> str:
    measure, test = measure_of(folder), result.test
    sentences = [verdict_text(measure, result.verdict, test, test.instances)]
    sentences *= result.incumbent.id != result.baseline.id
    sides = {"baseline": "the baseline", "incumbent": "the tuned configuration"}
    if result.auto is not None:
        sentences.append(auto_text(folder, result.baseline, result.incumbent, result.auto, test))
        sides["auto"] = "auto"
    costs = (
        f"{measure.cost_text(measure.cost(test, f'{key}_'))} for {sides[key]}" for key in sides
    )
    return " ".join([*sentences, f"The mean {measure.cost_name} is {', '.join(costs)}."])


def _caveats(folder: Records[TuneState], result: TuneResult) -> list[Block]:
    test, sizes = result.test, [row.cities for row in folder.state.instances if row.split == "test"]
    scope = (
        f"Measured on {counted(test.instances, 'held-out instance')} of "
        f"{range_text(min(sizes), max(sizes))} cities."
    )
    warnings = {
        f"A verdict needs {MIN_TEST_INSTANCES} test instances, or {2 * MIN_TEST_INSTANCES} "
        "instances in all.": test.underpowered,
        **dict.fromkeys(faults(folder, test), True),
        "An extension of the search is unfinished. This is the last validated result.": (
            sum(run.phase == SEARCH for run in folder.runs) > result.runs
        ),
    }
    return [*with_looks(scope, test.looks), *applicable(warnings)]


def _command(folder: Records[TuneState], result: TuneResult) -> Command:
    if result.recommended != "incumbent":
        whom = "auto" if result.recommended == "auto" else "the baseline"
        return Command(
            f"Solve with {whom}",
            solve_line(folder, getattr(result, result.recommended)),
        )
    if not (folder.path / "tuned.toml").is_file():
        return Command("Use it", solve_line(folder, result.incumbent))
    line = Usage.of(folder.state).line_with_file(result.incumbent, folder.quoted("tuned.toml"))
    return Command("Use it", line)


def _unfinished(folder: Records[TuneState]) -> Page:
    """Test runs are not shown before all are made, so that nobody stops at a lucky moment."""
    looks, best = folder.state.looks, search_leader(folder.path, folder.state, folder.solver)
    answer: list[Block] = [looks_note(folder.state.looks_taken)]
    if best is not None:
        configs = {"baseline": folder.baseline, "leader": best}
        answer += [
            Command(
                "Try the leader so far, which is not validated",
                solve_line(folder, best),
            ),
            *changes_table(folder, configs, "The leader so far"),
        ]
    headline = "The test is not complete" if looks else "The search has not made its choice"
    sections = [*_search_sections(folder, best, "leading", {}), *closing_sections(folder)]
    return unfinished(headline, answer, sections)


def _search_sections(
    folder: Records[TuneState], chosen: Configuration | None, name: str, tested: dict[str, float]
) -> list[Section]:
    searched = [run for run in folder.runs if run.phase == SEARCH]
    classes = classes_table(folder, sides=True)
    if not searched:
        return [Section("Instance coverage", classes)]
    tried = counted(len({run.config.id for run in searched}), "configuration")
    seconds = max(run.spent.get(SEARCH, 0.0) for run in searched)
    effort = f"The search tried {tried} in {counted(len(searched), 'run')} and {show(seconds)}."
    if (origin := folder.state.origin) is not None and folder.state.looks:
        reused = counted(folder.state.looks[-1].reused_runs, "run")
        effort += f" It began with {reused} of {origin.path}, which this page does not show."
    title = f"The leader's {measure_of(folder).cost_name} over tuning time"
    course = trajectory_chart("trajectory", title, {"search": folder}, tested)
    counts = training_runs(folder, chosen)
    met = (
        f"The search used {sum(every > 0 for every, _ in counts):,} of {len(counts):,} training "
        f"instances. The {name} configuration ran on {sum(own > 0 for _, own in counts):,}."
    )
    return [
        Section("The search", [effort, *course]),
        Section(
            "Parameters that matter",
            [*search_effects(folder, [folder], "search"), _NO_ABLATION],
        ),
        Section("Instance coverage", [met, *classes, coverage_chart(counts, name)]),
    ]
