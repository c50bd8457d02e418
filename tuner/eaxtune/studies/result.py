"""What a study found. Its tables are lists of rows; docs/studies.md explains the columns.

Without targets, the figures of time are NaN.
"""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import pandas as pd

from eax.parameters import Value
from eaxtune.optima.findings import Finding
from eaxtune.runs.jsontext import plain
from eaxtune.runs.solver import Configuration
from eaxtune.scoring.statistics import Verdict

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
class Gain:
    """What tuning for one class gains over tuning for all, on its training instances."""

    label: str
    gain: float
    gain_ci: Interval
    """The 95% interval from the tuner's noise; one repetition gives none."""
    noise: float | None
    """The factor by which a repetition typically departs from the mean of its fellows."""
    p_noise: float | None
    p_instances: float
    deserves_own: bool


@dataclass(frozen=True, kw_only=True)
class Cell:
    """One configuration on one class's test instances."""

    label: str
    config: str
    par10: float
    solved: int
    crashed: int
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


@dataclass(frozen=True, kw_only=True)
class Overall:
    """The overall configuration against the baseline on all test instances, under the weights."""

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
class Recommendation:
    """What to ship."""

    kind: Literal["one-for-all", "per-class", "baseline"]
    headline: str
    details: list[str]
    basis: str
    own_classes: list[str]
    ship: dict[str, str]
    """The name of the configuration for each class."""
    commands: list[str]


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
    gains: list[Gain]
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

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return plain(self)

    @property
    def table(self) -> pd.DataFrame:
        """The transfer matrix: one row a class, one column a configuration."""
        return pd.DataFrame.from_dict(self.transfer, orient="index")

    def __str__(self) -> str:
        return "\n".join([self.recommendation.headline, *self.recommendation.details])
