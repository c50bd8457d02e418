"""What a tuning found, worked out from its scenario.toml and its journal alone."""

import math
from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import mode
from typing import Any, Literal, cast

from eaxtune.experiment.catching_up import read_catch_up
from eaxtune.experiment.held_out import Tested
from eaxtune.experiment.questions import tuning_test
from eaxtune.experiment.records import Records
from eaxtune.optima.findings import Finding
from eaxtune.report.advice import (
    advice_text,
    catch_up_text,
    doubts,
    next_step,
    tails_text,
    typical_text,
)
from eaxtune.report.measures import measure_of
from eaxtune.report.repetitions import Repetition, repetitions_of, repetitions_text
from eaxtune.report.wording import baseline_name, compare_line
from eaxtune.scoring.advice import Conclusion
from eaxtune.scoring.fields import cost_fields, effect_fields, tail_fields, typical_fields
from eaxtune.scoring.sequential import Needs
from eaxtune.scoring.statistics import Verdict
from eaxtune.search.front import front_of, measured_points
from eaxtune.search.loop import FINAL, SEARCH
from eaxtune.solvers.solver import Configuration
from eaxtune.store.jsontext import plain
from eaxtune.store.record import status_counts
from eaxtune.store.state import TuneState, TuningLook
from eaxtune.text import capitalized, counted

Contender = Literal["baseline", "incumbent", "auto"]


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
    """None, like all that follow with `auto` in their names, if it did not run."""
    auto_solved: int | None = None
    auto_crashed: int | None = None
    speedup_over_auto: float | None = None
    speedup_over_auto_ci: tuple[float, float] | None = None
    rests_on_timeouts_over_auto: int | None = None
    verdict_over_auto: Verdict | None = None
    auto_excess: float | None = None
    gain_over_auto: float | None = None
    gain_over_auto_ci: tuple[float, float] | None = None
    typical_speedup_over_auto: float | None = None
    typical_speedup_over_auto_ci: tuple[float, float] | None = None
    typical_speedup: float
    """The geometric mean of the instances' speed-ups over the baseline."""
    typical_speedup_ci: tuple[float, float] | None
    incumbent_p99: float | None = None
    """The 99th percentile of its times. Like the next five, it is only for latency."""
    incumbent_worst_excess: float | None = None
    incumbent_excess_ci: tuple[float, float] | None = None
    auto_p99: float | None = None
    auto_worst_excess: float | None = None
    auto_excess_ci: tuple[float, float] | None = None


@dataclass(frozen=True)
class FrontPoint:
    """A configuration that no other beat in both mean time and excess, on training instances."""

    config: Configuration
    seconds: float
    excess: float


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
    auto_picked: Configuration | None
    """The configuration that `auto` picked for most of the test."""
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
    conclusion: Conclusion
    margin: float
    needs: Needs | None
    next_step: str
    """What an undecided test would take, with the command that goes on."""
    still_gaining: bool | None
    """Whether the search was, when it stopped."""
    repetitions: list[Repetition]
    """Each of several independent searches."""
    front: list[FrontPoint]
    """For latency: quickest first."""

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return plain(self)

    def __str__(self) -> str:
        return "\n".join(filter(None, (self.advice, self.explanation, self.next_step)))


def as_run(result: TuneResult, config: Configuration) -> Configuration:
    """For showing its values: `auto` has none but those of what it picks."""
    if result.auto is None or result.auto_picked is None:
        return config
    own, automatic = config.changes(), result.auto.changes()
    if not automatic or not automatic.items() <= own.items():
        return result.auto_picked if config == result.auto else config
    return result.auto_picked.adapted({key: own[key] for key in own.keys() - automatic.keys()})


def tune_result(records: Records[TuneState]) -> TuneResult | None:
    """The result of the latest complete test, or None if there is none."""
    found = tuning_test(records)
    return found and result_of(records, *found)


