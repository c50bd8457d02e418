"""The census: what each type of AB-cycle does in stage I. See docs/paper.md."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from itertools import product
from pathlib import Path
from typing import Any

import pandas as pd

from eax.engine.improve.census import TYPE_COLUMNS, Count, count_cycles
from eaxtune.experiment.experiment import Experiment
from eaxtune.experiment.records import Records
from eaxtune.instances.seeds import derive_seed
from eaxtune.paper.census_tours import target_tours
from eaxtune.runs.results import journalled_map, read_results
from eaxtune.solvers.solver import Configuration
from eaxtune.store.jsontext import plain
from eaxtune.store.state import CensusState, StoredCensus, StoredInstance

_TYPE = ["portals", "subtours"]


@dataclass(frozen=True, kw_only=True, eq=False)
class Census:
    """The result of `census`. Edges and their ratios are over selected children."""

    out: Path
    config: Configuration
    instances: int
    seeds: int
    runs: int
    solved: int
    cutoff: float
    clock: str
    types: pd.DataFrame
    """One row a type, over all groups."""
    groups: pd.DataFrame
    """One row for each group and type."""
    timing: pd.DataFrame
    """CPU seconds a run in the check and in the repair, by group and size."""

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        groups = {
            label: rows.drop(columns="group").to_dict("records")
            for label, rows in self.groups.groupby("group")
        }
        tables = {"types": self.types.to_dict("records"), "timing": self.timing.to_dict("records")}
        return plain(vars(self) | tables | {"groups": groups})


def read_census(records: Records[CensusState]) -> Census | None:
    """What a folder has counted so far, if anything. Needs neither its lock nor the instances."""
    state, asked, results = records.state, records.state.census, read_results(records.path)
    counts = [
        (instance, Count(**results[key]))
        for instance in state.instances
        for repeat in range(asked.seeds)
        if (key := _key(instance.hash, asked.lengths[instance.hash], repeat)) in results
    ]
    if not counts:
        return None
    rows = [(instance.label, *row) for instance, count in counts for row in count.types]
    table = pd.DataFrame(rows, columns=["group", *TYPE_COLUMNS])
    table = table.astype(dict.fromkeys(TYPE_COLUMNS, "int64"))
    return Census(
        out=records.path,
        config=records.solver.configuration(state.config),
        instances=len(state.instances),
        seeds=asked.seeds,
        runs=len(counts),
        solved=sum(count.solved for _, count in counts),
        cutoff=records.cutoff,
        clock=state.clock,
        types=_totals(table.drop(columns="group"), _TYPE),
        groups=_totals(table, ["group", *_TYPE]),
        timing=_timing(counts),
    )


def take_census(experiment: Experiment, config: Configuration, seeds: int) -> None:
    """Count `seeds` runs on each instance, but for those that the folder holds."""
    members, settings = experiment.scenario.members, experiment.settings
    tours = target_tours(experiment, members)
    lengths = {member.hash: member.instance.length(tours[member.hash]) for member in members}
    limits = (experiment.settle_cutoff(), settings.clock)
    experiment.note(census=StoredCensus(seeds=seeds, lengths=lengths))
    calls = {}
    for repeat, member in product(range(seeds), members):
        seed = derive_seed("census", settings.seed, member.hash, repeat)
        key = _key(member.hash, lengths[member.hash], repeat)
        calls[key] = (member.instance, tours[member.hash], config, seed, *limits)
    journalled_map(experiment.runner, _count, calls, "Counting cycles")


def _key(instance_hash: str, length: float, repeat: int) -> str:
    return f"count/{instance_hash}/{length}/{repeat}"


def _count(*arguments: Any) -> Mapping[str, Any]:
    return asdict(count_cycles(*arguments))


def _totals(table: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    totals = table.groupby(keys).sum().reset_index()
    totals.insert(len(keys) + 2, "share_selected", totals["selected"] / totals["children"])
    for step in ("cycle", "repair"):
        totals[f"{step}_ratio"] = _ratio(totals[f"{step}_gained"], totals[f"{step}_lost"])
    return totals


def _timing(counts: Sequence[tuple[StoredInstance, Count]]) -> pd.DataFrame:
    runs = pd.DataFrame(
        {"group": instance.label, "cities": instance.cities, **vars(count)}
        for instance, count in counts
    )
    timing = runs.groupby(["group", "cities"], as_index=False).agg(
        runs=("samples", "size"),
        check_seconds=("check_seconds", "mean"),
        repair_seconds=("repair_seconds", "mean"),
        samples=("samples", "sum"),
    )
    return timing.assign(repair_to_check=_ratio(timing["repair_seconds"], timing["check_seconds"]))


def _ratio(above: pd.Series, below: pd.Series) -> pd.Series:
    """Undefined where `below` is zero."""
    return above / below.where(below > 0)
