"""The parameters of a program, which its space declares."""

import math
import re
from collections.abc import Collection, Mapping
from typing import Any

from eax.errors import InputError
from eax.formats.text import blaming
from eax.parameters import Value
from eaxtune.scenario.space_checks import build_configspace
from eaxtune.scenario.space_file import locate_space, read_space_file, serialised
from eaxtune.solvers.outside.program import Declaration, Program, parameters_of
from eaxtune.solvers.outside.templates import NAME, as_word

_LARGEST = 2**53


def declared_by(space: Any, reserved: Collection[str]) -> dict[str, Declaration]:
    """Each parameter of a file or a `ConfigurationSpace`, with its default and its limits."""
    origin = "The space" if isinstance(space, Mapping) else locate_space(space)
    data = serialised(space) if isinstance(origin, str) else read_space_file(origin)
    entries = data.get("hyperparameters") if isinstance(data, dict) else None
    with blaming(origin):
        drafts = {
            _checked_name(entry.get("name"), reserved): _draft(entry)
            for entry in (entries if isinstance(entries, list) else ())
            if isinstance(entry, dict)
        }
        configspace = build_configspace(data, parameters_of(Program(parameters=drafts)))
    return {
        name: _declaration(draft, _values(entry), configspace[name].default_value)
        for (name, draft), entry in zip(drafts.items(), entries or (), strict=True)
    }


def _checked_name(name: object, reserved: Collection[str]) -> str:
    if not isinstance(name, str) or not re.fullmatch(NAME, name):
        raise InputError(
            f"a parameter cannot be called {name!r}. A name is one word that begins with a letter."
        )
    if name in reserved:
        raise InputError(f"a parameter cannot be called '{name}', which eaxtune fills in itself.")
    return name


def _values(entry: Mapping[str, Any]) -> list[Any]:
    listed = entry.get("choices", entry.get("sequence"))
    if isinstance(listed, list | tuple):
        return list(listed)
    return [entry[key] for key in ("lower", "upper", "value") if key in entry]


def _draft(entry: Mapping[str, Any]) -> Declaration:
    """Of the right type, and wide enough that the space's own checks name any fault."""
    values, kind = _values(entry), str(entry.get("type"))
    if kind.startswith("uniform") or all(type(value) in (int, float) for value in values):
        whole = kind == "uniform_int" or (
            kind != "uniform_float" and all(type(value) is int for value in values)
        )
        return Declaration(default=0 if whole else 0.0, low=-_LARGEST, high=_LARGEST)
    words = list(map(as_word, values))
    for value, word in zip(values, words, strict=True):
        if not isinstance(value, Value) or not word.isprintable():
            raise InputError(f"{entry['name']}: {value!r} is neither a number nor a line of text.")
    return Declaration(default=words[0], choices=words)


def _declaration(draft: Declaration, values: list[Any], default: Any) -> Declaration:
    if draft.choices:
        return Declaration(default=str(default), choices=draft.choices)
    number = math.trunc if isinstance(draft.default, int) else float
    limits = [number(float(value)) for value in values]
    return Declaration(default=number(float(default)), low=min(limits), high=max(limits))
