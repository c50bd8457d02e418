"""The results of folders that an earlier release finished, read without making a run.

Each is None if the command asks for more than the folder holds.
"""

from eaxtune.experiment.records import Records
from eaxtune.report.tune_result import TuneResult, tune_result
from eaxtune.scenario.settings import Settings
from eaxtune.store.state import SpaceState, StudyState, TuneState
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


def _asks_for_more(settings: Settings, state: SpaceState) -> bool:
    """A search ends at whichever of its limits comes first."""
    limits = (settings.budget, state.budget), (settings.max_runs, state.max_runs)
    larger = [given > (stored or 0) for given, stored in limits if given]
    other_seeds = settings.test_seeds not in (None, state.test_seeds)
    return (bool(larger) and all(larger)) or other_seeds
