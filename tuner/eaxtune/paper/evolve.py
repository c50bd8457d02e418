"""`eaxtune.evolve`: instances bred to be hard, after Bossek et al. See docs/paper.md."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from eax.config import Config
from eax.errors import InputError, did_you_mean
from eax.formats.tsplib import write_instance
from eax.problem.instance import Instance
from eax.result import Clock
from eaxtune.commands.compare import Named
from eaxtune.experiment.experiment import Experiment
from eaxtune.instances.generators import SIDE, instance_from_square
from eaxtune.instances.member import Member, Target
from eaxtune.instances.mutations import MUTATIONS
from eaxtune.instances.portable import Floats, Random
from eaxtune.optima.tables import write_optima
from eaxtune.paper.hardness import (
    NO_BAR,
    Bar,
    Hardness,
    Objective,
    challenge,
    confirm,
    solvers_of,
)
from eaxtune.paper.lkh import LICENCE, LKH
from eaxtune.runs.jsontext import plain
from eaxtune.runs.progress import Progress
from eaxtune.runs.results import journalled_map, read_results
from eaxtune.runs.tables import write_csv
from eaxtune.scenario.durations import Duration
from eaxtune.scenario.scenario import Scenario
from eaxtune.scenario.settings import whole

log = logging.getLogger("eaxtune")

_MOVED_SHARE = 0.1


def _simple(points: Floats, rng: Random) -> Floats:
    """A tenth of the cities move to anywhere."""
    moved = rng.permutation(len(points))[: max(1, round(_MOVED_SHARE * len(points)))]
    mutant = points.copy()
    mutant[moved] = rng.uniform(len(moved), 2)
    return mutant


def _sophisticated(points: Floats, rng: Random) -> Floats:
    return list(MUTATIONS.values())[rng.below(len(MUTATIONS))](points, rng)


_MUTATE = {"simple": _simple, "sophisticated": _sophisticated}


@dataclass(frozen=True, kw_only=True, eq=False)
class Evolution:
    """The result of `evolve`."""

    out: Path
    group: Path
    """The folder of evolved instances with their targets, for any other command."""
    objective: str
    mutation: str
    cities: int
    generations: int
    confirm_seeds: int
    cutoff: float
    clock: str
    score_name: str
    start_median: float
    evolved_median: float
    hardness: pd.DataFrame
    """Each instance's hardness on fresh seeds, at the `stage` start and evolved."""

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return plain(vars(self) | {"hardness": self.hardness.to_dict("records")})


@dataclass(frozen=True)
class _Survivor:
    instance: Instance
    hardness: Hardness


def evolve(
    objective: str,
    *,
    mutation: str = "sophisticated",
    cities: int = 500,
    count: int = 20,
    generations: int = 100,
    seeds: int = 3,
    confirm_seeds: int = 10,
    config: Named = "vanilla",
    against: Named | None = None,
    lkh: str | PathLike[str] | None = None,
    cutoff: Duration = 10,
    clock: Clock = "cpu",
    seed: int = 0,
    out: str | PathLike[str] | None = None,
    jobs: int | None = None,
    scheduler: Any = None,
    progress: Progress | None = None,
) -> Evolution:
    """Evolve `count` uniform instances, each on its own, and confirm them on fresh seeds.

    `objective` is "eax-friendly", "lkh-friendly", "hard" for `config`, or "versus": hard for
    `config` and easy for `against`. The same call again resumes, also with more `generations`.
    """
    if mutation not in _MUTATE:
        raise InputError(f"Unknown mutation '{mutation}'. {did_you_mean(mutation, _MUTATE)}")
    slow, fast = solvers_of(objective, config, against, lkh, clock)
    cities, seed = whole(10, 100_000)(cities, "cities"), whole(0)(seed, "seed")
    generations = whole(0)(generations, "generations")
    seeds, confirm_seeds = whole(1)(seeds, "seeds"), whole(1)(confirm_seeds, "confirm_seeds")
    name = f"{objective}-{mutation}-{cities}"
    starts = [
        _start(f"{name}-s{seed}-{i:03d}", cities) for i in range(whole(1, 10_000)(count, "count"))
    ]
    scenario = Scenario(starts, name=name, cutoff=cutoff, clock=clock, seed=seed)
    solvers = [_stored(solver) for solver in (slow, fast) if solver is not None]
    pinned = {"objective": objective, "mutation": mutation, "seeds": seeds, "solvers": solvers}
    if isinstance(slow, LKH) or isinstance(fast, LKH):
        log.info(LICENCE)
    with Experiment(
        scenario, "evolve", out, pinned=pinned, jobs=jobs, scheduler=scheduler, progress=progress
    ) as experiment:
        goal = Objective(slow, fast, experiment.cutoff, clock)
        lines = _breed(experiment, goal, starts, mutation, generations, seeds)
        hardness = _confirm(experiment, goal, lines, confirm_seeds)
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
            score_name=goal.score_name,
            start_median=float(medians["start"]),
            evolved_median=float(medians["evolved"]),
            hardness=hardness,
        )
        _write(result, lines)
        experiment.write_results(result.to_dict())
    return result


