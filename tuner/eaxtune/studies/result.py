"""What a study found. Its tables are lists of rows; docs/study-method.md explains the columns.

Without targets, the figures of time are NaN.
"""

import math
from collections.abc import Callable
from dataclasses import MISSING, dataclass, field, fields, is_dataclass
from pathlib import Path
from types import UnionType
from typing import Any, Literal, get_args, get_origin, get_type_hints

import pandas as pd

from eax.formats.configurations.selectors import Rule
from eax.parameters import Value
from eaxtune.experiment.records import Records, read_summary
from eaxtune.optima.findings import Finding
from eaxtune.scoring.advice import Conclusion
from eaxtune.scoring.sequential import Needs
from eaxtune.scoring.statistics import Verdict
from eaxtune.solvers.solver import Configuration
from eaxtune.store.jsontext import plain

Interval = tuple[float, float] | None


@dataclass(frozen=True, kw_only=True)
class ClassRow:
    """One class of instances."""

    label: str
    config: str
    """The name of its own configuration."""
    min_cities: int
    max_cities: int
    train_instances: int
    test_instances: int
    tested_instances: int
    """Fewer, if the test concluded early or had no time for all."""
    baseline_seconds: float
    """The baseline's mean time on training instances, where a miss counts as one cutoff."""
    weight: float
    """The factor on its instances' times wherever classes are pooled."""


@dataclass(frozen=True, kw_only=True)
class SearchRow:
    """One repetition of the search for the configuration named `config`."""

    config: str
    repetition: int
    folder: str
    incumbent: Configuration
    runs: int
    configs_tried: int
    wall_seconds: float
    train_instances_met: int
    chosen: bool = False


@dataclass(frozen=True, kw_only=True)
class Repeat:
    """One repetition's incumbent on a class's training instances, with fresh seeds."""

    label: str
    config: str
    repetition: int
    par10: float
    excess: float = math.nan


@dataclass(frozen=True, kw_only=True)
class OwnTuning:
    """What tuning for one class gains over tuning for all, on its training instances."""

    label: str
    gain: float
    gain_ci: Interval
    """The 95% interval from the tuner's noise; one repetition gives none."""
    instances_ci: Interval
    """That from the noise of instances and seeds."""
    noise: float | None
    """The factor by which a repetition typically departs from the mean of its fellows."""
    p_noise: float | None
    p_instances: float
    deserves_own: bool


@dataclass(frozen=True, kw_only=True)
class _OverAuto:
    """None where `auto` did not run."""

    speedup_over_auto: float | None = None
    speedup_over_auto_ci: Interval = None
    gain_over_auto: float | None = None
    gain_over_auto_ci: Interval = None
    rests_on_timeouts_over_auto: int | None = None
    verdict_over_auto: Verdict | None = None
    firm_verdict_over_auto: Verdict | None = None


@dataclass(frozen=True, kw_only=True)
class Cell(_OverAuto):
    """One configuration on the part of one class's test instances that all have met."""

    label: str
    config: str
    par10: float
    solved: int
    crashed: int
    refused: int = 0
    """Of the crashed runs, those on an instance that the configuration's strategy does not take."""
    runs: int
    speedup: float
    """Over the baseline, as are the next five."""
    speedup_ci: Interval
    median_speedup: float
    p_value: float
    p_adjusted: float
    verdict: Verdict
    own_speedup: float
    """Of the class's own configuration over this one, as are the next three."""
    own_speedup_ci: Interval
    own_p_adjusted: float
    own_verdict: Verdict
    excess: float = math.nan
    gain: float = math.nan
    gain_ci: Interval = None
    own_gain: float = math.nan
    own_gain_ci: Interval = None
    rests_on_timeouts: int = 0
    own_rests_on_timeouts: int = 0
    firm_verdict: Verdict
    own_firm_verdict: Verdict


@dataclass(frozen=True, kw_only=True)
class Overall(_OverAuto):
    """One configuration against the baseline on all test instances, under the weights."""

    speedup: float
    speedup_ci: Interval
    median_speedup: float
    verdict: Verdict
    instances: int
    baseline_par10: float
    incumbent_par10: float
    baseline_excess: float = math.nan
    incumbent_excess: float = math.nan
    gain: float = math.nan
    gain_ci: Interval = None
    rests_on_timeouts: int = 0
    firm_verdict: Verdict


@dataclass(frozen=True, kw_only=True)
class SelectorResult:
    """The selector on all test instances, under the weights."""

    cost: float
    """Its PAR10, or its excess at a deadline; likewise the next two."""
    single_best: float
    oracle: float
    speedup: float
    """Over the single best, as are all effects below."""
    speedup_ci: Interval
    gain: float
    gain_ci: Interval
    rests_on_timeouts: int
    verdict: Verdict
    firm_verdict: Verdict
    oracle_speedup: float
    oracle_speedup_ci: Interval
    oracle_gain: float
    oracle_gain_ci: Interval
    oracle_rests_on_timeouts: int
    gap_closed: float | None
    """The share of the oracle's lead that the selector has, if that lead is shown."""
    cv_speedup: float = math.nan
    """Of the best rules found, in cross-validation on the training instances."""
    cv_speedup_ci: Interval = None
    cv_gain: float = math.nan
    cv_gain_ci: Interval = None
    single_best_config: str
    portfolio: list[str]
    rules: list[Rule]
    train_instances: int
    choices: dict[str, dict[str, int]]
    """How many test instances of each class got each configuration."""
    unfamiliar: int
    pooled: dict[str, Overall]
    """`selector`, `single_best` and `oracle`, against the baseline and `auto`."""


