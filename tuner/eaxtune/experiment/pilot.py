"""The pilot: a few runs of the baseline on training instances, to choose a cutoff and a budget."""

import math
import statistics
import warnings
from collections.abc import Sequence

from eax.errors import InputWarning
from eaxtune.experiment.targeted import Job, TargetedRunner
from eaxtune.instances.member import Member
from eaxtune.instances.seeds import derive_seed
from eaxtune.runs.record import Run
from eaxtune.runs.state import Pilot
from eaxtune.scenario.durations import show
from eaxtune.scenario.scenario import Scenario
from eaxtune.scenario.settings import Settings

PHASE = "pilot"
MAX_INSTANCES = 16
_MIN_RUNS = 12
_MOSTLY_TIMEOUTS = 0.2
_RUNS_WORTH_OF_BUDGET = 1500
_BUDGETS = (20, 30, 60, 120, 180, 300, 600, 900, 1200, 1800, 3600, 7200)


def proposed_budget(pilot: Pilot, workers: int) -> float:
    """Wall time enough for a useful search, as a round figure of at most two hours."""
    wanted = wall_time(pilot, _RUNS_WORTH_OF_BUDGET, workers)
    return float(next((budget for budget in _BUDGETS if budget >= wanted), _BUDGETS[-1]))


def wall_time(pilot: Pilot, runs: float, workers: int) -> float:
    """Of that many runs of the baseline."""
    return runs * pilot.wall_per_run / workers


def _sample(scenario: Scenario) -> list[Member]:
    """Training instances at even steps through the sizes and classes, with the largest one."""
    ranked = sorted(scenario.train or scenario.members, key=lambda m: (m.instance.cities, m.label))
    count = min(len(ranked), MAX_INSTANCES)
    return [ranked[(place + 1) * len(ranked) // count - 1] for place in range(count)]


def run_pilot(runner: TargetedRunner, scenario: Scenario) -> Pilot:
    """Run the baseline on the sample, under the scenario's cutoff or else a generous one."""
    members, settings = _sample(scenario), scenario.settings
    sampled = members[-1].instance.cities
    cutoff = settings.cutoff or _generous_cutoff(sampled)
    runs = _runs(runner, settings, members, cutoff)
    finished = [run for run in runs if run.status != "crashed"]
    times = sorted(run.time if run.solved else cutoff for run in finished)
    growth = (max(member.instance.cities for member in scenario.members) / sampled) ** 2
    unreachable = {f.instance for f in runner.targets.findings if f.problem == "unreachable"}
    telling = [run for run in finished if run.solved or run.instance not in unreachable]
    return Pilot(
        instances=len(members),
        runs=len(runs),
        solved=sum(run.solved for run in runs),
        crashed=len(runs) - len(finished),
        cutoff=cutoff,
        times={
            "min": times[0],
            "median": statistics.median(times),
            "mean": statistics.fmean(times),
            "p90": times[math.ceil(0.9 * len(times)) - 1],
            "max": times[-1],
        },
        wall_per_run=statistics.fmean(run.wall_seconds for run in telling or finished),
        proposed_cutoff=_proposed_cutoff(telling, cutoff, growth, sampled),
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


def _runs(
    runner: TargetedRunner, settings: Settings, members: Sequence[Member], cutoff: float
) -> list[Run]:
    """A small sample gets further laps, but not where a miss would cost the cutoff again."""

    def lap(number: int, members: Sequence[Member]) -> list[Job]:
        seeds = (derive_seed(PHASE, settings.seed, member.hash, number) for member in members)
        return [Job(settings.baseline, *pair) for pair in zip(members, seeds, strict=True)]

    jobs = lap(0, members)
    first = runner.run(jobs, PHASE, cutoff, "Pilot")
    solved = [member for member, run in zip(members, first, strict=True) if run.solved]
    for number in range(1, math.ceil(_MIN_RUNS / len(members))):
        jobs += lap(number, solved)
    return runner.run(jobs, PHASE, cutoff, "Pilot")


def _generous_cutoff(cities: int) -> float:
    """A few dozen attempts of vanilla, but no more than ten minutes."""
    return _rounded_up(min(max(8 * (cities / 500) ** 1.8, 1), 500))


def _proposed_cutoff(runs: Sequence[Run], cutoff: float, growth: float, cities: int) -> float:
    """Far enough into the tail that the baseline rarely misses, on the largest instance too."""
    times = [run.time for run in runs if run.solved]
    if len(times) <= len(runs) / 2:
        return _rounded_up(max(4 * cutoff, _generous_cutoff(cities)) * growth)
    return _rounded_up(max(1, growth * 20 * statistics.median(times), growth * 4 * max(times)))


def _rounded_up(seconds: float) -> float:
    unit = 10.0 ** math.floor(math.log10(seconds))
    return next(step * unit for step in (1, 2, 3, 5, 10) if step * unit >= seconds)
