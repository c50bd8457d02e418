"""`eaxtune.targets`: find or compute the length that counts as solved."""

from collections import Counter
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from eax.formats.paths import user_path
from eaxtune.experiment.experiment import Experiment, Resources
from eaxtune.experiment.invocation import noting_call
from eaxtune.experiment.target_book import TargetBook
from eaxtune.experiment.target_search import Attempts
from eaxtune.instances.member import Member
from eaxtune.optima.listing import add_optima, takes_optima, write_optima
from eaxtune.scenario.durations import Duration, optional_seconds
from eaxtune.scenario.groups import Group
from eaxtune.scenario.scenario import Scenario, as_scenario
from eaxtune.store.jsontext import plain
from eaxtune.store.outputs import OutputFile, holds_data
from eaxtune.store.state import TargetsState
from eaxtune.workers.progress import ProgressCallback


@dataclass(frozen=True, kw_only=True)
class TargetRow:
    """One instance's target, and what this folder spent on computing it."""

    instance: str
    hash: str
    cities: int
    target: float | None
    kind: str
    """Its source; `unconfirmed` or `missing` if the budget ran out first."""
    source: str
    attempts: int
    cpu_seconds: float


@dataclass(frozen=True, kw_only=True)
class Targets:
    """The result of `targets`."""

    out: Path
    targets: list[TargetRow]
    kinds: dict[str, int]
    complete: bool
    cpu_seconds: float

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return plain(self)

    @property
    def table(self) -> pd.DataFrame:
        """One row an instance, by name."""
        return pd.DataFrame(plain(self.targets)).set_index("instance")


@noting_call
def targets(
    group: Group | Scenario,
    *,
    budget: Duration | None = None,
    to: str | PathLike[str] | None = None,
    out: str | PathLike[str] | None = None,
    jobs: int | None = None,
    scheduler: Any = None,
    progress: ProgressCallback | None = None,
    **settings: Any,
) -> Targets:
    """Look up each instance's target, and compute and cache those that are missing.

    `budget` is the most wall time for this call; the same call again goes on from there.
    The targets that are settled are added `to` a table, to be used as `optima`.
    """
    if budget is not None:
        settings["target_budget"] = optional_seconds(budget, "budget")
    scenario = as_scenario(group, **settings)
    files = [member.path for member in scenario.members if member.path]
    table = (
        None if to is None else OutputFile(user_path(to), "table of targets", takes_optima, files)
    )
    with Experiment(
        scenario, TargetsState, out, Resources(jobs, scheduler, progress)
    ) as experiment:
        book = experiment.targets
        book.check_listed(scenario.members)
        made = {attempts.member.hash: attempts for attempts in book.compute(scenario.members)}
        rows = [
            _row(member, book, made.get(member.hash, Attempts(member)))
            for member in scenario.members
        ]
        found = [replace(m, target=book.get(m)) for m in scenario.members if book.get(m)]
        result = Targets(
            out=experiment.path,
            targets=rows,
            kinds=dict(Counter(row.kind for row in rows)),
            complete=len(found) == len(rows),
            cpu_seconds=sum(row.cpu_seconds for row in rows),
        )
        experiment.write_results(result.to_dict())
    if table is not None:
        with table.replacing() as path:
            (add_optima if holds_data(path) else write_optima)(path, found)
    return result


def _row(member: Member, book: TargetBook, attempts: Attempts) -> TargetRow:
    target, proof_seconds = book.get(member), book.proof_seconds.get(member.hash, 0)
    length, kind = (attempts.best.length, "unconfirmed") if attempts.best else (None, "missing")
    return TargetRow(
        instance=member.name,
        hash=member.hash,
        cities=member.instance.cities,
        target=target.length if target else length,
        kind=target.kind if target else kind,
        source=target.source if target else "",
        attempts=len(attempts.runs),
        cpu_seconds=proof_seconds + sum(run.cpu_seconds for run in attempts.runs),
    )
