"""The values of releases 0.1 and 0.2, which had two switches in place of a strategy."""

from collections.abc import Mapping
from typing import Any

from eax.auto import AUTO, AutoValues
from eax.parameters import Parameter, Value
from eax.space import PARAMETERS, STRATEGY, VANILLA, in_effect

SWITCHES = {
    name: Parameter(name=name, vanilla="off", meaning="", choices=("off", "on"))
    for name in ("plan", "archive")
}
_NEVER = 1_000_000
_IN_EVERY_UPGRADE = {"population", "window", *AutoValues.__annotations__}
_NEEDED_ARCHIVE = ("round_", "stock_", "result_kicks", "merge", "plain_share")
_IN_EVERY_EXPORT = frozenset(
    [
        "offspring_stage1",
        "offspring_stage2",
        "filter",
        "neighbors",
        "tabu_iterations",
        "ratio_threshold",
        "population",
        "population_exponent",
        "restart_growth",
        "stagnation",
        "selection",
        "stage2",
        "first_tours",
        "repair",
        "elites",
    ]
)


def is_earlier(values: Mapping[str, object]) -> bool:
    """Whether they have a switch, or are a whole export without a strategy."""
    whole = values.keys() >= _IN_EVERY_EXPORT and STRATEGY not in values
    return whole or not SWITCHES.keys().isdisjoint(values)


def upgraded(values: Mapping[str, Any]) -> dict[str, Value]:
    """Today's values for an export's or a folder's, without those that had no effect.

    With `plan=off` the strategy was `restarts`. With `plan=on` it was picked for each run, as
    `auto` does but for its rules on matrices, and every value held whichever it was.
    Today's own values stay as they are.
    """
    was_auto = values.get(STRATEGY) == AUTO
    plan, archive = (
        switch.checked(values.get(name, "on" if was_auto else "off"))
        for name, switch in SWITCHES.items()
    )
    own = {name: PARAMETERS[name].checked(values[name]) for name in values.keys() - SWITCHES}
    if plan == "off":
        return in_effect(own | {STRATEGY: VANILLA[STRATEGY]} if was_auto else own)
    if archive == "off":
        own = {name: value for name, value in own.items() if not name.startswith(_NEEDED_ARCHIVE)}
        own["archive_from"] = _NEVER
    return in_effect(own if was_auto else {**VANILLA, **own, STRATEGY: AUTO, "matrix_from": _NEVER})


def as_released(changes: Mapping[str, Value]) -> Mapping[str, Value]:
    """What an upgraded configuration's changes were, so that it keeps its id."""
    if changes.get("matrix_from") != _NEVER or not changes.keys() >= _IN_EVERY_UPGRADE:
        return changes
    was = {key: value for key, value in changes.items() if value != VANILLA[key]} | {"plan": "on"}
    del was[STRATEGY], was["matrix_from"]
    if was.get("archive_from") == _NEVER:
        del was["archive_from"]
        return was
    return was | {"archive": "on"}
