"""`eaxtune.evolve`."""

import logging
from functools import partial
from os import PathLike
from typing import Any

from eax.errors import InputError, did_you_mean
from eax.result import Clock
from eaxtune.commands import finished
from eaxtune.experiment.experiment import Experiment, Resources
from eaxtune.experiment.invocation import noting_call
from eaxtune.paper.evolve import (
    MUTATORS,
    Evolution,
    breed,
    confirm_lines,
    first_instance,
    write_group_and_tables,
)
from eaxtune.paper.hardness import Contest, Contestant, contestants_of
from eaxtune.paper.lkh import LICENCE, LKH
from eaxtune.scenario.checks import whole
from eaxtune.scenario.durations import Duration
from eaxtune.scenario.scenario import Scenario
from eaxtune.solvers.embedded import EMBEDDED
from eaxtune.solvers.solver import ConfigSource, Values
from eaxtune.store.state import EvolveState
from eaxtune.workers.progress import ProgressCallback

log = logging.getLogger("eaxtune")


@noting_call
def evolve(
    objective: str,
    *,
    mutation: str = "sophisticated",
    cities: int = 500,
    count: int = 20,
    generations: int = 100,
    seeds: int = 3,
    confirm_seeds: int = 10,
    config: ConfigSource = "vanilla",
    against: ConfigSource | None = None,
    lkh: str | PathLike[str] | None = None,
    cutoff: Duration = 10,
    clock: Clock = "cpu",
    seed: int = 0,
    out: str | PathLike[str] | None = None,
    jobs: int | None = None,
    scheduler: Any = None,
    progress: ProgressCallback | None = None,
) -> Evolution:
    """Evolve `count` uniform instances, each on its own, and confirm them on fresh seeds.

    `objective` is "eax-friendly", "lkh-friendly", "hard" for `config`, or "versus": hard for
    `config` and easy for `against`. The same call again resumes, also with more `generations`.
    """
    if mutation not in MUTATORS:
        raise InputError(f"Unknown mutation '{mutation}'. {did_you_mean(mutation, MUTATORS)}")
    contestants = partial(contestants_of, objective, config, against, lkh, clock)
    if any(isinstance(each, LKH) for each in contestants(EMBEDDED)):
        log.info(LICENCE)
    cities, seed = whole(10, 100_000)(cities, "cities"), whole(0)(seed, "seed")
    generations = whole(0)(generations, "generations")
    seeds, confirm_seeds = whole(1)(seeds, "seeds"), whole(1)(confirm_seeds, "confirm_seeds")
    name = f"{objective}-{mutation}-{cities}"
    starts = [
        first_instance(f"{name}-s{seed}-{i:03d}", cities)
        for i in range(whole(1, 10_000)(count, "count"))
    ]
    scenario = Scenario(starts, name=name, cutoff=cutoff, clock=clock, seed=seed)
    solvers = [_stored(each) for each in contestants(EMBEDDED) if each is not None]
    pinned = {"objective": objective, "mutation": mutation, "seeds": seeds, "solvers": solvers}
    resources = Resources(jobs, scheduler, progress)
    experiment = Experiment(scenario, EvolveState, out, resources, pinned=pinned)
    if earlier := experiment.finished_earlier(
        partial(finished.evolution, generations, confirm_seeds)
    ):
        return earlier
    with experiment:
        contest = Contest(*contestants(experiment.solver), experiment.cutoff, clock)
        lines = breed(experiment, contest, starts, mutation, generations, seeds)
        hardness = confirm_lines(experiment, contest, lines, confirm_seeds)
        medians = hardness.groupby("stage")["score"].median()
        result = Evolution(
            out=experiment.path,
            group=experiment.path / name,
            objective=objective,
            mutation=mutation,
            cities=cities,
            generations=generations,
            confirm_seeds=confirm_seeds,
            cutoff=experiment.cutoff,
            clock=clock,
            score_name=contest.score_name,
            start_median=float(medians["start"]),
            evolved_median=float(medians["evolved"]),
            hardness=hardness,
        )
        write_group_and_tables(result, lines)
        experiment.write_results(result.to_dict())
    return result


def _stored(contestant: Contestant) -> Values:
    if isinstance(contestant, LKH):
        return {"lkh": contestant.binary or "elkai"}
    return contestant.changes()
