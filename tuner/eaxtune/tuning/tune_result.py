"""What a tuning found, worked out from its scenario.toml and its journal alone."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from eax.config import Config
from eaxtune.runs.record import Run
from eaxtune.runs.statistics import Verdict
from eaxtune.tuning.comparison import Score, scores
from eaxtune.tuning.jsontext import plain
from eaxtune.tuning.target_book import Finding, goal
from eaxtune.tuning.words import verdict_text

TEST = "test"


@dataclass(frozen=True, kw_only=True)
class Validation:
    """The chosen configuration against the baseline, on the held-out instances."""

    instances: int
    seeds: int
    runs: int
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


@dataclass(frozen=True, kw_only=True)
class TuneResult:
    """The result of `tune`. `runs`, the seconds and the utilization are the search's alone."""

    out: Path
    verdict: Verdict
    explanation: str
    incumbent: Config
    baseline: Config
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


def current_runs(stored: Mapping[str, Any], runs: Sequence[Run]) -> list[Run]:
    """The runs that aimed at the targets now in force."""
    goals = {row["hash"]: goal(row["length"], stored["gap"]) for row in stored.get("targets", [])}
    return [run for run in runs if run.target == goals.get(run.instance_hash)]


def tune_result(folder: Path, stored: Mapping[str, Any], runs: Sequence[Run]) -> TuneResult | None:
    """The result of the latest complete validation, or None if there is none."""
    held_out = sum(row["split"] == "test" for row in stored.get("instances", []))
    tested = [run for run in current_runs(stored, runs) if run.phase == TEST]
    for look in reversed(stored.get("looks", [])):
        configs = {
            "baseline": Config().replace(**stored["baseline"]),
            "incumbent": Config().replace(**look["incumbent"]),
        }
        ids = {config.id for config in configs.values()}
        own = [run for run in tested if run.config.id in ids]
        if len(own) == len(ids) * held_out * stored["test_seeds"]:
            baseline, incumbent = scores(configs, own)
            test = _validation(stored, baseline, incumbent, own)
            return _result(folder, stored, runs, look, baseline.config, incumbent, test)
    return None


def _validation(
    stored: Mapping[str, Any], baseline: Score, incumbent: Score, runs: Sequence[Run]
) -> Validation:
    return Validation(
        instances=len({run.instance_hash for run in runs}),
        seeds=stored["test_seeds"],
        runs=len(runs),
        baseline_par10=baseline.par10,
        incumbent_par10=incumbent.par10,
        baseline_solved=baseline.solved,
        incumbent_solved=incumbent.solved,
        crashed=sum(run.status == "crashed" for run in runs),
        speedup=incumbent.speedup,
        speedup_ci=incumbent.speedup_ci,
        median_speedup=incumbent.median_speedup,
        underpowered=incumbent.underpowered,
        looks=len(stored["looks"]),
    )


def _result(
    folder: Path,
    stored: Mapping[str, Any],
    runs: Sequence[Run],
    look: Mapping[str, Any],
    baseline: Config,
    incumbent: Score,
    test: Validation,
) -> TuneResult:
    searched = [run for run in runs if run.phase == "search"][: look["search_runs"]]
    solver_seconds = sum(run.wall_seconds for run in searched)
    trained = (run for run in runs if run.phase != TEST and run.config.id == incumbent.config.id)
    statuses = Counter(run.status for run in runs)
    return TuneResult(
        out=folder,
        verdict=incumbent.verdict,
        explanation=_explanation(incumbent, baseline, test),
        incumbent=incumbent.config,
        baseline=baseline,
        test=test,
        runs=len(searched),
        total_runs=len(runs),
        configs_tried=len({run.config.id for run in searched}),
        statuses={key: statuses[key] for key in ("solved", "timeout", "capped", "crashed")},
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


def _explanation(incumbent: Score, baseline: Config, test: Validation) -> str:
    if incumbent.config.id == baseline.id:
        text = "The search found nothing better than the baseline."
        text += " The test set is also underpowered." * test.underpowered
    else:
        text = verdict_text(incumbent.verdict, test.speedup, test.speedup_ci, test.instances)
    if test.baseline_solved == test.incumbent_solved == 0:
        text += " No test run reached its target, so the cutoff is too short to tell."
    if test.crashed:
        text += f" {test.crashed} of {test.runs} test runs crashed, and count as misses."
    if test.looks > 1:
        text += (
            f" The test set has been looked at {test.looks} times, which the interval does not "
            "allow for."
        )
    return text
