"""A run as one line of JSON, and back."""

import json
import math
from dataclasses import MISSING, fields
from functools import lru_cache
from typing import Any, get_args

from eax.parameters import Value
from eax.result import Clock
from eaxtune.solvers.selectors import stored_config
from eaxtune.solvers.solver import Configuration, LengthCap, Solver
from eaxtune.store.record import Key, Run, Status

_FIELDS = fields(Run)
_TEXTS = ("phase", "instance", "instance_hash", "label", "host", "cpu_model")
_WHOLE = ("cities", "seed", "search_version", "threads", "generations", "restarts")
_TIMES = ("cpu_seconds", "wall_seconds", "work")
_OPTIONAL = ("cutoff", "deadline", "target", "length")


def encode(run: Run) -> dict[str, Any]:
    """What the run's line holds."""
    line = {"config_id": run.config.id, **vars(run), "config": run.values}
    if line.pop("substitute") is not None:
        line["asked"] = run.config.changes()
    line["hurdles"] = line.pop("length_caps")
    for rare in ("deadline", "hurdles", "whole_call", "error", "tour"):
        if line[rare] in (None, ()) or line[rare] is False:
            del line[rare]
    return line


def decode(solver: Solver, line: dict[str, Any]) -> tuple[Key, Run]:
    """The run in a parsed line. Raises `ValueError` with the cause if there is none."""
    values = {"length_caps": line.get("hurdles", [])}
    for spec in _FIELDS:
        if spec.name in line:
            values[spec.name] = line[spec.name]
        elif spec.default is MISSING and spec.default_factory is MISSING:
            raise ValueError(f"'{spec.name}' is missing")
    for name, value in values.items():
        if not _valid(name, value):
            raise ValueError(f"'{name}' cannot be {json.dumps(value)[:40]}")
    values["config"] = _config(solver, tuple(values["config"].items()))
    if _valid("config", asked := line.get("asked", ())):
        values["substitute"] = values["config"]
        values["config"] = _config(solver, tuple(asked.items()))
    values["trace"] = tuple(map(tuple, values.get("trace", ())))
    values["length_caps"] = tuple(LengthCap(*pair) for pair in values["length_caps"])
    if values.get("tour") is not None:
        values["tour"] = tuple(values["tour"])
    run = Run(**values)
    return run.key, run


@lru_cache(maxsize=1024)
def _config(solver: Solver, items: tuple[tuple[str, Value], ...]) -> Configuration:
    return stored_config(solver, dict(items))


def _number(value: Any) -> bool:
    return type(value) is int or (type(value) is float and not math.isnan(value))


def _valid(name: str, value: Any) -> bool:
    if name in _TEXTS:
        return isinstance(value, str)
    if name in _WHOLE:
        return type(value) is int
    if name in _TIMES:
        return _number(value) and value >= 0
    if name in _OPTIONAL:
        return value is None or _number(value)
    match name, value:
        case "status", _:
            return value in get_args(Status)
        case "clock", _:
            return value in get_args(Clock)
        case "config", dict():
            return all(isinstance(item, Value) for item in value.values())
        case "spent", dict():
            return all(map(_number, value.values()))
        case "trace" | "length_caps", list():
            return all(type(p) is list and len(p) == 2 and all(map(_number, p)) for p in value)
        case "tour", list():
            return all(type(city) is int for city in value)
        case ("capped" | "whole_call", bool()) | ("error", str() | None) | ("tour", None):
            return True
    return False
