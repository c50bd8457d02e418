"""The solver's parameters, defined once, and the presets."""

import hashlib
import json
import math
import tomllib
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields
from functools import cached_property
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import Any

from eax.errors import InputError, did_you_mean
from eax.ratio_table import SHIPPED, checked_table

SEARCH_VERSION = 1
"""Changes when the same seed would give another run, or the work clock another reading."""

Value = int | float | str


def _number(vanilla: float, low: float, high: float) -> Any:
    return field(default=vanilla, metadata={"range": (low, high)})


def _choice(vanilla: str, *others: str) -> Any:
    return field(default=vanilla, metadata={"choices": (vanilla, *others)})


@dataclass(frozen=True, kw_only=True)
class Config:
    """One setting of every parameter; `Config()` is vanilla EAX. See docs/parameters.md."""

    offspring_stage1: int = _number(30, 1, 1000)
    offspring_stage2: int = _number(30, 1, 1000)
    filter: str = _choice("none", "only-complete", "ratio")
    neighbors: int = _number(10, 1, 50)
    tabu_iterations: int = _number(20, 0, 10_000)
    ratio_threshold: float = _number(1.0, 0, 100)
    population: int = _number(100, 2, 10_000)
    population_exponent: float = _number(0.0, -2, 2)
    restart_growth: float = _number(1.0, 1, 10)
    stagnation: int = _number(1500, 1, 10_000_000)
    selection: str = _choice("entropy", "greedy", "distance")
    stage2: str = _choice("block2", "guided", "off")
    first_tours: str = _choice("random", "nearest")
    repair: str = _choice("all", "promising")
    elites: int = _number(0, 0, 100)
    ratio_table: str = SHIPPED
    """Data for `filter="ratio"`, and in no space. A census's file is read at once, and kept."""

    def __post_init__(self) -> None:
        for spec in fields(self):
            value = getattr(self, spec.name)
            if spec.name == "ratio_table":
                value = checked_table(value)
            elif "choices" in spec.metadata:
                value = _checked_choice(spec.name, value, spec.metadata["choices"])
            else:
                value = _checked_number(spec.name, value, spec.type is int, *spec.metadata["range"])
            object.__setattr__(self, spec.name, value)

    @classmethod
    def load(cls, source: "Config | str | PathLike[str]") -> "Config":
        """The configuration that `source` names: a preset, or an exported file."""
        from eax.formats.configurations import read_config

        if isinstance(source, Config):
            return source
        if isinstance(source, str) and source in PRESETS:
            return PRESETS[source]
        return read_config(source)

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
        return asdict(self)

    def changes(self) -> dict[str, Value]:
        """The parameters that differ from vanilla and have an effect."""
        inactive = {"offspring_stage2", "tabu_iterations"} if self.stage2 == "off" else set()
        if self.filter != "ratio":
            inactive |= {"ratio_threshold", "ratio_table"}
        return {
            spec.name: getattr(self, spec.name)
            for spec in fields(self)
            if spec.name not in inactive and getattr(self, spec.name) != spec.default
        }

    @cached_property
    def id(self) -> str:
        """A hash of `changes()`, so it survives the addition of new parameters."""
        text = json.dumps(self.changes(), sort_keys=True)
        return hashlib.sha256(text.encode()).hexdigest()[:12]


def scaled_population(config: Config, cities: int) -> float:
    """The first population for this many cities, before it is rounded and clamped."""
    return config.population * (cities / 1000) ** config.population_exponent


def _checked_choice(name: str, value: object, choices: tuple[str, ...]) -> str:
    if value not in choices:
        raise InputError(f"{name} cannot be {value!r}. {did_you_mean(str(value), choices)}")
    return str(value)


def _checked_number(name: str, value: object, whole: bool, low: float, high: float) -> int | float:
    number = math.nan
    if isinstance(value, Real | str) and not isinstance(value, bool):
        try:
            number = float(value)
        except (ValueError, OverflowError):
            number = math.nan
    if not low <= number <= high or (whole and not number.is_integer()):
        kind = "a whole number" if whole else "a number"
        raise InputError(f"{name} must be {kind} from {low} to {high}, not {value!r}.")
    return int(number) if whole else number + 0.0  # adding 0.0 turns -0.0 into 0.0


_AUTO = tomllib.loads(Path(__file__).with_name("auto.toml").read_text(encoding="utf-8"))
"""An export, with its provenance."""

PRESETS: Mapping[str, Config] = {
    "vanilla": Config(),
    "only-complete": Config(filter="only-complete", offspring_stage2=20),
    "ratio-based": Config(filter="ratio", offspring_stage2=20),
    "auto": Config(**_AUTO["config"]),
}
