"""What a run folder's scenario.toml holds: one state for each command.

A default is what a folder that lacks the key means by that. To change a default or a meaning, raise
`FORMAT` and add a migration.
"""

from dataclasses import dataclass
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict
from typing_extensions import TypeVar

from eax.parameters import Value
from eax.result import Clock
from eaxtune.instances.member import TargetKind
from eaxtune.optima.findings import Finding
from eaxtune.solvers.embedded import EMBEDDED
from eaxtune.solvers.outside.program import Program
from eaxtune.solvers.outside.solver import OutsideSolver
from eaxtune.solvers.solver import Solver, Values
from eaxtune.solvers.solver_set import SolverSet

FORMAT = 2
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
    drawn: int | None = None
    """Its number in its class, if it was drawn after the start."""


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


class StoredTest(_Stored):
    """How far a sequential test has come."""

    seeds: int = 0
    planned: int | None = None
    """Its number of instances, unless it concludes earlier. None if they are drawn without end."""
    attempt: int = 1
    """How many tests these instances have had, with this one."""
    unmet: int = 2
    """For how many more hard instances its intervals allow."""
    instances: list[str] = []
    """By hash, at its last look."""
    seconds: float = 0.0
    """Wall time."""
    ended: bool = False

    @property
    def used_up(self) -> bool:
        """Whether it has met all its instances."""
        return len(self.instances) == self.planned


class StoredRepetitions(_Stored):
    """The answers of independent searches, and what they were compared with."""

    answers: list[Values]
    chosen: int
    runs: list[int]
    reference: Values
    seeds: int


class TuningLook(_Stored):
    """A tuning's choice, stored before it meets the test instances."""

    incumbent: Values
    auto: Values | None = None
    search_runs: int
    wall_seconds: float
    worker_seconds: float
    reused_runs: int = 0
    met: list[str] = []
    """The training instances on which the search ran its choice, by hash."""
    still_gaining: bool | None = None
    """Whether the search was, when it stopped."""
    repetitions: StoredRepetitions | None = None
    test: StoredTest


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
    selector: str = ""
    """Its id."""
    tests: dict[str, StoredTest] = {}
    """By class."""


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
    split: Side | Literal["all"] = "all"
    test: StoredTest = StoredTest()
    seeds_tried: list[int] = []
    """Each other number of seeds is another test of the same instances."""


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


class State(_Stored):
    """What every run folder has."""

    command: str = "run"
    folder_format: int = FORMAT
    """As it was read. A folder in an earlier format is renewed before anything is written to it."""
    search_version: int = 0
    """Of the runs that count. Those of earlier versions stay in the journal."""
    clock: Clock = "cpu"
    threads: int = 1
    programs: dict[str, Program] = {}
    """By name: the one that runs in place of EAX, or in a comparison those beside it."""

    key: str = ""
    """A hash of what the folder is tied to, by which a command without `--out` finds it."""
    cutoff: float | None = None
    seed: int = 0
    gap: float = 0.0
    baseline: Values = {}
    instances: list[StoredInstance] = []
    scored_by: str = "par10"
    """The objective."""

    name: str = ""
    open: bool = False
    """Whether the instances were made paths. Their hashes tie the folder to that."""
    versions: dict[str, str] = {}
    invocation: str | None = None
    margin: float | None = None
    scopes: list[str] = []
    """A sentence for each class that was drawn from the user's instances."""
    leaks: list[str] = []
    """A sentence for each configuration that was trained on some of the test instances."""

    listed_targets: dict[str, int | float | None] = {}
    targets: list[StoredTarget] = []
    target_findings: list[Finding] = []
    pilot: Pilot | None = None

    def to_dict(self) -> dict[str, Any]:
        """The fields that are set, as plain data."""
        return self.model_dump(exclude_unset=True)

    def hashes(self, side: Side | Literal["all"] = "all") -> list[str]:
        """Of the instances on one side of the split."""
        return [row.hash for row in self.instances if side in ("all", row.split)]

    @property
    def solver(self) -> Solver:
        """It reads the folder's configurations, and starts no program."""
        return next((OutsideSolver(*each) for each in self.programs.items()), EMBEDDED)


class SpaceState(State):
    """A space that is searched."""

    space: dict[str, dict[str, Any]] = {}
    """Each parameter's range, in ConfigSpace's words, as are the conditions in `space_rules`."""
    space_rules: dict[str, list[dict[str, Any]]] = {}
    space_name: str = ""
    budget: float | None = None
    max_runs: int | None = None
    tuner: Literal["smac", "random"] = "smac"
    test_seeds: int | None = None
    carried_over: Values | None = None
    """The incumbent when the folder was renewed, from which its search goes on."""

    @property
    def incumbent(self) -> Values | None:
        """The last choice on the training instances."""
        return None


class SearchState(SpaceState):
    """One search inside a study."""

    command: str = "search"
    choice: SearchChoice | None = None

    @property
    def incumbent(self) -> Values | None:
        return self.choice.config if self.choice else None


class TestedState(SpaceState):
    """Searches whose choices meet the test instances."""

    origin: Origin | None = None
    baseline_named: bool = False
    fingerprints: dict[str, str] = {}
    """By hash. They also know an instance whose cities are in another order."""
    earlier_looks: int = 0
    """Those that the folder had taken when it was renewed."""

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
        return (self.origin.looks if self.origin else 0) + self.earlier_looks


class TuneState(TestedState):
    command: str = "tune"
    looks: list[TuningLook] = []
    repetitions: int = 1

    @property
    def incumbent(self) -> Values | None:
        return self.looks[-1].incumbent if self.looks else None

    @property
    def looks_taken(self) -> int:
        return super().looks_taken + len(self.looks)


class StudyState(TestedState):
    command: str = "study"
    design: StudyDesign | None = None
    by: list[str] = []
    ablation_runs: int | None = None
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

    @property
    def incumbent(self) -> Values | None:
        return self.overall_verdict.config if self.overall_verdict else None

    @property
    def looks_taken(self) -> int:
        return super().looks_taken + len(self.study_looks)


class CompareState(State):
    command: str = "compare"
    compared: StoredComparison = StoredComparison()

    @property
    def solver(self) -> Solver:
        programs = {name: OutsideSolver(name, each) for name, each in self.programs.items()}
        return SolverSet(EMBEDDED, programs) if programs else EMBEDDED


class CheckState(State):
    command: str = "check"


class TargetsState(State):
    command: str = "targets"


class CensusState(State):
    command: str = "census"
    config: Values = {}
    census: StoredCensus = StoredCensus()


class SweepState(State):
    command: str = "sweep"
    parameter: str = ""
    sweep: StoredSweep | None = None


class EvolveState(State):
    command: str = "evolve"
    objective: str = ""
    mutation: str = ""
    seeds: int = 0
    solvers: list[Values] = []


STATES: dict[str, type[State]] = {
    kind.model_fields["command"].default: kind
    for kind in (
        *(TuneState, StudyState, SearchState, CompareState, CheckState, TargetsState),
        *(CensusState, SweepState, EvolveState),
    )
}
"""By command. Any other folder, such as that of the attempts at targets, is a `State`."""

S = TypeVar("S", bound=State, default=State, covariant=True)
