"""One run: what is asked for, and what the journal keeps of it."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import lru_cache
from typing import Literal, NamedTuple, get_args

from eax.errors import Unsupported
from eax.result import Clock
from eaxtune.instances.member import Member
from eaxtune.solvers.solver import Configuration, LengthCap, Values

Status = Literal["solved", "timeout", "capped", "crashed", "finished"]
"""`finished` is a run that had no target, and got to its deadline or ended by itself."""
Trace = tuple[tuple[float, float], ...]


class Key(NamedTuple):
    """What makes two runs the same. A journal holds each key once."""

    config_id: str
    instance_hash: str
    seed: int
    cutoff: float | None
    target: float | None
    phase: str
    search_version: int
    deadline: float | None
    threads: int


@dataclass(frozen=True, eq=False)
class Request:
    """One run to be made. With neither cutoff nor target it is one attempt.

    An experiment is given the first three fields, and adds the limits that are in force.
    """

    config: Configuration
    member: Member
    seed: int
    _: KW_ONLY
    cutoff: float | None = None
    """The cutoff in force, on the runner's clock."""
    target: float | None = None
    """The length that counts as solved. It is never taken from `member`."""
    phase: str = ""
    capped: bool = False
    """Whether `cutoff` is a cap below the scenario's, so that a miss is only a lower bound."""
    deadline: float | None = None
    """For a capped run without a target. Its `cutoff` is then the time of its first length cap."""
    length_caps: tuple[LengthCap, ...] = ()
    whole_call: bool = False
    """Whether the solver is told of no limit, and is timed with its set-up."""
    beat: float | None = None
    """A tour strictly shorter than this is kept, as is that of a single attempt."""


@dataclass(frozen=True, kw_only=True)
class Run:
    """One line of the journal. A run without a target is never `solved`."""

    phase: str
    config: Configuration
    substitute: Configuration | None = None
    """What the solver ran in place of `config`, for a selector or a preset with a fallback."""
    instance: str
    """The member's name."""
    instance_hash: str
    label: str
    cities: int
    seed: int
    cutoff: float | None
    capped: bool = False
    """Whether `cutoff` was a cap; `status` says whether the run hit it."""
    target: float | None
    clock: Clock
    search_version: int = 1
    deadline: float | None = None
    """The time that a run without a target planned for."""
    length_caps: tuple[LengthCap, ...] = ()
    whole_call: bool = False
    threads: int = 1
    status: Status
    length: float | None = None
    cpu_seconds: float = 0.0
    wall_seconds: float = 0.0
    """The whole call of the solver, in its worker."""
    work: float = 0.0
    generations: int = 0
    restarts: int = 0
    host: str = ""
    cpu_model: str = ""
    spent: dict[str, float] = field(default_factory=dict, compare=False)
    """What the runner's stopwatches read when the run was recorded."""
    error: str | None = None
    trace: Trace = field(default=(), repr=False)
    """(time on `clock`, best length), thinned."""
    tour: tuple[int, ...] | None = field(default=None, repr=False)
    """0-based row numbers; only of a single attempt, or below the request's `beat`."""

    @property
    def key(self) -> Key:
        return Key(
            self.config.id,
            self.instance_hash,
            self.seed,
            self.cutoff,
            self.target,
            self.phase,
            self.search_version,
            self.deadline,
            self.threads,
        )

    @property
    def values(self) -> Values:
        """Every parameter, as it really ran."""
        return _values(self.substitute or self.config)

    @property
    def solved(self) -> bool:
        return self.status == "solved"

    @property
    def refused(self) -> bool:
        """Whether its strategy does not take the instance. It costs as much as a crash."""
        return (self.error or "").startswith(f"{Unsupported.__name__}:")

    @property
    def ending(self) -> str:
        """Its status as users are told it."""
        return "refused" if self.refused else self.status

    @property
    def missed(self) -> bool:
        """Whether it ended without reaching its target or its deadline."""
        return self.status not in ("solved", "finished")

    def length_at(self, time: float) -> float:
        """By its trace; infinite before its first tour."""
        return min((length for at, length in self.trace if at <= time), default=math.inf)

    @property
    def time(self) -> float:
        """How long the run took on its own clock."""
        return self.work if self.clock == "work" else self.cpu_seconds

    def rescored(self, *, cutoff: float | None = None, target: float | None = None) -> "Run":
        """The run as it would have ended with a shorter cutoff or a looser target.

        Only the time on the run's own clock is changed. It is exact for the same target, and at
        most 10% late for a looser one, because the trace is thinned.
        """
        if cutoff is not None and self.cutoff is not None and cutoff > self.cutoff:
            if not self.solved:
                raise ValueError(f"A run stopped at {self.cutoff} says nothing about {cutoff}.")
        elif cutoff is None:
            cutoff = self.cutoff
        if target is None:
            target = self.target
        elif self.target is not None and target < self.target:
            raise ValueError(f"A run that aimed at {self.target} says nothing about {target}.")
        capped = self.capped and cutoff == self.cutoff
        run = replace(self, cutoff=cutoff, target=target, capped=capped)
        if self.status == "crashed":
            return run
        return run._cut(same_target=target == self.target)

    def _cut(self, same_target: bool) -> "Run":
        points = list(self.trace)
        if self.solved and same_target and self.length is not None:
            points[-1:] = [(self.time, self.length)]
        status: Status = "capped" if self.capped else "timeout"
        time = self.time if self.cutoff is None else min(self.time, self.cutoff)
        seen = []
        for at, length in points:
            if self.cutoff is not None and at > self.cutoff:
                break
            seen.append((at, length))
            if self.target is not None and length <= self.target:
                status, time = "solved", at
                break
        final = seen[-1][1] if seen else None
        return replace(
            self,
            status=status,
            length=final,
            work=time if self.clock == "work" else self.work,
            cpu_seconds=time if self.clock == "cpu" else self.cpu_seconds,
            trace=tuple(seen),
            tour=self.tour if final == self.length else None,
        )


@lru_cache(maxsize=1024)
def _values(config: Configuration) -> Values:
    return config.to_dict()


def status_counts(runs: Iterable[Run]) -> dict[str, int]:
    """How many runs have each status, including those of runs to a target that none has."""
    counts = Counter(run.ending for run in runs)
    endings, optional = (*get_args(Status), "refused"), ("finished", "refused")
    return {each: counts[each] for each in endings if counts[each] or each not in optional}
