"""PCS, the parameter files of ParamILS and SMAC, in both dialects.

ConfigSpace's own readers stop in silence at the first word of a line that they do not know.
"""

import re
from collections import defaultdict
from typing import Any

from eax.errors import InputError
from eax.formats.text import quoted

Entry = dict[str, Any]

_WORD = r"([^\s|,=<>!{}\[\]]+)"
_DEFAULT = r"\[([^\]]+)\]"
_RANGE = re.compile(
    rf"{_WORD}(?:\s+(integer|real|[ir]))?\s*\[([^,\]]+),([^,\]]+)\]\s*{_DEFAULT}"
    r"((?:\s*(?:log|[il]))*)",
    re.IGNORECASE,
)
_LIST = re.compile(
    rf"{_WORD}(?:\s+(categorical|ordinal|[co]))?\s*\{{([^}}]+)\}}\s*{_DEFAULT}", re.IGNORECASE
)
_CONDITION = re.compile(rf"{_WORD}\s*\|(?!\|)(.+)")
_COMPARISON = re.compile(rf"{_WORD}(?:\s*(==|!=|<|>)\s*{_WORD}|\s+in\s*\{{([^}}]+)\}})", re.I)
_FORBIDDEN = re.compile(r"\{(.+)\}")
_EQUATION = re.compile(rf"{_WORD}\s*==?\s*{_WORD}")
_HEADING = re.compile(r"(\w+:)?")
_OPERATORS = {"==": "EQ", "!=": "NEQ", "<": "LT", ">": "GT"}
_OR, _AND = r"\|\||\s(?i:or)\s", r"&&|\s(?i:and)\s"


def pcs_space(text: str) -> dict[str, list[Entry]]:
    """ConfigSpace's plain data. Values stay text, which each parameter reads in its own type."""
    parameters, forbiddens, conditions = [], [], defaultdict(list)
    for number, whole in enumerate(text.split("\n"), 1):
        line = re.sub("[\"']", "", whole.partition("#")[0]).strip()
        try:
            if found := _CONDITION.fullmatch(line):
                conditions[found[1]].append(_condition(*found.groups()))
            elif found := _FORBIDDEN.fullmatch(line):
                forbiddens.append(_forbidden(found[1]))
            elif not _HEADING.fullmatch(line):
                parameters.append(_parameter(line))
        except ValueError:
            raise InputError(f"line {number}: not valid PCS: {quoted(line)}.") from None
    joined = [_joined("AND", parts) for parts in conditions.values()]
    return {"hyperparameters": parameters, "conditions": joined, "forbiddens": forbiddens}


def _parameter(line: str) -> Entry:
    if found := _RANGE.fullmatch(line):
        name, kind, lower, upper, default, flags = found.groups("")
        whole = kind.lower().startswith("i") or "i" in flags.lower()
        entry: Entry = {
            "type": "uniform_int" if whole else "uniform_float",
            "log": "l" in flags.lower(),
        }
        entry |= {"lower": float(lower), "upper": float(upper), "default_value": float(default)}
        return {"name": name, **entry}
    name, kind, values, default = _parts(_LIST, line)
    ordered = kind.lower().startswith("o")
    kind, key = ("ordinal", "sequence") if ordered else ("categorical", "choices")
    return {"name": name, "type": kind, key: _listed(values), "default_value": default.strip()}


def _condition(child: str, text: str) -> Entry:
    def comparison(part: str) -> Entry:
        parent, operator, value, values = _parts(_COMPARISON, part)
        test: Entry = {"type": "IN", "values": _listed(values)}
        if "," not in values:
            test = {"type": _OPERATORS[operator or "=="], "value": value or values.strip()}
        return {"child": child, "parent": parent, **test}

    ways = (list(map(comparison, re.split(_AND, way))) for way in re.split(_OR, text))
    return _joined("OR", [_joined("AND", way) for way in ways])


def _joined(kind: str, parts: list[Entry]) -> Entry:
    if len(parts) == 1:
        return parts[0]
    return {"child": parts[0]["child"], "type": kind, "conditions": parts}


def _forbidden(text: str) -> Entry:
    pairs = (_parts(_EQUATION, part) for part in re.split(f",|{_AND}", text))
    clauses = [{"name": name, "type": "EQUALS", "value": value} for name, value in pairs]
    return {"type": "AND", "clauses": clauses}


def _parts(pattern: re.Pattern[str], text: str) -> tuple[str, ...]:
    if found := pattern.fullmatch(text.strip()):
        return found.groups("")
    raise ValueError(text)


def _listed(values: str) -> list[str]:
    return [value.strip() for value in values.split(",")]
