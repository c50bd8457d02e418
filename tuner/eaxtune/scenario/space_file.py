"""Reads a space file, and holds it to the solver's parameters."""

import copy
import json
import warnings
from collections import Counter
from os import PathLike, fspath
from pathlib import Path
from typing import Any

import yaml
from ConfigSpace import ConfigurationSpace
from ConfigSpace.hyperparameters import (
    CategoricalHyperparameter,
    Constant,
    FloatHyperparameter,
    Hyperparameter,
    OrdinalHyperparameter,
)

from eax.config import Config
from eax.errors import InputError, did_you_mean
from eax.formats.paths import user_path
from eax.formats.text import read_text
from eaxtune.scenario.builtin import builtin_spaces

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


class _Loader(yaml.SafeLoader):
    """Reads `off` as a word, since it is a value of `stage2`, and refuses a repeated key."""

    def construct_truth(self, node: yaml.ScalarNode) -> object:
        return "off" if node.value == "off" else self.construct_yaml_bool(node)

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        keys = Counter(key.value for key, _ in node.value if isinstance(key, yaml.ScalarNode))
        for key, count in keys.items():
            if count > 1:
                raise yaml.MarkedYAMLError(None, None, f"'{key}' is given twice", node.start_mark)
        return super().construct_mapping(node, deep)


_Loader.add_constructor("tag:yaml.org,2002:bool", _Loader.construct_truth)


def read_space(source: str | PathLike[str]) -> tuple[str, ConfigurationSpace]:
    """The name and content of a built-in space or a file."""
    path = _locate(source)
    text = read_text(path)
    try:
        return path.stem, _build(_parse(text))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def listed_values(parameter: Hyperparameter) -> tuple[Any, ...] | None:
    """The values of a parameter that lists them, and None for a range."""
    if isinstance(parameter, CategoricalHyperparameter):
        return tuple(parameter.choices)
    if isinstance(parameter, OrdinalHyperparameter):
        return tuple(parameter.sequence)
    return (parameter.value,) if isinstance(parameter, Constant) else None


def _locate(source: str | PathLike[str]) -> Path:
    builtin = builtin_spaces()
    if isinstance(source, str) and source in builtin:
        return builtin[source]
    path = user_path(source)
    if not path.exists():
        hint = did_you_mean(fspath(source), builtin)
        raise InputError(f"The space '{fspath(source)}' is neither built in nor a file. {hint}")
    return path


def _parse(text: str) -> Any:
    try:
        return json.loads(text)  # JSON may be indented with tabs, which YAML refuses
    except (ValueError, RecursionError):
        pass
    try:
        return yaml.load(text, _Loader)
    except yaml.MarkedYAMLError as error:
        line = f"line {error.problem_mark.line + 1}: " if error.problem_mark else ""
        raise InputError(f"{line}not valid YAML: {error.problem}.") from None
    except (yaml.YAMLError, ValueError, RecursionError):
        raise InputError("this is not a YAML file.") from None


def _build(data: Any) -> ConfigurationSpace:
    if not isinstance(data, dict) or not data:
        raise InputError("a space needs a list of 'hyperparameters'.")
    _check_keys(data, _SECTIONS + _HEADER, "")
    sections = {key: data.get(key) or [] for key in _SECTIONS}
    for key, entries in sections.items():
        if not isinstance(entries, list) or not all(isinstance(each, dict) for each in entries):
            raise InputError(f"'{key}' must be a list of mappings, each starting with '- '.")
    if not sections["hyperparameters"]:
        raise InputError("'hyperparameters' is empty, so there is nothing to tune.")
    entries = [_checked(entry) for entry in sections["hyperparameters"]]
    for entry in entries:
        _check_whole(_deserialise({"hyperparameters": [entry]}, entry["name"])[entry["name"]])
    _deserialise({"hyperparameters": entries}, "hyperparameters")
    return _deserialise(sections | {"hyperparameters": entries}, "conditions or forbiddens")


def _deserialise(sections: dict[str, Any], part: str) -> ConfigurationSpace:
    try:
        with warnings.catch_warnings(action="ignore"):
            return ConfigurationSpace.from_serialized_dict(copy.deepcopy(sections))
    except KeyError as error:
        raise InputError(f"{part}: {error} is missing or unknown.") from None
    except Exception as error:  # ConfigSpace reports a bad file with many kinds of exception
        raise InputError(f"{part}: {' '.join(str(error).split())}") from None


def _check_keys(entry: dict[Any, Any], known: tuple[str, ...], where: str) -> None:
    for key in entry:
        if key not in known:
            raise InputError(f"{where}unknown key '{key}'. {did_you_mean(str(key), known)}")


def _checked(entry: dict[str, Any]) -> dict[str, Any]:
    """The entry with its values as the solver reads them, and ConfigSpace's optional keys."""
    name, kind = str(entry.get("name", "")), str(entry.get("type", ""))
    vanilla = Config().to_dict()
    if name not in vanilla:
        raise InputError(f"unknown parameter '{name}'. {did_you_mean(name, vanilla)}")
    if kind not in _REQUIRED:
        raise InputError(f"{name}: unknown type '{kind}'. {did_you_mean(kind, _REQUIRED)}")
    _check_keys(entry, _REQUIRED[kind] + _OPTIONAL, f"{name}: ")

    def read(value: object) -> Any:
        return getattr(Config().replace(**{name: value}), name)

    checked = dict(entry)
    for key in _REQUIRED[kind]:
        if key not in entry:
            raise InputError(f"{name}: a {kind} parameter needs '{key}'.")
        if key not in ("choices", "sequence"):
            checked[key] = read(entry[key])
        elif isinstance(entry[key], list) and entry[key]:
            checked[key] = [read(value) for value in entry[key]]
        else:
            raise InputError(f"{name}: '{key}' must be a list of values.")
    default = checked.pop("default", checked.pop("default_value", None))
    listed = checked.get("choices") or checked.get("sequence") or [None]
    if kind != "constant":
        checked["default_value"] = listed[0] if default is None else read(default)
    if kind.startswith("uniform"):
        checked["log"] = _checked_range(name, checked)
    if kind == "categorical":
        checked.setdefault("weights", None)
    return checked


def _checked_range(name: str, entry: dict[str, Any]) -> bool:
    """Whether the range is on a log scale."""
    lower, upper, log = entry["lower"], entry["upper"], entry.get("log", False)
    if isinstance(lower, str):
        raise InputError(f"{name} takes words, so its type must be categorical.")
    if lower >= upper:
        raise InputError(
            f"{name}: lower ({lower}) must be below upper ({upper}). "
            "For one value, use 'type: constant'."
        )
    if log not in (True, False, "off"):
        raise InputError(f"{name}: log must be true or false, not {log!r}.")
    log = log != "off" and bool(log)
    if log and lower <= 0:
        raise InputError(f"{name}: a log scale needs a lower bound above 0, not {lower}.")
    return log


def _check_whole(parameter: Hyperparameter) -> None:
    whole = isinstance(getattr(Config(), parameter.name), int)
    if whole and isinstance(parameter, FloatHyperparameter):
        raise InputError(f"{parameter.name} is a whole number, so its type must be uniform_int.")
