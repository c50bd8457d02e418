"""Builds a ConfigSpace from plain data, and holds it to the solver's parameters."""

import copy
import warnings
from collections.abc import Mapping
from typing import Any

from ConfigSpace import ConfigurationSpace
from ConfigSpace.exceptions import ForbiddenValueError
from pydantic import TypeAdapter, ValidationError

from eax.errors import InputError, did_you_mean
from eax.parameters import Parameter
from eaxtune.scenario.checks import positive

Entry = dict[str, Any]
"""A parameter, a condition or a forbidden clause, as ConfigSpace's files have them."""

_SECTIONS = ("hyperparameters", "conditions", "forbiddens")
_HEADER = ("name", "format_version", "json_format_version", "python_module_version")
_REQUIRED = {
    "uniform_int": ("lower", "upper"),
    "uniform_float": ("lower", "upper"),
    "categorical": ("choices",),
    "ordinal": ("sequence",),
    "constant": ("value",),
}
_OPTIONAL = ("name", "type", "default_value", "default", "log", "weights", "meta", "q")
_UNUSED = {"weights": "The search gives every choice the same chance."}
_MOST_STEPS = 1000
_DRAWS_FOR_DEFAULTS = 200


def build_configspace(data: Any, declared: Mapping[str, Parameter]) -> ConfigurationSpace:
    """The space that `data` describes, with each value as the solver reads it."""
    sections = _sections(data)
    entries = [_checked_parameter(entry, declared) for entry in sections["hyperparameters"]]
    for entry in entries:
        _deserialised({"hyperparameters": [entry]}, entry["name"])
    unruled = _deserialised({"hyperparameters": entries}, "hyperparameters")
    rules = {
        key: [_checked_rule(rule, declared) for rule in sections[key]] for key in _SECTIONS[1:]
    }
    guarded = [_guarded(rule, rules["conditions"], unruled) for rule in rules["conditions"]]
    return _with_allowed_defaults(entries, rules | {"conditions": guarded}, unruled)


def unused_keys(data: Any) -> list[str]:
    """A sentence for each key of a valid space that the search does not follow."""
    return [
        f"{entry['name']}: '{key}' is not used. {instead}"
        for entry in data["hyperparameters"]
        for key, instead in _UNUSED.items()
        if entry.get(key) is not None
    ]


def _sections(data: Any) -> dict[str, list[Entry]]:
    if not isinstance(data, dict) or not data:
        raise InputError(
            "a space needs a list of 'hyperparameters'. The name of a PCS file must end in .pcs."
        )
    _check_keys(data, _SECTIONS + _HEADER, "")
    sections = {key: data.get(key) or [] for key in _SECTIONS}
    for key, entries in sections.items():
        if not isinstance(entries, list) or not all(isinstance(each, dict) for each in entries):
            raise InputError(f"'{key}' must be a list of mappings, each starting with '- '.")
    if not sections["hyperparameters"]:
        raise InputError("'hyperparameters' is empty, so there is nothing to tune.")
    return sections


def _with_allowed_defaults(
    entries: list[Entry], rules: dict[str, list[Entry]], unruled: ConfigurationSpace
) -> ConfigurationSpace:
    """ConfigSpace insists on defaults that are not forbidden, so those left out are sought."""
    unruled.seed(0)
    defaults = unruled.get_default_configuration()
    for _ in range(_DRAWS_FOR_DEFAULTS):
        filled = [_with_default(entry, defaults[entry["name"]]) for entry in entries]
        try:
            return _deserialised(rules | {"hyperparameters": filled}, "conditions or forbiddens")
        except ForbiddenValueError:
            defaults = unruled.sample_configuration()
    raise InputError(
        "the forbiddens rule out the defaults. Give each parameter that they name a "
        "'default_value' that they allow."
    )


def _guarded(rule: Any, conditions: list[Entry], unruled: ConfigurationSpace) -> Any:
    """ConfigSpace takes `NEQ` to hold for a parent that is off, but only in some of its methods.

    So under a parent that can be off, the condition names the values that it admits.
    """
    if isinstance(rule, dict) and isinstance(parts := rule.get("conditions"), list):
        return rule | {"conditions": [_guarded(part, conditions, unruled) for part in parts]}
    if not isinstance(rule, dict) or rule.get("type") != "NEQ" or "value" not in rule:
        return rule
    parent, value = unruled.get(str(rule.get("parent"))), rule["value"]
    if parent is None or all(each.get("child") != parent.name for each in conditions):
        return rule
    pair = {"child": rule.get("child"), "parent": parent.name}
    if listed := getattr(parent, "choices", None) or getattr(parent, "sequence", None):
        others = [each for each in listed if each != value]
        return pair | {"type": "IN", "values": others} if value in listed else rule
    sides = [pair | {"type": side, "value": value} for side in ("LT", "GT")]
    return {"child": rule.get("child"), "type": "OR", "conditions": sides}


