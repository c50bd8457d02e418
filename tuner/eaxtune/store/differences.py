"""How a folder's stored settings differ from those that it is asked to resume with."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

_NAMES = {"search_version": "the solver version (search_version)", "scored_by": "the objective"}
_SHOWN = 5


def differences_text(stored: Mapping[str, Any], wanted: Mapping[str, Any]) -> str:
    """Empty if they agree on all the keys that both have."""
    found = [
        difference
        for key in wanted
        if key in stored
        for difference in _differences(_NAMES.get(key, key), stored[key], wanted[key])
    ]
    rest = [f"and {len(found) - _SHOWN} more"] if len(found) > _SHOWN else []
    return "; ".join(found[:_SHOWN] + rest)


def _differences(key: str, old: Any, new: Any) -> Iterator[str]:
    if old == new:
        return
    if program := re.fullmatch(r"programs\.(.+?)\.content\.(.+)", key):
        yield f"the program {program[1]} has changed ({program[2]})"
    elif instance := re.fullmatch(r"instances\.(.+)\.hash", key):
        yield f"{instance[1]} has other distances (its file, --metric, --scale or --open changed)"
    elif _named(old) and _named(new):
        yield from _row_differences(key, old, new)
    elif isinstance(old, dict) and isinstance(new, dict):
        for name in old | new:
            yield from _differences(f"{key}.{name}", old.get(name), new.get(name))
    elif old is None:
        yield f"{key} is new"
    elif new is None:
        yield f"{key} is gone"
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new) > 4:
        for index, pair in enumerate(zip(old, new, strict=True)):
            yield from _differences(f"{key}[{index}]", *pair)
    else:
        yield f"{key} was {_brief(old)} and is now {_brief(new)}"


def _row_differences(key: str, *tables: list[dict[str, Any]]) -> list[str]:
    """Any change to a group moves instances across the split, so that is named last, if at all."""
    by_name = [{row["name"]: row for row in rows} for rows in tables]
    unsplit = [{name: row | {"split": None} for name, row in rows.items()} for rows in by_name]
    found = list(_differences(key, *unsplit)) or list(_differences(key, *by_name))
    return found or [f"{key} is in another order"]


def _named(items: Any) -> bool:
    """Whether this is a list of tables with names, which say more than their positions."""
    return isinstance(items, list) and all(
        isinstance(item, dict) and isinstance(item.get("name"), str) for item in items
    )


def _brief(value: Any) -> str:
    text = repr(value)
    return text if len(text) <= 70 else f"{text[:67]}..."