def _start(name: str, cities: int) -> Instance:
    return instance_from_square(Random(name).uniform(cities, 2), name)


def _stored(solver: Config | LKH) -> dict[str, Any]:
    return {"lkh": solver.binary or "elkai"} if isinstance(solver, LKH) else solver.changes()


def _breed(
    experiment: Experiment,
    goal: Objective,
    starts: Sequence[Instance],
    mutation: str,
    generations: int,
    seeds: int,
) -> list[list[_Survivor]]:
    """Each line's survivor in every generation. The journal holds scores; mutants are replayed."""
    lines: list[list[_Survivor]] = [[] for _ in starts]
    known = read_results(experiment.path)
    for generation in range(generations + 1):
        calls = {}
        quickest = min((line[-1].hardness["fast_par10"] or 0 for line in lines if line), default=0)
        for start, line in zip(starts, lines, strict=True):
            key = f"breed/{start.name}/{generation}"
            if line:
                mutant = _mutant(line[-1].instance, mutation, Random(key))
                calls[key] = (mutant, goal, Bar(line[-1].hardness["score"], quickest), key, seeds)
            else:
                calls[key] = (start, goal, NO_BAR, key, seeds)
        if not calls.keys() <= known.keys():
            task = f"Generation {generation} of {generations}"
            known |= journalled_map(experiment.runner, challenge, calls, task)
        for line, (key, (instance, _, bar, *_)) in zip(lines, calls.items(), strict=True):
            wins = known[key]["score"] > bar.score
            line.append(_Survivor(instance, known[key]) if wins else line[-1])
    return lines


def _mutant(parent: Instance, mutation: str, rng: Random) -> Instance:
    assert parent.points is not None
    return instance_from_square(_MUTATE[mutation](parent.points / SIDE, rng), parent.name)


def _confirm(
    experiment: Experiment, goal: Objective, lines: Sequence[Sequence[_Survivor]], seeds: int
) -> pd.DataFrame:
    calls, rows = {}, []
    for line in lines:
        for stage, survivor in (("start", line[0]), ("evolved", line[-1])):
            instance, key = survivor.instance, f"confirm/{survivor.instance.hash}/{seeds}"
            calls[key] = (instance, goal, survivor.hardness["length"], instance.name, seeds)
            rows.append((key, {"instance": instance.name, "stage": stage}))
    confirmed = journalled_map(experiment.runner, confirm, calls, "Confirming on fresh seeds")
    return pd.DataFrame(row | confirmed[key] for key, row in rows)


def _write(result: Evolution, lines: Sequence[Sequence[_Survivor]]) -> None:
    history = pd.DataFrame(
        {
            "instance": survivor.instance.name,
            "generation": generation,
            "score": survivor.hardness["score"],
            "accepted": generation > 0 and survivor is not line[generation - 1],
        }
        for line in lines
        for generation, survivor in enumerate(line)
    )
    write_csv(result.out / "history.csv", history)
    write_csv(result.out / "hardness.csv", result.hardness)
    lengths = result.hardness.query("stage == 'evolved'")["length"]
    comment = f"eaxtune evolve, {result.generations} generations: {result.score_name}"
    members = []
    for line, length in zip(lines, lengths, strict=True):
        instance = line[-1].instance
        write_instance(result.group / f"{instance.name}.tsp", instance, comment)
        members.append(
            Member(instance.name, result.group.name, instance, Target(length, "best-known"))
        )
    write_optima(result.group / "optima.csv", members)
