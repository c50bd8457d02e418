"""What a tuning found, worked out from its scenario.toml and its journal alone."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any, Literal, get_args

from pydantic import TypeAdapter

from eaxtune.experiment.paired import PairedRuns, Score
from eaxtune.experiment.records import Records, read_summary
from eaxtune.experiment.validation import TEST, read_validation
from eaxtune.optima.findings import Finding
from eaxtune.report.wording import doubted_targets, interval_text, verdict_text
from eaxtune.runs.jsontext import plain
from eaxtune.runs.record import status_counts
from eaxtune.runs.solver import Configuration, Solver
from eaxtune.runs.state import FolderState, TuningLook
from eaxtune.scoring.statistics import Verdict
from eaxtune.search.loop import SEARCH

Contender = Literal["baseline", "incumbent", "auto"]


@dataclass(frozen=True, kw_only=True)
class Validation:
    """The chosen configuration against the baseline and `auto`, on the held-out instances."""

    instances: int
    seeds: int
    runs: int
    """Of the baseline and the incumbent, as is `crashed`."""
    baseline_par10: float
    incumbent_par10: float
    baseline_solved: int
    incumbent_solved: int
    crashed: int
    speedup: float
    speedup_ci: tuple[float, float] | None
    median_speedup: float
    underpowered: bool
    looks: int
    """How often this folder has gone to the test set: once, and once more per extension."""
    auto_par10: float | None = None
    """None, like all below, in a folder whose validation did not include `auto`."""
    auto_solved: int | None = None
    auto_crashed: int | None = None
    speedup_over_auto: float | None = None
    speedup_over_auto_ci: tuple[float, float] | None = None
    verdict_over_auto: Verdict | None = None


@dataclass(frozen=True, kw_only=True)
class TuneResult:
    """The result of `tune`. `runs`, the seconds and the utilization are the search's alone."""

    out: Path
    verdict: Verdict
    explanation: str
    recommended: Contender
    """Which of the next three to use."""
    incumbent: Configuration
    baseline: Configuration
    auto: Configuration | None
    """The preset as it was when it ran, which another release may have changed."""
    test: Validation
    runs: int
    total_runs: int
    configs_tried: int
    statuses: dict[str, int]
    """How many runs of all phases were solved, timed out, were capped, and crashed."""
    train_instances: int
    train_instances_met: int
    """How many of them the incumbent has run on."""
    cutoff: float
    clock: str
    wall_seconds: float
    solver_seconds: float
    worker_utilization: float
    target_kinds: dict[str, int]
    target_findings: list[Finding]

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return plain(self)

    def __str__(self) -> str:
        return f"Verdict: {self.verdict}. {self.explanation}"


def contenders(records: Records, look: TuningLook) -> dict[str, Configuration]:
    """The configurations that meet the test instances in one look, with the baseline first."""
    values = {"baseline": records.state.baseline, "incumbent": look.incumbent, "auto": look.auto}
    return {
        name: records.solver.configuration(each)
        for name, each in values.items()
        if each is not None
    }


def tune_result(records: Records) -> TuneResult | None:
    """The result of the latest complete validation, or None if there is none."""
    for look in reversed(records.state.looks):
        configs = contenders(records, look)
        if tested := read_validation(records, configs.values()):
            table = {score.name: score for score in tested.scores(configs)}
            return _result(records, look, table, _validation(records.state, table, tested))
    return None


def summarised_result(folder: Path, state: FolderState, solver: Solver) -> TuneResult | None:
    """The same from summary.json, unless that is missing, damaged or of an earlier look."""
    summary = read_summary(folder) or {}
    try:
        values = {spec.name: summary[spec.name] for spec in fields(TuneResult)}
        for name in get_args(Contender):
            values[name] = values[name] and solver.configuration(values[name])
        values["out"], values["target_findings"] = folder, state.target_findings
        values["test"] = test = TypeAdapter(Validation).validate_python(values["test"])
    except (KeyError, TypeError, ValueError):
        return None
    return TuneResult(**values) if test.looks == len(state.looks) else None


def _validation(state: FolderState, table: Mapping[str, Score], tested: PairedRuns) -> Validation:
    baseline, incumbent = table["baseline"], table["incumbent"]
    distinct = {score.config.id: score for score in (baseline, incumbent)}.values()
    test = Validation(
        instances=len(state.hashes("test")),
        seeds=state.test_seeds or 0,
        runs=sum(score.runs for score in distinct),
        baseline_par10=baseline.par10,
        incumbent_par10=incumbent.par10,
        baseline_solved=baseline.solved,
        incumbent_solved=incumbent.solved,
        crashed=sum(score.crashed for score in distinct),
        speedup=incumbent.speedup,
        speedup_ci=incumbent.speedup_ci,
        median_speedup=incumbent.median_speedup,
        underpowered=incumbent.underpowered,
        looks=len(state.looks),
    )
    if "auto" not in table:
        return test
    auto, gain = tested.scores({name: table[name].config for name in ("auto", "incumbent")})
    return replace(
        test,
        auto_par10=auto.par10,
        auto_solved=auto.solved,
        auto_crashed=auto.crashed,
        speedup_over_auto=gain.speedup,
        speedup_over_auto_ci=gain.speedup_ci,
        verdict_over_auto=gain.verdict,
    )


