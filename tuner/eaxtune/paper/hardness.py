"""How hard an instance is for one solver, alone or against another. All of it runs in a worker."""

from dataclasses import dataclass
from os import PathLike
from typing import NamedTuple, TypedDict

from eax.errors import InputError, did_you_mean
from eax.problem.instance import Instance
from eax.result import Clock
from eaxtune.instances.seeds import derive_seed
from eaxtune.paper.lkh import LKH
from eaxtune.scoring.par10 import par10
from eaxtune.solvers.embedded import EMBEDDED
from eaxtune.solvers.solver import ConfigSource, Configuration, RunLimits, Solver, config_name

_AIMS = ("eax-friendly", "lkh-friendly", "hard", "versus")

Contestant = Configuration | LKH

_SCOUT = EMBEDDED.default.replace(
    population=30,
    offspring_stage1=12,
    stagnation=150,
    first_tours="nearest",
    repair="promising",
    elites=4,
)
"""Finds a mutant's target. Its small populations also find optima that larger ones pass by."""
_SCOUT_SECONDS = 0.2
"""Its work at 500 cities."""
_SHORTEST = 1e-6


class Hardness(TypedDict):
    """The shortest length found, each solver's PAR10 to reach it, and the objective's value."""

    length: float
    slow_par10: float
    fast_par10: float | None
    score: float


class Bar(NamedTuple):
    """The score to beat, and the least PAR10 that the fast solver is believed capable of."""

    score: float
    quickest: float


NO_BAR = Bar(0.0, 0.0)


@dataclass(frozen=True)
class Contest:
    """To be raised: the PAR10 of `slow`, divided by that of `fast` if there is one."""

    slow: Contestant
    fast: Contestant | None
    cutoff: float
    clock: Clock

    @property
    def score_name(self) -> str:
        """The score in words."""
        slow, *fast = (
            "LKH" if isinstance(solver, LKH) else config_name(solver, EMBEDDED)
            for solver in self._solvers
        )
        return f"PAR10 of {slow} / PAR10 of {fast[0]}" if fast else f"PAR10 of {slow} (s)"

    @property
    def _solvers(self) -> list[Contestant]:
        return [self.slow] if self.fast is None else [self.slow, self.fast]

    def measure(
        self, instance: Instance, length: float, purpose: str, seeds: int, bar: Bar = NO_BAR
    ) -> Hardness:
        """A run that beats `length` lowers it, and all are timed again.

        The fast solver gets only the time within which the score could pass the `bar`.
        """
        run_seeds = [derive_seed(purpose, instance.hash, repeat) for repeat in range(seeds)]
        times, cutoff = [], self.cutoff
        for solver in self._solvers:
            runs = [self._run(solver, instance, seed, length, cutoff) for seed in run_seeds]
            if (best := min(found for _, found in runs)) < length:
                return self.measure(instance, best, purpose, seeds, bar)
            times.append(self._par10(runs, length))
            if times[0] < bar.score * bar.quickest:
                return Hardness(length=length, slow_par10=times[0], fast_par10=None, score=0.0)
            cutoff = min(cutoff, seeds * times[0] / bar.score) if bar.score else cutoff
        slow, *fast = times
        score = slow / fast[0] if fast else slow
        return Hardness(
            length=length, slow_par10=slow, fast_par10=next(iter(fast), None), score=score
        )

    def _par10(self, runs: list[tuple[float, float]], length: float) -> float:
        solved = [found <= length and seconds <= self.cutoff for seconds, found in runs]
        return max(par10([seconds for seconds, _ in runs], solved, self.cutoff), _SHORTEST)

    def _run(
        self, solver: Contestant, instance: Instance, seed: int, length: float, cutoff: float
    ) -> tuple[float, float]:
        if isinstance(solver, LKH):
            return solver.run(instance, seed, length, cutoff)
        limits = RunLimits(target=length, cutoff=cutoff, clock=self.clock)
        result = EMBEDDED.run(instance, solver, seed, limits)
        return result.work if self.clock == "work" else result.seconds, result.length


def contestants_of(
    objective: str,
    config: ConfigSource,
    against: ConfigSource | None,
    lkh: str | PathLike[str] | None,
    clock: Clock,
    solver: Solver,
) -> tuple[Contestant, Contestant | None]:
    """The solver that is to be slow, and the one that is to be fast."""
    if objective not in _AIMS:
        raise InputError(f"Unknown objective '{objective}'. {did_you_mean(objective, _AIMS)}")
    if (objective == "versus") != (against is not None):
        raise InputError("--against names the rival in the objective versus, and in no other.")
    ours = solver.load(config)
    if objective in ("hard", "versus"):
        if lkh is not None:
            raise InputError(f"The objective {objective} does not use --lkh.")
        rival = None if against is None else solver.load(against)
        if rival is not None and rival.id == ours.id:
            raise InputError("--config and --against are the same configuration.")
        return ours, rival
    if clock == "work":
        raise InputError(f"LKH has no work clock, so {objective} needs --clock cpu.")
    return (ours, LKH.find(lkh)) if objective == "lkh-friendly" else (LKH.find(lkh), ours)


def challenge(instance: Instance, contest: Contest, bar: Bar, purpose: str, seeds: int) -> Hardness:
    """A mutant that passes the `bar` is measured again, so that one lucky score does not stay."""
    work, seed = _SCOUT_SECONDS * (instance.cities / 500) ** 1.5, derive_seed(purpose, "scout")
    limits = RunLimits(target=None, cutoff=work, clock="work")
    length = EMBEDDED.run(instance, _SCOUT, seed, limits).length
    first = contest.measure(instance, length, f"{purpose}/first", seeds, bar)
    if first["score"] <= bar.score or not bar.score:
        return first
    return contest.measure(instance, first["length"], f"{purpose}/second", seeds, bar)


def confirm(instance: Instance, contest: Contest, length: float, seeds: int) -> Hardness:
    """On fresh seeds."""
    return contest.measure(instance, length, f"{instance.name}/confirm", seeds)
