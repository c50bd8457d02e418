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
    "load": "eaxtune.tuning.results",
    "Results": "eaxtune.tuning.results",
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