def _result(
    records: Records, look: TuningLook, table: Mapping[str, Score], test: Validation
) -> TuneResult:
    incumbent, state, runs = table["incumbent"], records.state, records.runs
    searched = [run for run in runs if run.phase == SEARCH][: look.search_runs]
    solver_seconds = sum(run.wall_seconds for run in searched)
    trained = (run for run in runs if run.phase != TEST and run.config.id == incumbent.config.id)
    return TuneResult(
        out=records.path,
        verdict=incumbent.verdict,
        explanation=_explanation(records, table, test),
        recommended=_recommended(table),
        incumbent=incumbent.config,
        baseline=table["baseline"].config,
        auto=table["auto"].config if "auto" in table else None,
        test=test,
        runs=len(searched),
        total_runs=len(runs),
        configs_tried=len({run.config.id for run in searched}),
        statuses=status_counts(runs),
        train_instances=len(state.hashes("train")),
        train_instances_met=len({run.instance_hash for run in trained}),
        cutoff=records.cutoff,
        clock=state.clock,
        wall_seconds=look.wall_seconds,
        solver_seconds=solver_seconds,
        worker_utilization=min(1.0, solver_seconds / max(look.worker_seconds, 1e-9)),
        target_kinds=dict(Counter(row.kind for row in state.targets)),
        target_findings=state.target_findings,
    )


def _recommended(table: Mapping[str, Score]) -> Contender:
    """The faster of the two that need no tuning, unless a proven incumbent is faster still."""
    baseline, incumbent = table["baseline"], table["incumbent"]
    auto = table.get("auto", baseline)
    if incumbent.verdict == "better" and incumbent.par10 < auto.par10:
        return "incumbent"
    return "auto" if auto.par10 < baseline.par10 else "baseline"


def _explanation(records: Records, table: Mapping[str, Score], test: Validation) -> str:
    baseline, incumbent = table["baseline"], table["incumbent"]
    if incumbent.config.id == baseline.config.id:
        text = "The search found nothing better than the baseline."
        text += " The test set is also underpowered." * test.underpowered
    else:
        text = verdict_text(incumbent.verdict, test.speedup, test.speedup_ci, test.instances)
    if "auto" in table:
        configs = baseline.config, incumbent.config, table["auto"].config
        text += " " + auto_text(*configs, test, records.solver)
    text = " ".join([text, *faults(test), *doubted_targets(records.state.target_findings)])
    if test.looks > 1:
        text += (
            f" The test set has been looked at {test.looks} times, which the interval does not "
            "allow for."
        )
    return text


def faults(test: Validation) -> list[str]:
    """A sentence for each thing that went wrong in the test runs."""
    sentences = {
        "No test run reached its target, so the cutoff is too short to tell.": (
            test.baseline_solved == test.incumbent_solved == 0 and not test.auto_solved
        ),
        f"{test.crashed} of {test.runs} test runs crashed, and count as misses.": test.crashed,
        f"{test.auto_crashed} of auto's runs crashed, and count as misses.": test.auto_crashed,
    }
    return [text for text, applies in sentences.items() if applies]


def auto_text(
    baseline: Configuration,
    incumbent: Configuration,
    auto: Configuration,
    test: Validation,
    solver: Solver,
) -> str:
    """One sentence on whether the tuning gained over what ships."""
    shipped = auto.id == solver.presets["auto"].id
    name = "the shipped preset auto" if shipped else "another release's auto"
    if auto.id == baseline.id:
        return f"The baseline is {name}."
    if auto.id == incumbent.id:
        return f"The search chose {name}, having found nothing better."
    subject = "The baseline" if incumbent.id == baseline.id else "The tuned configuration"
    gain = f"{test.speedup_over_auto:.2f}"
    spread = f"95% interval {interval_text(test.speedup_over_auto_ci)}"
    if test.verdict_over_auto == "better":
        return f"{subject} is {gain} times as fast as {name} ({spread})."
    how = "is slower than" if test.verdict_over_auto == "worse" else "is not shown to beat"
    return f"{subject} {how} {name}: a speed-up of {gain} ({spread})."
