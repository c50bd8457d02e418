"""The pilot: a few runs of the baseline on training instances, to choose a cutoff and a budget."""

import math
import statistics
import warnings
from collections.abc import Sequence

from eax.errors import InputWarning
from eaxtune.experiment.targeted import TargetedRunner
from eaxtune.instances.member import Member
from eaxtune.instances.seeds import derive_seed
from eaxtune.scenario.durations import show
from eaxtune.scenario.scenario import Scenario
from eaxtune.scenario.settings import Settings
from eaxtune.scoring.objective import Objective
from eaxtune.solvers.solver import Configuration
from eaxtune.store.record import Request, Run
from eaxtune.store.state import Pilot

PILOT = "pilot"
MAX_INSTANCES = 16
_DEADLINE_INSTANCES = 6
_MIN_RUNS = 12
_MOSTLY_TIMEOUTS = 0.2
_BUDGETS = (20, 30, 60, 120, 180, 300, 600, 900, 1200, 1800, 3600, 7200)


def proposed_budget(pilot: Pilot, workers: int, objective: Objective) -> float:
    """Wall time enough for a useful search, as a round figure of at most two hours."""
    wanted = wall_time(pilot, objective.search_runs, workers)
    return float(next((budget for budget in _BUDGETS if budget >= wanted), _BUDGETS[-1]))


def wall_time(pilot: Pilot, runs: float, workers: int) -> float:
    """Of that many runs of the baseline."""
    return runs * pilot.wall_per_run / workers


def _sample(scenario: Scenario, most: int = MAX_INSTANCES) -> list[Member]:
    """Training instances at even steps through the sizes and classes, with the largest one."""
    ranked = sorted(scenario.train or scenario.members, key=lambda m: (m.instance.cities, m.label))
    count = min(len(ranked), most)
    return [ranked[(place + 1) * len(ranked) // count - 1] for place in range(count)]


def run_pilot(runner: TargetedRunner, scenario: Scenario) -> Pilot:
    """Run the baseline on the sample, under the scenario's cutoff or else a generous one."""
    members, settings = _sample(scenario), scenario.settings
    sampled = members[-1].instance.cities
    cutoff = settings.cutoff or _generous_cutoff(sampled)
    runs = _runs(runner, settings, members, cutoff)
    finished = [run for run in runs if run.status != "crashed"]
    growth = (max(member.instance.cities for member in scenario.members) / sampled) ** 2
    unreachable = {f.instance for f in runner.targets.findings if f.problem == "unreachable"}
    telling = [run for run in finished if not run.missed or run.instance not in unreachable]
    return Pilot(
        instances=len(members),
        runs=len(runs),
        solved=sum(not run.missed for run in runs),
        crashed=len(runs) - len(finished),
        cutoff=cutoff,
        times=_distribution([cutoff if run.missed else run.time for run in finished]),
        wall_per_run=statistics.fmean(run.wall_seconds for run in telling or finished),
        proposed_cutoff=_proposed_cutoff(telling, cutoff, growth, sampled),
    )


def run_deadline_pilot(auto: Configuration, runner: TargetedRunner, scenario: Scenario) -> Pilot:
    """Every run lasts until the deadline, so a few tell its wall time and if lengths differ."""
    members, settings = _sample(scenario, _DEADLINE_INSTANCES), scenario.settings
    assert settings.cutoff is not None
    rival = settings.solver.default if settings.baseline.id == auto.id else auto
    runs, others = (
        runner.run(pilot_jobs(config, members, settings.seed), PILOT, settings.cutoff, "Pilot")
        for config in (settings.baseline, rival)
    )
    finished = [run for run in runs if run.status != "crashed"]
    ties = sum(ours.length == theirs.length for ours, theirs in zip(runs, others, strict=True))
    return Pilot(
        instances=len(members),
        runs=len(runs),
        solved=0,
        crashed=len(runs) - len(finished),
        cutoff=settings.cutoff,
        times=_distribution([run.time for run in finished]),
        wall_per_run=statistics.fmean(run.wall_seconds for run in finished),
        proposed_cutoff=settings.cutoff,
        ties=ties if rival.id != settings.baseline.id else 0,  # a program has no second preset
    )


def pilot_jobs(
    config: Configuration, members: Sequence[Member], seed: int, repetition: int = 0
) -> list[Request]:
    """One for each member."""
    return [
        Request(config, each, derive_seed(PILOT, seed, each.hash, repetition)) for each in members
    ]


def warn_of_ties(pilot: Pilot) -> None:
    """Runs that all end at the same length leave nothing to tune."""
    if pilot.ties == pilot.runs:
        warnings.warn(
            f"At a deadline of {show(pilot.cutoff)}, two different configurations gave equally "
            "long tours on every instance of the pilot, so there may be nothing to gain. Shorten "
            "--cutoff, or tune for the time to the optimum with --objective par10.",
            InputWarning,
            stacklevel=2,
        )


def warn_of_timeouts(pilot: Pilot) -> None:
    """Runs that all time out all cost the same, so nothing can be learnt from them."""
    if pilot.solved <= _MOSTLY_TIMEOUTS * pilot.runs:
        warnings.warn(
            f"Nearly all runs time out at a cutoff of {show(pilot.cutoff)}: the baseline solved "
            f"{pilot.solved} of {pilot.runs} in the pilot. Raise --cutoff (try "
            f"{pilot.proposed_cutoff:g}), or count near misses as solved with --gap.",
            InputWarning,
            stacklevel=2,
        )


def _distribution(unsorted: Sequence[float]) -> dict[str, float]:
    times = sorted(unsorted)
    return {
        "min": times[0],
        "median": statistics.median(times),
        "mean": statistics.fmean(times),
        "p90": times[math.ceil(0.9 * len(times)) - 1],
        "max": times[-1],
    }


def _runs(
    runner: TargetedRunner, settings: Settings, members: Sequence[Member], cutoff: float
) -> list[Run]:
    """A small sample gets further seeds, but not where a miss would cost the cutoff again."""

    jobs = pilot_jobs(settings.baseline, members, settings.seed)
    first = runner.run(jobs, PILOT, cutoff, "Pilot")
    solved = [member for member, run in zip(members, first, strict=True) if not run.missed]
    for number in range(1, math.ceil(_MIN_RUNS / len(members))):
        jobs += pilot_jobs(settings.baseline, solved, settings.seed, number)
    return runner.run(jobs, PILOT, cutoff, "Pilot")


def _generous_cutoff(cities: int) -> float:
    """A few dozen attempts of vanilla, but no more than 500 s."""
    return _rounded_up(min(max(8 * (cities / 500) ** 1.8, 1), 500))


def _proposed_cutoff(runs: Sequence[Run], cutoff: float, growth: float, cities: int) -> float:
    """Far enough into the tail that the baseline rarely misses, on the largest instance too."""
    times = [run.time for run in runs if not run.missed]
    if len(times) <= len(runs) / 2:
        return _rounded_up(max(4 * cutoff, _generous_cutoff(cities)) * growth)
    return _rounded_up(max(1, growth * 20 * statistics.median(times), growth * 4 * max(times)))


def _rounded_up(seconds: float) -> float:
    unit = 10.0 ** math.floor(math.log10(seconds))
    return next(step * unit for step in (1, 2, 3, 5, 10) if step * unit >= seconds)
