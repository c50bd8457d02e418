"""What a run folder's scenario.toml holds. See docs/run-folders.md.

A default is what a folder that lacks the key means by that, so it must never change.
"""

from dataclasses import dataclass
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict

from eax.parameters import Value
from eax.result import Clock
from eaxtune.instances.member import TargetKind
from eaxtune.optima.findings import Finding
from eaxtune.solvers.embedded import EMBEDDED
from eaxtune.solvers.outside.program import Program
from eaxtune.solvers.solver import Values

FORMAT = 1
IMPLIED = {"threads", "scored_by", "programs"}
"""A folder that has begun without these fields is tied to their defaults."""
ObjectiveName = Literal["par10", "quality", "anytime"]
Side = Literal["train", "test"]


class _Stored(BaseModel):
    """Keys that a later release adds are kept."""

    model_config = ConfigDict(frozen=True, extra="allow", defer_build=True)


class StoredInstance(_Stored):
    name: str
    hash: str
    label: str
    cities: int
    split: Side


class StoredTarget(_Stored):
    name: str
    hash: str
    length: int | float
    kind: TargetKind
    source: str


@dataclass(frozen=True, kw_only=True)
class Pilot:
    """What the baseline did. Times are on the run's clock, and a miss counts as the cutoff."""

    instances: int
    runs: int
    solved: int
    crashed: int
    cutoff: float
    """The cutoff of the pilot's own runs."""
    times: dict[str, float]
    """`min`, `median`, `mean`, `p90` and `max`."""
    wall_per_run: float
    proposed_cutoff: float
    ties: int = 0
    """At a deadline: the runs that ended at the same length as another configuration's."""


class TuningLook(_Stored):
    """A tuning's choice, stored before it meets the test instances."""

    incumbent: Values
    auto: Values | None = None
    search_runs: int
    wall_seconds: float
    worker_seconds: float
    reused_runs: int = 0
    met_earlier: list[str] = []
    """The instances on which the incumbent has reused runs, by hash."""


class EarlierInstance(_Stored):
    name: str
    hash: str
    fingerprint: str | None = None
    split: Side


class EarlierSearch(_Stored):
    label: str
    """Its class; empty if it was for all."""
    repetition: int
    incumbent: Values | None = None


class Origin(_Stored):
    """All that a folder needs of the one it was started from, besides the copy of its runs."""

    path: str
    resolved: str
    id: str
    generation: int
    """How many folders came before."""
    looks: int
    """At the test set, in all of them."""
    incumbent: Values | None = None
    searches: list[EarlierSearch]
    instances: list[EarlierInstance]


class StudyLook(_Stored):
    """All of a study's choices, stored before they meet the test instances."""

    configs: list[Values]
    deserves_own: list[bool]
    selector: str = ""
    """Its id. A look of release 0.1 has none, and did not test `auto`."""
    pairings: int = 0


class SearchChoice(_Stored):
    """The choice of one search inside a study, after so many runs."""

    config: Values
    runs: int
    wall_seconds: float


class StudyDesign(_Stored):
    repetitions: int
    selection_runs: int


class StoredPace(_Stored):
    """The baseline's mean time on each class of a study, in their order."""

    seconds: list[float]
    wall: list[float]


class StudyVerdict(_Stored):
    """What an export of a study's configuration says."""

    config: Values
    explanation: str
    evidence: dict[str, Any]


class NamedValues(_Stored):
    name: str
    config: Values


class StoredComparison(_Stored):
    configs: list[NamedValues] = []
    seeds: int = 0
    split: Side | Literal["all"] = "all"


class StoredCensus(_Stored):
    seeds: int = 0
    lengths: dict[str, int | float] = {}
    """Of the tours that count as optimal, by instance hash."""


class StoredSweepPoint(_Stored):
    variant: str
    value: Value
    config: Values


class StoredSweep(_Stored):
    points: list[StoredSweepPoint]
    default: int
    ratio_based: int | None = None
    """Like `default`, a position among the points."""
    auto: Values | None = None
    """What ran beside the points."""
    seeds: int