@dataclass(frozen=True, kw_only=True)
class Step:
    """One more parameter set as in `config`. Step 0 is the baseline."""

    config: str
    step: int
    parameter: str | None
    old: Value | None
    new: Value | None
    par10: float
    speedup: float
    speedup_ci: Interval
    step_speedup: float
    step_speedup_ci: Interval
    runs: int
    rests_on_timeouts: int = 0
    step_rests_on_timeouts: int = 0
    excess: float = math.nan
    gain: float = math.nan
    gain_ci: Interval = None
    step_gain: float = math.nan
    step_gain_ci: Interval = None
    stands_out: bool = False
    """Whether the step's effect is shown, allowing for the number of steps."""


@dataclass(frozen=True, kw_only=True)
class Share:
    """One parameter's importance. Those of all parameters add up to 1."""

    parameter: str
    importance: float


@dataclass(frozen=True, kw_only=True)
class MarginalPoint:
    """One point of a parameter's marginal curve."""

    parameter: str
    value: Value
    relative_time: float
    """1 at the curve's best point."""
    capped_share: float
    """Of the `runs` nearest to this value. Where it is high, the time is likely too low."""
    runs: int


@dataclass(frozen=True, kw_only=True)
class ForestFit:
    """What a forest was fitted to, and how well it predicts configurations left out."""

    r2: float
    configs: int
    runs: int
    capped: int
    crashed: int
    reliable: bool


@dataclass(frozen=True, kw_only=True)
class ClassConclusion:
    """What one class is to do. The figures are those of `candidate` against what the user has."""

    conclusion: Conclusion
    use: str
    candidate: str
    advice: str
    needs: Needs | None
    next_step: str
    instances: int
    speedup: float
    speedup_ci: Interval
    gain: float
    gain_ci: Interval
    rests_on_timeouts: int
    typical_speedup: float
    typical_speedup_ci: Interval


@dataclass(frozen=True, kw_only=True)
class Recommendation:
    """What to ship."""

    kind: Literal["one-for-all", "per-class", "selector", "auto", "baseline"]
    headline: str
    details: list[str]
    basis: str
    own_classes: list[str]
    ship: dict[str, str]
    """The name of the configuration for each class."""
    commands: list[str]
    current: str = "baseline"
    """What the advice is against: `auto`, or the `baseline` if one was named."""
    use_selector: bool = False


@dataclass(frozen=True, kw_only=True)
class StudyResult:
    """The result of `study`. `verdict` is that of the overall configuration."""

    out: Path
    classes: list[str]
    transfer: dict[str, dict[str, float]]
    """Test PAR10, or excess at a deadline, by class, and then by configuration."""
    configs: dict[str, Configuration]
    verdict: Verdict
    recommendation: Recommendation
    overall: Overall
    class_rows: list[ClassRow]
    cells: list[Cell]
    searches: list[SearchRow]
    repeats: list[Repeat]
    gains: list[OwnTuning]
    ablation: list[Step]
    importance: list[dict[str, Any]]
    """`Share`s, each with the name of its `config`; likewise the rows of the next two."""
    marginals: list[dict[str, Any]]
    fits: list[dict[str, Any]]
    cutoff: float
    clock: str
    repetitions: int
    test_seeds: int
    looks: int
    budget: float | None
    statuses: dict[str, int]
    """Of all runs, the searches' included."""
    target_kinds: dict[str, int]
    target_findings: list[Finding]
    objective: str
    selector: SelectorResult | None
    selection_runs: int
    search_seconds: float
    """Solver time on the runs' clock, as is the next."""
    follow_up_seconds: float
    """Of all that came after the searches."""
    reused_runs: int = 0
    """Of the folder that it was started from. They are in no other count."""
    conclusions: dict[str, ClassConclusion] = field(default_factory=dict)
    """By class."""
    margin: float = math.nan

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return plain(self)

    @property
    def table(self) -> pd.DataFrame:
        """The transfer matrix: one row a class, one column a configuration."""
        return pd.DataFrame.from_dict(self.transfer, orient="index")

    def __str__(self) -> str:
        return "\n".join([self.recommendation.headline, *self.recommendation.details])


def read_study(records: Records) -> StudyResult | None:
    """The last complete result, from summary.json."""
    if (summary := read_summary(records.path)) is None:
        return None
    known = summary | {"out": records.path, "objective": records.objective.name}
    ran = {run.config.id: run.config for run in records.runs}.values()

    def configuration(values: dict[str, Value]) -> Configuration:
        """The values of one that picks by the run do not say which of them were given."""
        same = (config for config in ran if config.to_dict() == values)
        return next(same, None) or records.solver.configuration(values)

    result: StudyResult = _restored(StudyResult, known, configuration)
    return result


def _restored(kind: Any, value: Any, configuration: Callable[[Any], Configuration]) -> Any:
    """The inverse of `plain`."""
    origin, parts = get_origin(kind), get_args(kind)
    if value is None:
        return math.nan if kind is float else None
    if kind is Configuration:
        return configuration(value)
    if isinstance(kind, type) and is_dataclass(kind):
        hints = get_type_hints(kind)
        given = (each.name for each in fields(kind) if each.name in value or _is_required(each))
        return kind(**{key: _restored(hints[key], value.get(key), configuration) for key in given})
    if origin is dict:
        return {key: _restored(parts[1], each, configuration) for key, each in value.items()}
    if origin in (list, tuple):
        return origin(_restored(parts[0], each, configuration) for each in value)
    return _restored(parts[0], value, configuration) if origin is UnionType else value


def _is_required(spec: Any) -> bool:
    return spec.default is MISSING and spec.default_factory is MISSING
