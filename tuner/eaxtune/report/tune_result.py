"""What a tuning found, worked out from its scenario.toml and its journal alone."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any, get_args

from pydantic import TypeAdapter

from eaxtune.experiment.catching_up import read_catch_up
from eaxtune.experiment.paired import PairedRuns, Score, cost_fields, effect_fields
from eaxtune.experiment.records import Records, read_summary
from eaxtune.experiment.validation import read_validation
from eaxtune.optima.findings import Finding
from eaxtune.report.measures import measure_of
from eaxtune.report.tune_advice import Contender, TuningAdvice, tuning_advice
from eaxtune.report.wording import all_tied, catch_up_text, doubted_targets, verdict_text
from eaxtune.scoring.statistics import Verdict
from eaxtune.search.loop import SEARCH
from eaxtune.solvers.solver import Configuration, Solver
from eaxtune.store.jsontext import plain
from eaxtune.store.record import status_counts
from eaxtune.store.state import TuneState, TuningLook


@dataclass(frozen=True, kw_only=True)
class Validation:
    """The chosen configuration against the baseline and `auto`, on the held-out instances."""

    instances: int
    seeds: int
    runs: int
    """Of the baseline and the incumbent, as is `crashed`."""
    baseline_par10: float = math.nan
    """NaN without targets, as are the other figures of time."""
    incumbent_par10: float = math.nan
    baseline_solved: int
    incumbent_solved: int
    crashed: int
    speedup: float = math.nan
    speedup_ci: tuple[float, float] | None = None
    rests_on_timeouts: int = 0
    """The timeouts of both, if they make the speed-up or the verdict."""
    median_speedup: float = math.nan
    underpowered: bool
    looks: int
    """How often the test set was used: once for each tuning that led here, and each extension."""
    gain: float = math.nan
    """The share by which the incumbent's tours are shorter than the baseline's."""
    gain_ci: tuple[float, float] | None = None
    baseline_excess: float = math.nan
    incumbent_excess: float = math.nan
    baseline_needs: float | None = None
    """At a deadline, after the verdict `better`: its seconds to match the incumbent's tours."""
    baseline_matched: bool | None = None
    """If false, it needs more than that."""
    auto_par10: float | None = None
    """None, like all below, in a folder whose validation did not include `auto`."""
    auto_solved: int | None = None
    auto_crashed: int | None = None
    speedup_over_auto: float | None = None
    speedup_over_auto_ci: tuple[float, float] | None = None
    rests_on_timeouts_over_auto: int | None = None
    verdict_over_auto: Verdict | None = None
    auto_excess: float | None = None
    gain_over_auto: float | None = None
    gain_over_auto_ci: tuple[float, float] | None = None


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
    objective: str
    reused_runs: int = 0
    """Of the folder that it was started from. They are in no other count."""
    advice: str = ""
    """Whether to use the incumbent in place of `auto`, or of a baseline that was named."""

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return plain(self)

    def __str__(self) -> str:
        return f"{self.advice}\nVerdict: {self.verdict}. {self.explanation}"


def contenders(records: Records[TuneState], look: TuningLook) -> dict[str, Configuration]:
    """The configurations that meet the test instances in one look, with the baseline first."""
    values = {"baseline": records.state.baseline, "incumbent": look.incumbent, "auto": look.auto}
    return {
        name: records.solver.configuration(each)
        for name, each in values.items()
        if each is not None
    }


def tune_result(records: Records[TuneState]) -> TuneResult | None:
    """The result of the latest complete validation, or None if there is none."""
    for look in reversed(records.state.looks):
        configs = contenders(records, look)
        if tested := read_validation(records, configs.values()):
            table = {score.name: score for score in tested.scores(configs)}
            advice = tuning_advice(records, tested, configs)
            return _result(records, look, table, _validation(records, table, tested), advice)
    return None


def summarised_result(folder: Path, state: TuneState, solver: Solver) -> TuneResult | None:
    """The same from summary.json, unless that is missing, damaged or of an earlier look."""
    summary: dict[str, Any] = (read_summary(folder) or {}) | {"objective": state.scored_by}
    try:
        values = {spec.name: summary[spec.name] for spec in fields(TuneResult)}
        for name in get_args(Contender):
            values[name] = values[name] and solver.configuration(values[name])
        values["out"], values["target_findings"] = folder, state.target_findings
        known = {key: value for key, value in dict(values["test"]).items() if value is not None}
        values["test"] = test = TypeAdapter(Validation).validate_python(known)
    except (KeyError, TypeError, ValueError):
        return None
    return TuneResult(**values) if test.looks == state.looks_taken else None


