"""Tune EAX on your own instances. See docs/python.md.

The names in `__all__` are public, and every module below this package is private.
Each name is imported when it is first used, so that `eaxtune solve` loads neither SMAC nor pandas.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from eaxtune.commands.census import census as census
    from eaxtune.commands.check import check as check
    from eaxtune.commands.compare import compare as compare
    from eaxtune.commands.evolve import evolve as evolve
    from eaxtune.commands.export import export as export
    from eaxtune.commands.load import Results as Results
    from eaxtune.commands.load import load as load
    from eaxtune.commands.reporting import write_report as write_report
    from eaxtune.commands.study import study as study
    from eaxtune.commands.sweep import sweep as sweep
    from eaxtune.commands.targets import targets as targets
    from eaxtune.commands.tune import tune as tune
    from eaxtune.errors import ExportRefused as ExportRefused
    from eaxtune.errors import RunsFailed as RunsFailed
    from eaxtune.report.compare_result import Comparison as Comparison
    from eaxtune.report.tune_result import TuneResult as TuneResult
    from eaxtune.scenario.scenario import Scenario as Scenario
    from eaxtune.studies.result import StudyResult as StudyResult

_HOMES = {
    "Scenario": "eaxtune.scenario.scenario",
    "tune": "eaxtune.commands.tune",
    "TuneResult": "eaxtune.report.tune_result",
    "compare": "eaxtune.commands.compare",
    "Comparison": "eaxtune.report.compare_result",
    "check": "eaxtune.commands.check",
    "targets": "eaxtune.commands.targets",
    "export": "eaxtune.commands.export",
    "ExportRefused": "eaxtune.errors",
    "RunsFailed": "eaxtune.errors",
    "census": "eaxtune.commands.census",
    "sweep": "eaxtune.commands.sweep",
    "evolve": "eaxtune.commands.evolve",
    "study": "eaxtune.commands.study",
    "StudyResult": "eaxtune.studies.result",
    "load": "eaxtune.commands.load",
    "Results": "eaxtune.commands.load",
    "write_report": "eaxtune.commands.reporting",
}

__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version(__name__)
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
