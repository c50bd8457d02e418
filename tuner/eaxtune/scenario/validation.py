"""Validating keys and values with pydantic, in messages of our own."""

from collections.abc import Mapping
from dataclasses import fields
from typing import TYPE_CHECKING, Any, TypeVar

from pydantic import ConfigDict, PlainValidator, ValidationError

from eax.errors import InputError, did_you_mean
from eaxtune.scenario.checks import Check

if TYPE_CHECKING:
    from _typeshed import DataclassInstance

Model = TypeVar("Model", bound="DataclassInstance")

KNOWN_KEYS_ONLY = ConfigDict(extra="forbid", arbitrary_types_allowed=True)


def checked_by(check: Check) -> PlainValidator:
    """The annotation that lets `check` decide on a field."""
    return PlainValidator(lambda value, info: check(value, info.field_name))


def keys_of(model: "type[DataclassInstance]") -> tuple[str, ...]:
    """The keys that a model takes."""
    return tuple(spec.name for spec in fields(model) if not spec.metadata.get("derived"))


def validated(
    model: type[Model],
    values: Mapping[str, Any],
    *,
    unknown: str = "Unknown key '{key}'. {hint}",
    missing: str = "'{key}' is missing.",
) -> Model:
    """The model with these values, or one message for the first fault. None counts as left out.

    An unknown key is named first, since a typing error also makes a key go missing.
    """
    keys = keys_of(model)
    given = {key: value for key, value in values.items() if value is not None or key not in keys}
    try:
        return model(**given)
    except ValidationError as error:
        fault = min(error.errors(), key=lambda each: each["loc"][0] in keys)
    key = str(fault["loc"][0])
    if key not in keys:
        raise InputError(unknown.format(key=key, hint=did_you_mean(key, keys)))
    if fault["type"] == "missing":
        raise InputError(missing.format(key=key))
    raise InputError(str(fault["ctx"]["error"]))
