"""What a tuning found, worked out from its scenario.toml and its journal alone."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal, get_args

from eax.config import PRESETS, Config
from eaxtune.experiment.comparison import Score, scores
from eaxtune.experiment.target_book import Finding, current_runs
from eaxtune.experiment.words import interval_text, verdict_text
from eaxtune.runs.jsontext import plain
from eaxtune.runs.record import Run, status_counts
from eaxtune.scoring.statistics import Verdict
from eaxtune.search.loop import SEARCH

TEST = "test"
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
    incumbent: Config
    baseline: Config
    auto: Config | None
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


def contenders(stored: Mapping[str, Any], look: Mapping[str, Any]) -> dict[str, Config]:
    """The configurations that meet the test instances in one look, with the baseline first."""
    values = {"baseline": stored["baseline"], **look}
    return {
        name: Config().replace(**values[name]) for name in get_args(Contender) if name in values
    }


def tune_result(folder: Path, stored: Mapping[str, Any], runs: Sequence[Run]) -> TuneResult | None:
    """The result of the latest complete validation, or None if there is none."""
    held_out = sum(row["split"] == "test" for row in stored.get("instances", []))
    tested = [run for run in current_runs(stored, runs) if run.phase == TEST]
    for look in reversed(stored.get("looks", [])):
        configs = contenders(stored, look)
        ids = {config.id for config in configs.values()}
        own = [run for run in tested if run.config.id in ids]
        if len(own) == len(ids) * held_out * stored["test_seeds"]:
            table = {score.name: score for score in scores(configs, own)}
            return _result(folder, stored, runs, look, table, _validation(stored, table, own))
    return None


def _validation(
    stored: Mapping[str, Any], table: Mapping[str, Score], runs: Sequence[Run]
) -> Validation:
    baseline, incumbent = table["baseline"], table["incumbent"]
    main = [run for run in runs if run.config.id in (baseline.config.id, incumbent.config.id)]
    test = Validation(
        instances=len({run.instance_hash for run in main}),
        seeds=stored["test_seeds"],
        runs=len(main),
        baseline_par10=baseline.par10,
        incumbent_par10=incumbent.par10,
        baseline_solved=baseline.solved,
        incumbent_solved=incumbent.solved,
        crashed=sum(run.status == "crashed" for run in main),
        speedup=incumbent.speedup,
        speedup_ci=incumbent.speedup_ci,
        median_speedup=incumbent.median_speedup,
        underpowered=incumbent.underpowered,
        looks=len(stored["looks"]),
    )
    if "auto" not in table:
        return test
    auto, gain = scores({name: table[name].config for name in ("auto", "incumbent")}, runs)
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
    folder: Path,
    stored: Mapping[str, Any],
    runs: Sequence[Run],
    look: Mapping[str, Any],
    table: Mapping[str, Score],
    test: Validation,
) -> TuneResult:
    incumbent = table["incumbent"]
    searched = [run for run in runs if run.phase == SEARCH][: look["search_runs"]]
    solver_seconds = sum(run.wall_seconds for run in searched)
    trained = (run for run in runs if run.phase != TEST and run.config.id == incumbent.config.id)
    return TuneResult(
        out=folder,
        verdict=incumbent.verdict,
        explanation=_explanation(table, test),
        recommended=_recommended(table),
        incumbent=incumbent.config,
        baseline=table["baseline"].config,
        auto=table["auto"].config if "auto" in table else None,
        test=test,
        runs=len(searched),
        total_runs=len(runs),
        configs_tried=len({run.config.id for run in searched}),
        statuses=status_counts(runs),
        train_instances=len(stored["instances"]) - test.instances,
        train_instances_met=len({run.instance_hash for run in trained}),
        cutoff=stored["cutoff"],
        clock=stored["clock"],
        wall_seconds=look["wall_seconds"],
        solver_seconds=solver_seconds,
        worker_utilization=min(1.0, solver_seconds / max(look["worker_seconds"], 1e-9)),
        target_kinds=dict(Counter(row["kind"] for row in stored["targets"])),
        target_findings=[Finding(**row) for row in stored["target_findings"]],
    )


def _recommended(table: Mapping[str, Score]) -> Contender:
    """The faster of the two that need no tuning, unless a proven incumbent is faster still."""
    baseline, incumbent = table["baseline"], table["incumbent"]
    auto = table.get("auto", baseline)
    if incumbent.verdict == "better" and incumbent.par10 < auto.par10:
        return "incumbent"
    return "auto" if auto.par10 < baseline.par10 else "baseline"


def _explanation(table: Mapping[str, Score], test: Validation) -> str:
    baseline, incumbent = table["baseline"], table["incumbent"]
    if incumbent.config.id == baseline.config.id:
        text = "The search found nothing better than the baseline."
        text += " The test set is also underpowered." * test.underpowered
    else:
        text = verdict_text(incumbent.verdict, test.speedup, test.speedup_ci, test.instances)
    if "auto" in table:
        text += " " + auto_text(baseline.config, incumbent.config, table["auto"].config, test)
    text = " ".join([text, *faults(test)])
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


def auto_text(baseline: Config, incumbent: Config, auto: Config, test: Validation) -> str:
    """One sentence on whether the tuning gained over what ships."""
    name = "the shipped preset auto" if auto.id == PRESETS["auto"].id else "another release's auto"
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
