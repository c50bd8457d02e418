"""The report of `tune`."""

from eaxtune.experiment.held_out import Tested
from eaxtune.experiment.questions import tuning_test
from eaxtune.experiment.records import Records
from eaxtune.report.advice import doubts
from eaxtune.report.blocks import Block, Command, Page, Section, Warn, applicable
from eaxtune.report.measures import measure_of
from eaxtune.report.pages.closing import classes_table, closing_sections, unfinished
from eaxtune.report.pages.configs import changes_table, solve_line
from eaxtune.report.pages.effects import search_effects
from eaxtune.report.pages.evidence import (
    conclusion_page,
    effect_numbers,
    evidence,
    going_on,
    scores_table,
)
from eaxtune.report.pages.front import front_section
from eaxtune.report.pages.searching import coverage_chart, training_runs, trajectory_chart
from eaxtune.report.repetitions import repetition_tables
from eaxtune.report.tune_result import as_run, findings, names_in, result_of, search_text
from eaxtune.report.wording import Usage
from eaxtune.scenario.durations import show
from eaxtune.search.loop import SEARCH
from eaxtune.search.trajectory import search_incumbent
from eaxtune.solvers.solver import Configuration
from eaxtune.store.state import TuneState
from eaxtune.text import counted, range_text

_NO_ABLATION = "eaxtune study also measures each change with real runs, in an ablation."


def tune_page(folder: Records[TuneState]) -> Page:
    """The tested result if there is one, and else the search so far."""
    if (latest := tuning_test(folder)) is None:
        return _unfinished(folder)
    result, tested = result_of(folder, *latest), latest[1]
    advice, measure, names = tested.advice, measure_of(folder), names_in(folder)
    shown = {"baseline": "baseline", "auto": "auto", "tuned": "incumbent"}
    if result.auto is None or result.auto.id == result.baseline.id:
        del shown["auto"]
    configs = {label: tested.question.configs[name] for label, name in shown.items()}
    found = {label: tested.compare(advice.reference, name) for label, name in shown.items()}
    sizes = [run.cities for run in tested.runs.of(result.incumbent)]
    method = (
        f"The instances have {range_text(min(sizes), max(sizes))} cities, and the search never saw "
        f"them. All configurations had the same seeds and a {measure.limit} of "
        f"{show(result.cutoff)}."
    )
    table = scores_table(folder, found, f"On the test instances, against {names[advice.reference]}")
    duels = {"scatter": ("baseline", "tuned")} | (
        {"scatter-auto": ("auto", "tuned")} if "auto" in shown else {}
    )
    costs = {f"{label}, on test": each.candidate.cost for label, each in found.items()}
    marked = {
        "auto" if configs[key] == result.auto and key != "tuned" else key: own.candidate
        for key, own in found.items()
    }
    sections = [
        Section("The test", [method, table, *evidence(folder, configs, tested.runs, duels)]),
        Section("Repetitions", repetition_tables(folder, latest[0])),
        front_section(folder, result.front, marked),
        *_search_sections(
            folder, result.incumbent, "tuned", costs if measure.counts_solved else {}
        ),
        *closing_sections(folder),
    ]
    means = (
        f"{measure.cost_text(found[key].candidate.cost)} for {names[shown[key]]}" for key in shown
    )
    extended = sum(run.phase.startswith(SEARCH) for run in folder.current) > result.runs
    answer: list[Block] = [
        *effect_numbers(
            measure,
            advice.comparison,
            f"of {names[advice.candidate]} over {names[advice.reference]}",
        ),
        *going_on(result.next_step),
        " ".join([*findings(folder, tested, result.test), *search_text(folder, *latest)])
        + f" The mean {measure.cost_name} is {', '.join(means)}.",
        *map(Warn, doubts(folder, tested)),
        *applicable(
            {"An extension of the search is unfinished. This is the last result.": extended}
        ),
        _command(folder, tested),
        *changes_table(
            folder,
            {label: as_run(result, own) for label, own in configs.items()},
            "What changed" if advice.use == "incumbent" else "What was tried",
        ),
    ]
    return conclusion_page(advice, result.advice, answer, sections)


def _command(folder: Records, tested: Tested) -> Command:
    use = tested.advice.use
    config = tested.question.configs[use]
    if use != "incumbent":
        return Command(f"Solve with {names_in(folder)[use]}", solve_line(folder, config))
    if not (folder.path / "tuned.toml").is_file():
        return Command("Use it", solve_line(folder, config))
    line = Usage.of(folder.state).line_with_file(config, folder.solver, folder.quoted("tuned.toml"))
    return Command("Use it", line)


def _unfinished(folder: Records[TuneState]) -> Page:
    """Test runs are not shown before all are made, so that nobody stops at a lucky moment."""
    looks, best = folder.state.looks, search_incumbent(folder.path, folder.state, folder.solver)
    answer: list[Block] = []
    if best is not None:
        configs = {"baseline": folder.baseline, "incumbent": best}
        answer += [
            Command(
                "Try the incumbent so far, which is not validated",
                solve_line(folder, best),
            ),
            *changes_table(folder, configs, "The incumbent so far"),
        ]
    headline = "The test is not complete" if looks else "The search has not made its choice"
    sections = [*_search_sections(folder, best, "leading", {}), *closing_sections(folder)]
    return unfinished(headline, answer, sections)


def _search_sections(
    folder: Records[TuneState], chosen: Configuration | None, name: str, tested: dict[str, float]
) -> list[Section]:
    searched = [run for run in folder.runs if run.phase.startswith(SEARCH)]
    classes = classes_table(folder, sides=True)
    if not searched:
        return [Section("Instance coverage", classes)]
    tried = counted(len({run.config.id for run in searched}), "configuration")
    seconds = sum({run.phase: run.spent.get(run.phase, 0.0) for run in searched}.values())
    effort = f"The search tried {tried} in {counted(len(searched), 'run')} and {show(seconds)}."
    if folder.state.repetitions > 1:
        effort += " The course and the parameters that matter are those of the first repetition."
    if (origin := folder.state.origin) is not None and folder.state.looks:
        reused = counted(folder.state.looks[-1].reused_runs, "run")
        effort += f" It began with {reused} of {origin.path}, which this page does not show."
    title = f"The incumbent's {measure_of(folder).cost_name} over tuning time"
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
