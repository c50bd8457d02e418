"""A configuration, which gives every parameter a value, and the presets."""

import hashlib
import json
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any

from eax.errors import InputError, did_you_mean
from eax.formats.configurations import read_values
from eax.formats.text import blaming
from eax.parameters import PARAMETERS, ParameterValues, Value

SEARCH_VERSION = 1
"""Changes when the same seed would give another run, or the work clock another reading."""


@dataclass(frozen=True, kw_only=True)
class Config(ParameterValues):
    """One setting of every parameter; `Config()` is vanilla EAX. See docs/parameters.md."""

    def __post_init__(self) -> None:
        for name, parameter in PARAMETERS.items():
            object.__setattr__(self, name, parameter.checked(getattr(self, name)))

    @classmethod
    def load(cls, source: "Config | str | PathLike[str]") -> "Config":
        """The configuration that `source` names: a preset, or an exported file."""
        if isinstance(source, Config):
            return source
        if isinstance(source, str) and source in PRESETS:
            return PRESETS[source]
        values = read_values(source, presets=PRESETS)
        with blaming(source):
            return Config().replace(**values)

    def replace(self, /, **changes: object) -> "Config":
        """A copy with some parameters changed. Numbers may be given as text."""
        values: dict[str, Any] = self.to_dict()
        for key in changes:
            if key not in values:
                raise InputError(f"Unknown parameter '{key}'. {did_you_mean(key, values)}")
        values.update(changes)
        return Config(**values)

    def to_dict(self) -> dict[str, Value]:
        """Every parameter by name."""
        return {name: getattr(self, name) for name in PARAMETERS}

    def changes(self) -> dict[str, Value]:
        """The parameters that differ from vanilla and have an effect."""
        values = self.to_dict()
        return {
            name: values[name]
            for name, parameter in PARAMETERS.items()
            if values[name] != parameter.vanilla and parameter.is_active(values)
        }

    @cached_property
    def id(self) -> str:
        """A hash of `changes()`, so it survives the addition of new parameters."""
        text = json.dumps(self.changes(), sort_keys=True)
        return hashlib.sha256(text.encode()).hexdigest()[:12]


def scaled_population(config: Config, cities: int) -> float:
    """The first population for this many cities, before it is rounded and clamped."""
    return config.population * (cities / 1000) ** config.population_exponent


def _shipped(preset: str) -> Config:
    text = Path(__file__).with_name(f"{preset}.toml").read_text(encoding="utf-8")
    return Config(**tomllib.loads(text)["config"])


PRESETS: Mapping[str, Config] = {
    "vanilla": Config(),
    "only-complete": Config(filter="only-complete", offspring_stage2=20),
    "ratio-based": Config(filter="ratio", offspring_stage2=20),
    "auto": _shipped("auto"),
    "auto-0.1": _shipped("auto-0.1"),
}
