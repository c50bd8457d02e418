"""The results of folders that an earlier release finished, read without making a run.

Each is None if the command asks for more than the folder holds.
"""

from eaxtune.experiment.records import Records
from eaxtune.report.tune_result import TuneResult, tune_result
from eaxtune.scenario.settings import Settings
from eaxtune.store.state import SpaceState, TuneState


def tuning(settings: Settings, records: Records[TuneState]) -> TuneResult | None:
    """An extension that was interrupted is not finished."""
    looks, searched = records.state.looks, sum(run.phase == "search" for run in records.runs)
    if _asks_for_more(settings, records.state) or not looks or looks[-1].search_runs != searched:
        return None
    return tune_result(records)


def _asks_for_more(settings: Settings, state: SpaceState) -> bool:
    """A search ends at whichever of its limits comes first."""
    limits = (settings.budget, state.budget), (settings.max_runs, state.max_runs)
    larger = [given > (stored or 0) for given, stored in limits if given]
    return bool(larger) and all(larger)
