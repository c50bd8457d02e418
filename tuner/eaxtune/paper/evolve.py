"""Instances bred to be hard, after Bossek et al. See docs/paper.md."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from eax.formats.tsplib.instances import write_instance
from eax.problem.instance import Instance
from eaxtune.experiment.experiment import Experiment
from eaxtune.experiment.target_search import Attempts
from eaxtune.instances.generators import SIDE, instance_from_square
from eaxtune.instances.member import Member, Target
from eaxtune.instances.mutations import MUTATIONS
from eaxtune.instances.portable import Floats, Random
from eaxtune.optima.listing import write_optima
from eaxtune.paper.hardness import (
    NO_BAR,
    Bar,
    Contest,
    Hardness,
    challenge,
    confirm,
)
from eaxtune.runs.results import journalled_map, read_results
from eaxtune.store.jsontext import plain
from eaxtune.store.tables import write_csv

_MOVED_SHARE = 0.1


def _simple(points: Floats, rng: Random) -> Floats:
    """A tenth of the cities move to anywhere."""
    moved = rng.permutation(len(points))[: max(1, round(_MOVED_SHARE * len(points)))]
    mutant = points.copy()
    mutant[moved] = rng.uniform(len(moved), 2)
    return mutant


def _sophisticated(points: Floats, rng: Random) -> Floats:
    return list(MUTATIONS.values())[rng.below(len(MUTATIONS))](points, rng)


MUTATORS = {"simple": _simple, "sophisticated": _sophisticated}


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
class Survivor:
    """The hardest instance of a line so far."""

    instance: Instance
    hardness: Hardness


def first_instance(name: str, cities: int) -> Instance:
    """The uniform start of a line."""
    return instance_from_square(Random(name).uniform(cities, 2), name)


def breed(
    experiment: Experiment,
    contest: Contest,
    starts: Sequence[Instance],
    mutation: str,
    generations: int,
    seeds: int,
) -> list[list[Survivor]]:
    """Each line's survivor in every generation. The journal holds scores; mutants are replayed."""
    lines: list[list[Survivor]] = [[] for _ in starts]
    known = read_results(experiment.path)
    for generation in range(generations + 1):
        calls = {}
        quickest = min((line[-1].hardness["fast_par10"] or 0 for line in lines if line), default=0)
        for start, line in zip(starts, lines, strict=True):
            key = f"breed/{start.name}/{generation}"
            if line:
                mutant = _mutant(line[-1].instance, mutation, Random(key))
                calls[key] = (
                    mutant,
                    contest,
                    Bar(line[-1].hardness["score"], quickest),
                    key,
                    seeds,
                )
            else:
                calls[key] = (start, contest, NO_BAR, key, seeds)
        if not calls.keys() <= known.keys():
            task = f"Generation {generation} of {generations}"
            known |= journalled_map(experiment.runner, challenge, calls, task)
        for line, (key, (instance, _, bar, *_)) in zip(lines, calls.items(), strict=True):
            wins = known[key]["score"] > bar.score
            line.append(Survivor(instance, known[key]) if wins else line[-1])
    return lines


def _mutant(parent: Instance, mutation: str, rng: Random) -> Instance:
    assert parent.points is not None
    return instance_from_square(MUTATORS[mutation](parent.points / SIDE, rng), parent.name)


def confirm_lines(
    experiment: Experiment, contest: Contest, lines: Sequence[Sequence[Survivor]], seeds: int
) -> pd.DataFrame:
    """On fresh seeds, and with as much work on each target as `eaxtune targets` does."""
    survivors, rows = {}, []
    for line in lines:
        for stage, survivor in (("start", line[0]), ("evolved", line[-1])):
            survivors[key := f"confirm/{survivor.instance.hash}/{seeds}"] = survivor
            rows.append((key, {"instance": survivor.instance.name, "stage": stage}))
    known = read_results(experiment.path)
    wanted = {
        key: Attempts(Member(each.instance.name, "", each.instance), purpose="evolve")
        for key, each in survivors.items()
        if key not in known
    }
    experiment.targets.attempt(list(wanted.values()))
    calls = {}
    for key, attempts in wanted.items():
        found = (run.length for run in attempts.runs if run.length is not None)
        length = min(survivors[key].hardness["length"], *found)
        calls[key] = (attempts.member.instance, contest, length, seeds)
    confirmed = known | journalled_map(
        experiment.runner, confirm, calls, "Confirming on fresh seeds"
    )
    return pd.DataFrame(row | confirmed[key] for key, row in rows)


def write_group_and_tables(result: Evolution, lines: Sequence[Sequence[Survivor]]) -> None:
    """history.csv, hardness.csv, and the evolved instances with their targets."""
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