def _with_default(entry: Entry, default: Any) -> Entry:
    plain = default.item() if hasattr(default, "item") else default
    return entry if entry["type"] == "constant" else {"default_value": plain} | entry


def _deserialised(sections: dict[str, Any], part: str) -> ConfigurationSpace:
    try:
        with warnings.catch_warnings(action="ignore"):
            return ConfigurationSpace.from_serialized_dict(copy.deepcopy(sections))
    except ForbiddenValueError:
        raise
    except KeyError as error:
        raise InputError(f"{part}: {error} is missing or unknown.") from None
    except Exception as error:  # ConfigSpace reports a bad file with many kinds of exception
        raise InputError(f"{part}: {' '.join(str(error).split())}") from None


def _check_keys(entry: dict[Any, Any], known: tuple[str, ...], where: str) -> None:
    for key in entry:
        if key not in known:
            raise InputError(f"{where}unknown key '{key}'. {did_you_mean(str(key), known)}")


def _checked_parameter(entry: Entry, declared: Mapping[str, Parameter]) -> Entry:
    name, kind = str(entry.get("name", "")), str(entry.get("type", ""))
    if name not in declared:
        raise InputError(f"unknown parameter '{name}'. {did_you_mean(name, declared)}")
    if kind not in _REQUIRED:
        raise InputError(f"{name}: unknown type '{kind}'. {did_you_mean(kind, _REQUIRED)}")
    _check_keys(entry, _REQUIRED[kind] + _OPTIONAL, f"{name}: ")
    parameter, checked = declared[name], dict(entry)
    for key in _REQUIRED[kind]:
        if key not in entry:
            raise InputError(f"{name}: a {kind} parameter needs '{key}'.")
        if key not in ("choices", "sequence"):
            checked[key] = parameter.checked(entry[key])
        elif isinstance(entry[key], list | tuple) and entry[key]:
            checked[key] = [parameter.checked(value) for value in entry[key]]
        else:
            raise InputError(f"{name}: '{key}' must be a list of values.")
    default = checked.pop("default", checked.pop("default_value", None))
    if default is not None and kind != "constant":
        checked["default_value"] = parameter.checked(default)
    if kind.startswith("uniform"):
        _check_range(parameter, checked)
        checked["log"] = _is_logarithmic(checked)
        if (step := checked.pop("q", None)) is not None:
            return _in_steps(parameter, checked, positive(step, f"{name}: q"))
    return checked


def _in_steps(parameter: Parameter, entry: Entry, step: float) -> Entry:
    """A range with a `q` holds only every such step from its lower end."""
    name, lower = entry["name"], entry["lower"]
    if step == 1 and entry["type"] == "uniform_int":
        return entry
    if (steps := round((entry["upper"] - lower) / step, 9)) > _MOST_STEPS:
        raise InputError(f"{name}: q makes over {_MOST_STEPS} steps. Raise it, or leave it out.")
    values = [parameter.checked(round(lower + step * i, 12)) for i in range(int(steps) + 1)]
    wanted: Any = entry.get("default_value", lower)
    default = min(values, key=lambda value: abs(float(value) - wanted))
    listed = {"name": name, "type": "ordinal", "sequence": values}
    return listed | {"default_value": default} if "default_value" in entry else listed


def _check_range(parameter: Parameter, entry: Entry) -> None:
    name, lower, upper = parameter.name, entry["lower"], entry["upper"]
    if isinstance(lower, str):
        raise InputError(f"{name} takes words, so its type must be categorical.")
    if lower >= upper:
        raise InputError(
            f"{name}: lower ({lower}) must be below upper ({upper}). "
            "For one value, use 'type: constant'."
        )
    if isinstance(parameter.vanilla, int) and entry["type"] == "uniform_float":
        raise InputError(f"{name} is a whole number, so its type must be uniform_int.")


def _is_logarithmic(entry: Entry) -> bool:
    name, lower = entry["name"], entry["lower"]
    try:
        log = TypeAdapter(bool).validate_python(entry.get("log", False))
    except ValidationError:
        raise InputError(f"{name}: log must be true or false, not {entry['log']!r}.") from None
    if log and lower <= 0:
        raise InputError(f"{name}: a log scale needs a lower bound above 0, not {lower}.")
    return log


def _checked_rule(rule: Any, declared: Mapping[str, Parameter]) -> Any:
    """A number that was written as text, as PCS does, must still equal the parameter's own."""
    if not isinstance(rule, dict):
        return rule
    checked = dict(rule)
    for key in ("conditions", "clauses"):
        if isinstance(rule.get(key), list):
            checked[key] = [_checked_rule(part, declared) for part in rule[key]]
    if parameter := declared.get(str(rule.get("parent", rule.get("name")))):
        if "value" in rule:
            checked["value"] = parameter.checked(rule["value"])
        if isinstance(rule.get("values"), list | tuple):
            checked["values"] = [parameter.checked(value) for value in rule["values"]]
    return checked
