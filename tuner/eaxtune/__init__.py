"""Tune EAX on your own instances. See docs/python.md.

The names in `__all__` are public, and every module below this package is private.
Each name is imported when it is first used, so that `eaxtune solve` loads neither SMAC nor pandas.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from eaxtune.report.build import write_report as write_report
    from eaxtune.studies.census import census as census
    from eaxtune.studies.evolve import evolve as evolve
    from eaxtune.studies.result import StudyResult as StudyResult
    from eaxtune.studies.study import study as study
    from eaxtune.studies.sweep import sweep as sweep
    from eaxtune.tuning.check import check as check
    from eaxtune.tuning.compare import Comparison as Comparison
    from eaxtune.tuning.compare import compare as compare
    from eaxtune.tuning.errors import ExportRefused as ExportRefused
    from eaxtune.tuning.errors import RunsFailed as RunsFailed
    from eaxtune.tuning.export import export as export
    from eaxtune.tuning.results import Results as Results
    from eaxtune.tuning.results import load as load
    from eaxtune.tuning.scenario import Scenario as Scenario
    from eaxtune.tuning.targets import targets as targets
    from eaxtune.tuning.tune import tune as tune
    from eaxtune.tuning.tune_result import TuneResult as TuneResult

_HOMES = {
    "Scenario": "eaxtune.tuning.scenario",
    "tune": "eaxtune.tuning.tune",
    "TuneResult": "eaxtune.tuning.tune_result",
    "compare": "eaxtune.tuning.compare",
    "Comparison": "eaxtune.tuning.compare",
    "check": "eaxtune.tuning.check",
    "targets": "eaxtune.tuning.targets",
    "export": "eaxtune.tuning.export",
    "ExportRefused": "eaxtune.tuning.errors",
    "RunsFailed": "eaxtune.tuning.errors",
    "census": "eaxtune.studies.census",
    "sweep": "eaxtune.studies.sweep",
    "evolve": "eaxtune.studies.evolve",
    "study": "eaxtune.studies.study",
    "StudyResult": "eaxtune.studies.result",
    "load": "eaxtune.tuning.results",
    "Results": "eaxtune.tuning.results",
    "write_report": "eaxtune.report.build",
}
_REPORTED = ("tune", "compare", "study", "census", "sweep")
"""These end by writing report.html, which the layers that define them cannot import."""

__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version(__name__)
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    value = getattr(import_module(_HOMES[name]), name)
    return import_module("eaxtune.report.hook").with_report(value) if name in _REPORTED else value


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
