"""The configurations that a search may try: a ConfigSpace over some of the solver's parameters."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from os import PathLike
from typing import Any

import numpy as np
from ConfigSpace import Configuration, ConfigurationSpace
from ConfigSpace.hyperparameters import (
    CategoricalHyperparameter,
    FloatHyperparameter,
    Hyperparameter,
)
from numpy.typing import NDArray

from eax.config import Config, Value
from eaxtune.scenario.space_file import listed_values, read_space

Vector = NDArray[np.float64]
"""A configuration in ConfigSpace's encoding: numbers scaled to 0..1, choices by position, and NaN
for a parameter that a condition turns off."""


@dataclass(frozen=True, eq=False)
class Space:
    """Parameters to tune, and the baseline that supplies the value of every other one."""

    name: str
    configspace: ConfigurationSpace
    baseline: Config

    @property
    def parameters(self) -> tuple[str, ...]:
        """The names of the tuned parameters, parents before their children."""
        return tuple(self.configspace)

    @cached_property
    def choices(self) -> NDArray[np.int_]:
        """How many values each parameter lists; 0 for a range."""
        return np.array([len(listed_values(each) or ()) for each in self.configspace.values()])

    @cached_property
    def unordered(self) -> NDArray[np.bool_]:
        """Which parameters have values without an order."""
        parameters = self.configspace.values()
        return np.array([isinstance(each, CategoricalHyperparameter) for each in parameters])

    def to_dict(self) -> dict[str, Any]:
        """The space as plain data; written as JSON or YAML, it is a space file."""
        data = self.configspace.to_serialized_dict()
        del data["python_module_version"]
        return json.loads(json.dumps(data, default=lambda number: number.item()))

    @property
    def fingerprint(self) -> str:
        """Changes with the ranges, scales, conditions and forbidden values, and nothing else."""
        data = self.to_dict()
        ignored = ("default_value", "meta")
        parts = [
            json.dumps(
                {k: v for k, v in part.items() if k not in ignored and v is not None},
                sort_keys=True,
            )
            for key in ("hyperparameters", "conditions", "forbiddens")
            for part in data[key]
        ]
        return hashlib.sha256("\n".join(sorted(parts)).encode()).hexdigest()[:12]

    def config(self, values: Mapping[str, object]) -> Config:
        """The baseline with these values, such as those of a ConfigSpace `Configuration`."""
        return self.baseline.replace(**dict(values))

    def sample(self, count: int, seed: int = 0) -> list[Config]:
        """Configurations drawn at random, on each parameter's own scale."""
        configs = map(self.decode, self.sample_vectors(count, seed))
        return [config for config in configs if config is not None]

    def sample_vectors(self, count: int, seed: int) -> Vector:
        """Random configurations, one a row."""
        self.configspace.seed(seed)
        drawn = self.configspace.sample_configuration(max(count, 2))
        return np.array([configuration.get_array() for configuration in drawn[:count]])

    def encode(self, config: Config) -> Vector:
        """The nearest point of the space, so that a baseline outside the ranges has one too."""
        parameters = self.configspace.values()
        vector = np.array([_nearest(each, getattr(config, each.name)) for each in parameters])
        return self.deactivate(vector[None])[0]

    def decode(self, vector: Vector) -> Config | None:
        """The configuration at this point, or None if the space forbids it."""
        values = dict(Configuration(self.configspace, vector=vector))
        config = self.config({k: _tidy(self.configspace[k], v) for k, v in values.items()})
        return None if self._forbids(config) else config

    def deactivate(self, vectors: Vector) -> Vector:
        """A copy of the rows, with NaN for each parameter whose condition does not hold."""
        columns = vectors.T.copy()
        for index, name in enumerate(self.configspace):
            for condition in self.configspace.parent_conditions_of[name]:
                columns[index, ~condition.satisfied_by_vector_array(columns)] = np.nan
        return columns.T

    def project(self, config: Config) -> Config | None:
        """The baseline with `config`'s values for the tuned parameters, if the space has those."""
        active = ~np.isnan(self.encode(config))
        names = [name for name, on in zip(self.parameters, active, strict=True) if on]
        values = {name: getattr(config, name) for name in names}
        legal = all(self.configspace[name].legal_value(value) for name, value in values.items())
        return self.config(values) if legal and not self._forbids(config) else None

    def _forbids(self, config: Config) -> bool:
        clauses = self.configspace.forbidden_clauses
        return any(clause.is_forbidden_vector(self.encode(config)) for clause in clauses)


def load_space(source: str | PathLike[str], baseline: Config) -> Space:
    """The built-in space of that name, or the one in a ConfigSpace YAML or JSON file."""
    name, configspace = read_space(source)
    return Space(name, configspace, baseline)


def _nearest(parameter: Hyperparameter, value: Value) -> float:
    listed = listed_values(parameter)
    if listed is None:
        value = min(max(value, parameter.lower), parameter.upper)
    elif isinstance(value, str):
        value = value if value in listed else parameter.default_value
    else:
        wanted = value
        value = min(listed, key=lambda choice: abs(choice - wanted))
    return float(parameter.to_vector(value))


def _tidy(parameter: Hyperparameter, value: Any) -> Any:
    """Rounds to about a thousandth of the range: more digits only clutter an export."""
    if not isinstance(parameter, FloatHyperparameter):
        return value
    span = parameter.upper - parameter.lower
    digits = 3 - int(np.log10(min(span, value) if parameter.log else span).round())
    return min(max(round(float(value), digits), parameter.lower), parameter.upper)