def _validation(
    records: Records[TuneState], table: Mapping[str, Score], tested: PairedRuns
) -> Validation:
    baseline, incumbent = table["baseline"], table["incumbent"]
    state, catch_up = records.state, None
    if incumbent.verdict == "better" and not records.objective.needs_target:
        catch_up = read_catch_up(records, tested, baseline.config, incumbent.config)
    distinct = {score.config.id: score for score in (baseline, incumbent)}.values()
    test = Validation(
        instances=len(state.hashes("test")),
        seeds=state.test_seeds or 0,
        runs=sum(score.runs for score in distinct),
        **cost_fields(baseline, "baseline_") | cost_fields(incumbent, "incumbent_"),
        baseline_solved=baseline.solved,
        incumbent_solved=incumbent.solved,
        crashed=sum(score.crashed for score in distinct),
        **effect_fields(incumbent),
        baseline_needs=catch_up.seconds if catch_up else None,
        baseline_matched=catch_up.matched if catch_up else None,
        median_speedup=incumbent.median_speedup,
        underpowered=incumbent.underpowered,
        looks=state.looks_taken,
    )
    if "auto" not in table:
        return test
    auto, gain = tested.scores({name: table[name].config for name in ("auto", "incumbent")})
    return replace(
        test,
        **cost_fields(auto, "auto_") | effect_fields(gain, suffix="_over_auto"),
        auto_solved=auto.solved,
        auto_crashed=auto.crashed,
        verdict_over_auto=gain.verdict,
    )


def _result(
    records: Records[TuneState],
    look: TuningLook,
    table: Mapping[str, Score],
    test: Validation,
    advice: TuningAdvice,
) -> TuneResult:
    incumbent, state, runs = table["incumbent"], records.state, records.runs
    searched = [run for run in runs if run.phase == SEARCH][: look.search_runs]
    solver_seconds = sum(run.wall_seconds for run in searched)
    trained = {run.instance_hash for run in runs if run.config.id == incumbent.config.id}
    trained.update(look.met_earlier)
    return TuneResult(
        out=records.path,
        verdict=incumbent.verdict,
        explanation=_explanation(records, table, test),
        recommended=advice.recommended,
        advice=advice.sentence,
        incumbent=incumbent.config,
        baseline=table["baseline"].config,
        auto=table["auto"].config if "auto" in table else None,
        test=test,
        runs=len(searched),
        total_runs=len(runs),
        reused_runs=look.reused_runs,
        configs_tried=len({run.config.id for run in searched}),
        statuses=status_counts(runs),
        train_instances=len(state.hashes("train")),
        train_instances_met=len(trained.intersection(state.hashes("train"))),
        cutoff=records.cutoff,
        clock=state.clock,
        wall_seconds=look.wall_seconds,
        solver_seconds=solver_seconds,
        worker_utilization=min(1.0, solver_seconds / max(look.worker_seconds, 1e-9)),
        target_kinds=dict(Counter(row.kind for row in state.targets)),
        target_findings=state.target_findings,
        objective=state.scored_by,
    )


def _explanation(records: Records[TuneState], table: Mapping[str, Score], test: Validation) -> str:
    baseline, incumbent, measure = table["baseline"], table["incumbent"], measure_of(records)
    if incumbent.config.id == baseline.config.id:
        sentences = ["The search found nothing better than the baseline."]
        sentences += ["The test set is also underpowered."] * test.underpowered
    else:
        sentences = [verdict_text(measure, incumbent.verdict, test, test.instances)]
    sentences += catch_up_text(test.baseline_needs, test.baseline_matched, records.cutoff)
    if "auto" in table:
        configs = baseline.config, incumbent.config, table["auto"].config
        sentences.append(auto_text(records, *configs, test))
    sentences += faults(records, test)
    if test.looks > 1:
        sentences.append(
            f"The test set has been looked at {test.looks} times, which the interval does not "
            "allow for."
        )
    return " ".join(sentences)


def faults(records: Records[TuneState], test: Validation) -> list[str]:
    """A sentence for each thing that went wrong in the test runs."""
    measure = measure_of(records)
    none_solved = test.baseline_solved == test.incumbent_solved == 0 and not test.auto_solved
    sentences = {
        "No test run reached its target, so the cutoff is too short to tell.": (
            none_solved and records.objective.needs_target
        ),
        f"{test.crashed} of {test.runs} test runs crashed, and {measure.crash_rule}.": test.crashed,
        f"{test.auto_crashed} of auto's runs crashed, and {measure.crash_rule}.": test.auto_crashed,
    }
    return [
        *(text for text, applies in sentences.items() if applies),
        *all_tied(measure, (test.baseline_excess, test.incumbent_excess, test.auto_excess)),
        *doubted_targets(records.state.target_findings),
        *records.state.leaks,
    ]


def auto_text(
    records: Records[TuneState],
    baseline: Configuration,
    incumbent: Configuration,
    auto: Configuration,
    test: Validation,
) -> str:
    """One sentence on whether the tuning gained over what ships."""
    measure, shipped = measure_of(records), auto.id == records.solver.presets["auto"].id
    name = "the shipped preset auto" if shipped else "another release's auto"
    if auto.id == baseline.id:
        return f"The baseline is {name}."
    if auto.id == incumbent.id:
        return f"The search chose {name}, having found nothing better."
    subject = "The baseline" if incumbent.id == baseline.id else "The tuned configuration"
    if math.isnan(measure.effect(test, suffix="_over_auto")):
        return f"Neither {subject.lower()} nor {name} reached a target."
    if test.verdict_over_auto == "better":
        return f"{measure.of(subject)} {measure.claim(test, name, suffix='_over_auto')}."
    how = (
        f"is {measure.worse} than" if test.verdict_over_auto == "worse" else "is not shown to beat"
    )
    effect = measure.effect_text(measure.effect(test, suffix="_over_auto"))
    spread = measure.spread(test, suffix="_over_auto")
    return f"{subject} {how} {name}: a {measure.effect_name} of {effect} ({spread})."