def result_of(records: Records[TuneState], look: TuningLook, tested: Tested) -> TuneResult:
    """The same, given that test."""
    state, runs, configs, advice = (
        records.state,
        records.runs,
        tested.question.configs,
        tested.advice,
    )
    searched = [run for run in runs if run.phase.startswith(SEARCH)][: look.search_runs]
    solver_seconds = sum(run.wall_seconds for run in searched)
    trained = {run.instance_hash for run in runs if run.config.id == configs["incumbent"].id}
    trained.update(look.met)
    test = validation(records, tested, "incumbent", state.looks_taken)
    afresh = compare_line(records, configs[advice.reference], records.quoted("tuned.toml"))
    return TuneResult(
        out=records.path,
        conclusion=advice.conclusion,
        recommended=cast(Contender, advice.use),
        advice=advice_text(advice, names_in(records), "the search found nothing better"),
        margin=advice.margin,
        still_gaining=look.still_gaining,
        repetitions=repetitions_of(records, look),
        front=_front(records),
        needs=tested.needs,
        next_step=next_step(records, tested, afresh),
        verdict=tested.compare("baseline", "incumbent").effect.verdict,
        explanation=" ".join(
            [
                *findings(records, tested, test),
                *search_text(records, look, tested),
                *doubts(records, tested),
            ]
        ),
        incumbent=configs["incumbent"],
        baseline=configs["baseline"],
        auto=configs.get("auto"),
        auto_picked=_picked(tested),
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


def _picked(tested: Tested) -> Configuration | None:
    auto = tested.question.configs.get("auto")
    return auto and mode(run.substitute or run.config for run in tested.runs.of(auto))


def _front(records: Records) -> list[FrontPoint]:
    runs = records.phase(FINAL) if records.objective.whole_call else []
    points = front_of(measured_points(runs, records.objective, records.best_lengths))
    return [FrontPoint(point.config, point.seconds, point.excess) for point in points]


def validation(records: Records, tested: Tested, tuned: str, looks: int) -> Validation:
    """The configuration called `tuned` against the baseline and `auto`, as flat keys."""
    first = tested.compare("baseline", tuned)
    baseline, incumbent, catch_up = first.reference, first.candidate, read_catch_up(records, first)
    distinct = [baseline] if first.is_trivial else [baseline, incumbent]
    test = Validation(
        instances=first.instances,
        seeds=tested.test.seeds,
        runs=sum(len(side.runs) for side in distinct),
        **cost_fields(baseline, "baseline") | cost_fields(incumbent, "incumbent"),
        baseline_solved=baseline.solved,
        incumbent_solved=incumbent.solved,
        crashed=sum(side.crashed for side in distinct),
        **effect_fields(first) | typical_fields(first),
        **tail_fields(incumbent, tested.risk, "incumbent"),
        baseline_needs=catch_up.seconds if catch_up else None,
        baseline_matched=catch_up.matched if catch_up else None,
        median_speedup=first.speedup.median,
        underpowered=first.underpowered,
        looks=looks,
    )
    if "auto" not in tested.question.configs:
        return test
    second = tested.compare("auto", tuned)
    return replace(
        test,
        **cost_fields(second.reference, "auto")
        | tail_fields(second.reference, tested.risk, "auto"),
        **effect_fields(second, "auto") | typical_fields(second, "auto"),
        auto_solved=second.reference.solved,
        auto_crashed=second.reference.crashed,
        verdict_over_auto=second.effect.verdict,
    )


def search_text(records: Records, look: TuningLook, tested: Tested) -> list[str]:
    """How far its repetitions agree, and whether a longer search is likely to help."""
    sentences = repetitions_text(records, look, names_in(records)[tested.advice.reference])
    if look.still_gaining:
        sentences += [
            "The search was still gaining when it stopped, so a larger --budget may find more."
        ]
    return sentences + ["The search had stopped gaining."] * (look.still_gaining is False)


def names_in(records: Records) -> dict[str, str]:
    """What to call each `Contender` in a sentence."""
    baseline = baseline_name(records, records.baseline)
    return {"baseline": baseline, "auto": "auto", "incumbent": "the tuned configuration"}


def findings(records: Records, tested: Tested, test: Validation) -> list[str]:
    """What the test has shown besides the advice."""
    advice, configs, names = tested.advice, tested.question.configs, names_in(records)
    sentences = [
        f"The test had {counted(test.instances, 'held-out instance')}, with "
        f"{counted(test.seeds, 'run')} on each.",
        *tails_text(tested, names),
        *typical_text(advice.comparison),
    ]
    said = (
        {configs[advice.reference].id}
        if advice.candidate in ("incumbent", advice.reference)
        else set()
    )
    for name in (name for name in ("auto", "baseline") if name in configs):
        comparison = tested.compare(name, "incumbent")
        if configs[name].id not in said:
            claim = measure_of(records).claim(names["incumbent"], comparison.effect, names[name])
            same = f"The search chose {names[name]}"
            sentences.append(f"{same if comparison.is_trivial else capitalized(claim)}.")
        said.add(configs[name].id)
    if configs.get("auto", shipped := records.solver.presets["auto"]).id != shipped.id:
        sentences.append("The auto that ran is that of another release.")
    return sentences + catch_up_text(test.baseline_needs, test.baseline_matched, records.cutoff)
