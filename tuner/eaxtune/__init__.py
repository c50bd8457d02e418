"""Tune EAX on your own instances. See docs/python.md.

Each name is imported when it is first used, so that `eaxtune solve` loads neither SMAC nor pandas.
"""

from importlib import import_module
from typing import Any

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
    "census": "eaxtune.studies.census",
    "sweep": "eaxtune.studies.sweep",
    "evolve": "eaxtune.studies.evolve",
    "study": "eaxtune.studies.study",
    "StudyResult": "eaxtune.studies.result",
    "importance": "eaxtune.studies.importance",
    "features": "eaxtune.instances.features",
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
