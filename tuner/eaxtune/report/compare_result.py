"""What `compare` found, worked out from its scenario.toml and its journal alone."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from eaxtune.experiment.catching_up import read_catch_up
from eaxtune.experiment.held_out import Tested
from eaxtune.experiment.questions import compare_test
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
from eaxtune.scoring.advice import Conclusion
from eaxtune.scoring.fields import cost_fields, tail_fields, typical_fields, verdict_fields
from eaxtune.scoring.scaling import Scaling, points_of, scaling_of
from eaxtune.scoring.sequential import Needs
from eaxtune.scoring.statistics import Verdict
from eaxtune.solvers.solver import Configuration
from eaxtune.store.jsontext import plain
from eaxtune.store.state import CompareState


@dataclass(frozen=True, kw_only=True)
class Score:
    """One configuration against the baseline. Without targets, the figures of time are NaN."""

    name: str
    config: Configuration
    par10: float
    solved: int
    crashed: int
    runs: int
    speedup: float
    """NaN if neither solved a single run."""
    speedup_ci: tuple[float, float] | None
    """The 95% interval; a single instance gives none."""
    median_speedup: float
    p_value: float
    verdict: Verdict
    underpowered: bool
    gain: float
    """The share by which its tours are shorter than the baseline's."""
    gain_ci: tuple[float, float] | None
    excess: float
    """Over the best lengths known."""
    firm_verdict: Verdict
    """The verdict, unless a few timeouts alone carry it."""
    rests_on_timeouts: int
    """The timeouts of both, if they make the speed-up or the verdict. Otherwise 0."""
    typical_speedup: float
    """The geometric mean of the instances' speed-ups."""
    typical_speedup_ci: tuple[float, float] | None
    p99: float | None = None
    """The 99th percentile of its times. Like the next two, it is only for latency."""
    worst_excess: float | None = None
    excess_ci: tuple[float, float] | None = None


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """The result of `compare`. The first of `configs` is the baseline."""

    out: Path
    configs: list[Score]
    instances: int
    split: str
    seeds: int
    cutoff: float
    clock: str
    target_findings: list[Finding]
    objective: str
    baseline_needs: float | None
    """At a deadline: its seconds for tours as short as those of the best that beat it."""
    baseline_matched: bool | None
    """If false, it needs more than that."""
    recommended: str
    """The name of the one to use."""
    advice: str
    """Whether any should replace the first."""
    conclusion: Conclusion
    margin: float
    needs: Needs | None
    next_step: str
    """What an undecided test would take, with the command that goes on."""
    explanation: str
    scaling: list[Scaling]
    """Each configuration's growth in time, where the sizes differ."""

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return plain(self)

    @property
    def table(self) -> pd.DataFrame:
        """One row a configuration, by name."""
        return pd.DataFrame(plain(self.configs)).drop(columns="config").set_index("name")


def compare_result(records: Records[CompareState]) -> Comparison | None:
    """None until its test is complete."""
    tested = compare_test(records)
    return result_of(records, tested) if tested else None


def result_of(records: Records[CompareState], tested: Tested) -> Comparison:
    """The same, given that test."""
    state, advice = records.state, tested.advice
    catch_up = read_catch_up(records, advice.comparison)
    seconds, matched = catch_up or (None, None)
    explanation = [
        *tails_text(tested, {}),
        *typical_text(advice.comparison),
        *catch_up_text(seconds, matched, records.cutoff),
        *doubts(records, tested),
    ]
    return Comparison(
        out=records.path,
        configs=[_score(tested, name) for name in tested.question.configs],
        instances=advice.comparison.instances,
        split=state.compared.split,
        seeds=tested.test.seeds,
        cutoff=records.cutoff,
        clock=state.clock,
        target_findings=state.target_findings,
        objective=state.scored_by,
        baseline_needs=seconds,
        baseline_matched=matched,
        recommended=advice.use,
        advice=advice_text(advice, {}, "there is nothing else to compare it with"),
        conclusion=advice.conclusion,
        margin=advice.margin,
        needs=tested.needs,
        next_step=next_step(records, tested, "the same command on a group of that size"),
        explanation=" ".join(explanation),
        scaling=_scaling(records, tested),
    )


def _scaling(records: Records[CompareState], tested: Tested) -> list[Scaling]:
    configs = tested.question.configs if measure_of(records).counts_solved else {}
    found = (scaling_of(name, points_of(tested.runs.of(own))) for name, own in configs.items())
    return list(filter(None, found))


def _score(tested: Tested, name: str) -> Score:
    found = tested.compare(tested.question.reference, name)
    own, fields = found.candidate, verdict_fields(found) | typical_fields(found)
    if found.is_trivial and fields["speedup_ci"]:
        fields["speedup_ci"] = fields["typical_speedup_ci"] = (1.0, 1.0)
    return Score(
        name=name,
        config=tested.question.configs[name],
        solved=own.solved,
        crashed=own.crashed,
        runs=len(own.runs),
        median_speedup=found.speedup.median,
        p_value=found.effect.p_value,
        underpowered=found.underpowered,
        **cost_fields(own) | tail_fields(own, found.risk) | fields,
    )