class FolderState(_Stored):
    """All of it, or the part that is to be stored: only fields that were given count as set.

    A default folder's name holds a hash of some fields in this order, so the order stays.
    """

    folder_format: int = FORMAT
    search_version: int = 0
    command: str = "run"
    clock: Clock = "cpu"

    # What the runs belong to.
    cutoff: float | None = None
    seed: int = 0
    gap: float = 0.0
    baseline: Values = {}
    instances: list[StoredInstance] = []
    threads: int = 1
    scored_by: ObjectiveName = "par10"
    """The objective."""
    space: dict[str, dict[str, Any]] = {}
    """Each parameter's range, in ConfigSpace's words, as are the conditions in `space_rules`."""
    space_rules: dict[str, list[dict[str, Any]]] = {}
    test_seeds: int | None = None
    design: StudyDesign | None = None
    config: Values = {}
    """What a census watches."""
    parameter: str = ""
    """What a sweep varies."""
    objective: str = ""
    """Like the next three, a setting of `evolve`."""
    mutation: str = ""
    seeds: int = 0
    solvers: list[Values] = []
    auto: Values = EMBEDDED.presets["auto-0.1"].changes()
    """The preset as it was when the folder was made."""
    programs: dict[str, Program] = {}
    """By name: the one that runs in place of EAX, or in a comparison those beside it."""

    origin: Origin | None = None

    # The last sitting.
    name: str = ""
    open: bool = False
    """Whether the instances were made paths. Their hashes tie the folder to that."""
    versions: dict[str, str] = {}
    invocation: str | None = None
    baseline_named: bool = False
    fingerprints: dict[str, str] = {}
    """By hash. They also know an instance whose cities are in another order."""
    leaks: list[str] = []
    """A sentence for each configuration that is tested on instances it was trained on."""

    # Targets and the pilot.
    listed_targets: dict[str, int | float | None] = {}
    targets: list[StoredTarget] = []
    target_findings: list[Finding] = []
    pilot: Pilot | None = None

    # A search.
    space_name: str = ""
    budget: float | None = None
    max_runs: int | None = None
    tuner: Literal["smac", "random"] = "smac"
    looks: list[TuningLook] = []
    choice: SearchChoice | None = None

    # A study.
    by: list[str] = []
    ablation_runs: int | None = None
    fitted_sizes: bool = False
    """Whether the phases after the searches are sized by what those cost."""
    pace: StoredPace | None = None
    search_folders: dict[str, list[str]] = {}
    overall_folder: str | None = None
    class_folders: dict[str, str] = {}
    study_looks: list[StudyLook] = []
    overall_verdict: StudyVerdict | None = None
    class_verdicts: dict[str, StudyVerdict] = {}
    selector: dict[str, Any] = {}
    """As an export holds it."""
    selector_verdict: StudyVerdict | None = None

    # What the other commands were last asked for.
    compared: StoredComparison = StoredComparison()
    census: StoredCensus = StoredCensus()
    sweep: StoredSweep | None = None

    def to_dict(self) -> dict[str, Any]:
        """The fields that are set, as plain data."""
        return self.model_dump(exclude_unset=True)

    def __or__(self, other: "FolderState") -> "FolderState":
        return self.model_copy(update={key: getattr(other, key) for key in other.model_fields_set})

    @property
    def names_baseline(self) -> bool:
        """Whether advice is against the baseline. Otherwise the user is taken to have `auto`."""
        return self.baseline_named or bool(self.baseline)

    @property
    def generation(self) -> int:
        """How many folders came before this one."""
        return self.origin.generation if self.origin else 0

    @property
    def looks_taken(self) -> int:
        """At the test set, with those of the folders before."""
        return (self.origin.looks if self.origin else 0) + len(self.looks) + len(self.study_looks)

    def hashes(self, side: Side | Literal["all"] = "all") -> list[str]:
        """Of the instances on one side of the split."""
        return [row.hash for row in self.instances if side in ("all", row.split)]
