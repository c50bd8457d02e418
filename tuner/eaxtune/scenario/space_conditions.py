"""What the solver's declarations add to a space: the entries of `full`, and the conditions."""

from collections.abc import Mapping
from typing import Any

from eax.errors import InputError
from eax.parameters import Parameter, Value
from eaxtune.scenario.space_checks import Entry


def declared_space(parameters: Mapping[str, Parameter]) -> dict[str, Any]:
    """These parameters with the ranges that they declare, as a space file would hold them."""
    return {"hyperparameters": [_entry(each) for each in parameters.values()]}


def _entry(parameter: Parameter) -> Entry:
    entry: Entry = {"name": parameter.name}
    if parameter.tuned is None:
        return entry | {"type": "categorical", "choices": list(parameter.choices)}
    kind = "uniform_int" if isinstance(parameter.vanilla, int) else "uniform_float"
    return entry | {"type": kind, **parameter.tuned._asdict(), "default_value": parameter.vanilla}


def declared_conditions(
    listed: Mapping[str, tuple[Any, ...] | None],
    declared: Mapping[str, Parameter],
    baseline: Mapping[str, Value],
) -> list[Entry]:
    """The conditions of a space whose parameters have these `listed` values, or None for a range.

    A parameter that has no effect anywhere in the space is refused. One condition for each is
    enough, as a parent that is itself inactive turns its children off.
    """
    conditions = {}
    for name in listed:
        for condition in declared[name].conditions:
            parent = condition.parent
            possible = listed.get(parent) or (baseline[parent],)
            if not (values := [value for value in possible if value in condition.choices]):
                raise InputError(
                    f"{name} has no effect here. It needs {condition}, in the space or baseline."
                )
            if len(values) < len(possible):
                conditions[name] = {"child": name, "parent": parent, "type": "IN", "values": values}
    return list(conditions.values())


def without_switches(data: Any, declared: Mapping[str, Parameter]) -> Any:
    """A space of release 0.2 in today's terms, as `eax.upgrade` gives a configuration."""
    switches = {"plan", "archive"} - declared.keys()
    try:
        entries = {entry["name"]: entry for entry in data["hyperparameters"]}
        if "strategy" not in declared or switches.isdisjoint(entries):
            return data
        kept = [entry for name, entry in entries.items() if name not in switches]
        if plan := entries.get("plan"):
            settings = plan.get("choices") or plan.get("sequence") or [plan["value"]]
            choices = [{"off": "restarts", "on": "auto"}[each] for each in settings]
            kept.insert(0, {"name": "strategy", "type": "categorical", "choices": choices})
        rules = [
            rule
            for rule in data.get("conditions") or ()
            if switches.isdisjoint((rule["child"], rule.get("parent")))
        ]
    except (KeyError, TypeError):  # `build_configspace` names the fault
        return data
    return data | {"hyperparameters": kept, "conditions": rules}
