"""A selector as plain data: the table `selector` of an exported file."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from itertools import starmap
from typing import Any

from eax.errors import InputError, did_you_mean
from eax.formats.configurations import PROGRAM, anchored
from eax.formats.text import PathName
from eax.problem.features import FEATURES

Ranges = Mapping[str, tuple[float, float]]
_KEYS = ("single_best", "rules", "portfolio", "trained_on")


@dataclass(frozen=True)
class Rule:
    """Use this configuration where all of these bounds hold. A bound may name another feature."""

    use: str
    above: Mapping[str, float | str]
    at_most: Mapping[str, float | str]

    def holds(self, features: Mapping[str, float]) -> bool:
        def exceeds(name: str, bound: float | str) -> bool:
            return features[name] > (features[bound] if isinstance(bound, str) else bound)

        return all(starmap(exceeds, self.above.items())) and not any(
            starmap(exceeds, self.at_most.items())
        )


def selector_fields(
    document: Mapping[str, Any],
    path: PathName,
    configuration: Callable[[Mapping[str, object]], object],
    features: Collection[str] = FEATURES,
) -> dict[str, Any]:
    """The checked arguments of a `Selector`, whose rules may bound these `features`."""
    _table(document, "the file", ("format", "selector", "provenance", PROGRAM))
    table = _table(document["selector"], "selector", _KEYS)
    portfolio = {}
    for name, values in _table(table.get("portfolio"), "selector.portfolio").items():
        given = _table(values, where := f"selector.portfolio.{name}")
        try:
            portfolio[name] = configuration({k: anchored(k, v, path) for k, v in given.items()})
        except InputError as error:
            raise InputError(f"In {where}: {error}") from None
    if not portfolio:
        raise InputError("selector.portfolio is empty.")
    if not isinstance(rules := table.get("rules", []), list):
        raise InputError("selector.rules must be a list of tables, as in [[selector.rules]].")
    return {
        "portfolio": portfolio,
        "single_best": _member(table.get("single_best"), "selector.single_best", portfolio),
        "rules": tuple(
            _rule(rule, f"rule {number}", portfolio, features)
            for number, rule in enumerate(rules, start=1)
        ),
        "trained_on": {
            label: _ranges(ranges, f"selector.trained_on.{label}")
            for label, ranges in _table(table.get("trained_on", {}), "selector.trained_on").items()
        },
    }


def _rule(value: object, where: str, portfolio: Collection[str], features: Collection[str]) -> Rule:
    table = _table(value, where, ("use", "above", "at_most"))

    def bounds(side: str) -> dict[str, float | str]:
        given = _table(table.get(side, {}), f"'{side}' of {where}", features)
        return {
            name: bound if str(bound) in features else _number(bound, f"{name} in {where}")
            for name, bound in given.items()
        }

    use = _member(table.get("use"), f"'use' of {where}", portfolio)
    return Rule(use, bounds("above"), bounds("at_most"))


def _ranges(value: object, where: str) -> Ranges:
    ranges = {}
    for name, ends in _table(value, where, FEATURES).items():
        if not isinstance(ends, list) or len(ends) != 2:
            raise InputError(f"{where}.{name} must be [least, greatest], not {ends!r}.")
        low, high = (_number(end, f"{where}.{name}") for end in ends)
        if low > high:
            raise InputError(f"{where}.{name} must be [least, greatest], not {ends!r}.")
        ranges[name] = low, high
    return ranges


def _table(value: object, where: str, known: Collection[str] | None = None) -> Mapping[str, Any]:
    if not isinstance(value, Mapping):
        raise InputError(f"{where} must be a table of keys and values.")
    for key in value:
        if known is not None and key not in known:
            raise InputError(f"Unknown key '{key}' in {where}. {did_you_mean(key, known)}")
    return value


def _member(value: object, where: str, portfolio: Collection[str]) -> str:
    if not isinstance(value, str) or value not in portfolio:
        hint = did_you_mean(str(value), portfolio)
        raise InputError(f"{where} must name a configuration of the portfolio. {hint}")
    return value


def _number(value: object, where: str) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not abs(value) < 1e300:
        raise InputError(f"{where} must be a number, not {value!r}.")
    return float(value)
