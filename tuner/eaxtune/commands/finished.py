"""The results of folders that an earlier release finished, read without making a run.

Each is None if the command asks for more than the folder holds.
"""

from dataclasses import fields, replace
from pathlib import Path

import pandas as pd

from eaxtune.experiment.records import Records, read_summary
from eaxtune.paper.census import Census, read_census
from eaxtune.paper.evolve import Evolution
from eaxtune.paper.sweep import Sweep, read_sweep
from eaxtune.report.sweep_advice import sweep_advice
from eaxtune.report.tune_result import TuneResult, tune_result
from eaxtune.scenario.settings import Settings
from eaxtune.store.state import (
    CensusState,
    SpaceState,
    StoredSweep,
    StudyState,
    SweepState,
    TuneState,
)
from eaxtune.studies.result import StudyResult, read_study


def tuning(settings: Settings, records: Records[TuneState]) -> TuneResult | None:
    """An extension that was interrupted is not finished."""
    looks, searched = records.state.looks, sum(run.phase == "search" for run in records.runs)
    if _asks_for_more(settings, records.state) or not looks or looks[-1].search_runs != searched:
        return None
    return tune_result(records)


def study(settings: Settings, records: Records[StudyState]) -> StudyResult | None:
    """Nor is a study whose folders hold more runs than its result."""
    searches = (search for own in records.searches().values() for search in own)
    runs, result = sum(len(each.runs) for each in (records, *searches)), read_study(records)
    if (
        _asks_for_more(settings, records.state)
        or not result
        or runs > sum(result.statuses.values())
    ):
        return None
    return result


def census(seeds: int, records: Records[CensusState]) -> Census | None:
    """With all its seeds counted."""
    result = read_census(records)
    return (
        result
        if result and (result.seeds, result.runs) == (seeds, seeds * result.instances)
        else None
    )


def sweep(asked: StoredSweep, records: Records[SweepState]) -> Sweep | None:
    """The curves go by their names, since a preset's values may change with a release."""
    stored, result = records.state.sweep, read_sweep(records)
    if not (stored and result and result.finished and stored.seeds == asked.seeds):
        return None
    old, new = ([(point.variant, point.value) for point in each.points] for each in (stored, asked))
    return replace(result, advice=sweep_advice(records, result)[1]) if old == new else None


def evolution(generations: int, confirm_seeds: int, records: Records) -> Evolution | None:
    """Its folder may have been moved."""
    summary = read_summary(records.path) or {}
    if (summary["generations"], summary["confirm_seeds"]) != (generations, confirm_seeds):
        return None
    values = {spec.name: summary[spec.name] for spec in fields(Evolution)}
    values["out"], values["group"] = records.path, records.path / Path(values["group"]).name
    values["hardness"] = pd.DataFrame(values["hardness"])
    return Evolution(**values)


def _asks_for_more(settings: Settings, state: SpaceState) -> bool:
    """A search ends at whichever of its limits comes first."""
    limits = (settings.budget, state.budget), (settings.max_runs, state.max_runs)
    larger = [given > (stored or 0) for given, stored in limits if given]
    other_seeds = settings.test_seeds not in (None, state.test_seeds)
    return (bool(larger) and all(larger)) or other_seeds
