"""The configurations that a search may try: a ConfigSpace over some of the solver's parameters."""

import hashlib
import json
import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from ConfigSpace import ConfigurationSpace
from ConfigSpace.hyperparameters import (
    CategoricalHyperparameter,
    Constant,
    FloatHyperparameter,
    Hyperparameter,
    OrdinalHyperparameter,
)
from ConfigSpace.types import NotSet
from numpy.typing import NDArray

from eax.engine.strategies.strategy import RunProfile
from eax.formats.text import blaming, warn_about
from eax.parameters import Value
from eaxtune.scenario.settings import SpaceSource
from eaxtune.scenario.space_checks import build_configspace, unused_keys
from eaxtune.scenario.space_conditions import declared_conditions, declared_space, without_switches
from eaxtune.scenario.space_file import locate_space, read_space_file, serialised
from eaxtune.solvers.embedded import EMBEDDED
from eaxtune.solvers.solver import Configuration, Solver

Vector = NDArray[np.float64]
"""A configuration in ConfigSpace's encoding: numbers scaled to 0..1, choices by position, and NaN
for a parameter that a condition turns off."""


@dataclass(frozen=True, eq=False)
class Space:
    """Parameters to tune, and the baseline that supplies the value of every other one."""

    name: str
    configspace: ConfigurationSpace
    baseline: Configuration
    stand_ins: Mapping[Configuration, Configuration] = field(default_factory=dict)
    """For a configuration that picks by the run, the one that it picks in all of this tuning's."""

    @cached_property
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
        for parameter in data["hyperparameters"]:
            parameter["meta"] = None  # the user's own notes, which may be any object
        return json.loads(json.dumps(data, default=lambda number: number.item()))

    def without(self, names: Collection[str], solver: Solver) -> "Space":
        """These parameters, and those that depend on them, keep the baseline's values."""
        dropped = set(names)
        for name in self.parameters:
            if any(parent.name in dropped for parent in self.configspace.parents_of[name]):
                dropped.add(name)
        data = self.to_dict()
        for part, key in (("hyperparameters", "name"), ("conditions", "child")):
            data[part] = [entry for entry in data[part] if entry[key] not in dropped]
        return Space(self.name, build_configspace(data, solver.parameters), self.baseline)

    def avoiding(self, refused: Mapping[str, Collection[Value]], solver: Solver) -> "Space":
        """With these values forbidden. A parameter that has no choice left is dropped."""
        data, settled = self.to_dict(), []
        for name in (name for name in self.parameters if name in refused):
            parameter = self.configspace[name]
            values = [value for value in refused[name] if parameter.legal_value(value)]
            if parameter.size - len(values) <= 1:
                settled.append(name)
            elif values:
                data["forbiddens"].append({"name": name, "type": "IN", "values": values})
        narrowed = Space(self.name, build_configspace(data, solver.parameters), self.baseline)
        return narrowed.without(settled, solver) if refused else self

    def stored(self) -> dict[str, Any]:
        """The keys of a run folder. It goes by parameter, so that a refusal can name one."""
        data, unimportant = self.to_dict(), ("name", "meta", "default_value")
        parameters = {
            each["name"]: {key: value for key, value in each.items() if key not in unimportant}
            for each in data["hyperparameters"]
        }
        rules = {key: data[key] for key in ("conditions", "forbiddens")}
        return {"space": parameters, "space_rules": rules}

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

    def config(self, values: Mapping[str, object]) -> Configuration:
        """The baseline with these values, such as those of a ConfigSpace `Configuration`."""
        return self.baseline.adapted(dict(values))

    def sample(self, count: int, seed: int = 0) -> list[Configuration]:
        """Configurations drawn at random, on each parameter's own scale."""
        configs = map(self.decode, self.sample_vectors(count, seed))
        return [config for config in configs if config is not None]

    def sample_vectors(self, count: int, seed: int) -> Vector:
        """Random configurations, one a row."""
        self.configspace.seed(seed)
        drawn = self.configspace.sample_configuration(max(count, 2))
        return np.array([configuration.get_array() for configuration in drawn[:count]])

    def picker_of(self, config: Configuration) -> Configuration:
        """The configuration that `config` stands in for, or else itself."""
        return next((own for own, picked in self.stand_ins.items() if picked == config), config)

    def encode(self, config: Configuration) -> Vector:
        """The nearest point of the space, so that a baseline outside the ranges has one too."""
        values = self.stand_ins.get(config, config).to_dict()
        vector = np.array([self._place(name, values[name]) for name in self.parameters])
        return self.deactivate(vector[None])[0]

    def decode(self, vector: Vector) -> Configuration | None:
        """The configuration at this point, or None if the space forbids it."""
        places = zip(self.parameters, vector.tolist(), strict=True)
        config = self.config({k: self._value(k, at) for k, at in places if not math.isnan(at)})
        return None if self._forbids(config) else config

    def deactivate(self, vectors: Vector) -> Vector:
        """A copy of the rows, with NaN for each parameter whose condition does not hold."""
        masks = [self._inactive(row.tobytes()) for row in vectors[:, self._parents]]
        return np.where(np.reshape(masks, vectors.shape), np.nan, vectors)

    def project(self, config: Configuration) -> Configuration | None:
        """The baseline with `config`'s values for the tuned parameters, if the space has those."""
        active = ~np.isnan(self.encode(config))
        names = [name for name, on in zip(self.parameters, active, strict=True) if on]
        own = self.stand_ins.get(config, config).to_dict()
        values = {name: own[name] for name in names}
        legal = all(self.configspace[name].legal_value(value) for name, value in values.items())
        if not legal or self._forbids(config):
            return None
        return config if config == self.baseline else self.config(values)

    @cached_property
    def _parents(self) -> list[int]:
        children = self.configspace.children_of
        return [index for index, name in enumerate(self.parameters) if children[name]]

    @lru_cache(maxsize=1024)  # noqa: B019
    def _inactive(self, parents: bytes) -> NDArray[np.bool_]:
        """Conditions go by what the solver would get, not by the unrounded vector."""
        places = dict(zip(self._parents, np.frombuffer(parents), strict=True))
        values: dict[str, Any] = {}
        inactive = np.zeros(len(self.parameters), dtype=bool)
        for index, name in enumerate(self.parameters):
            conditions = self.configspace.parent_conditions_of[name]
            inactive[index] = not all(each.satisfied_by_value(values) for each in conditions)
            if index in places:
                off = inactive[index] or np.isnan(places[index])
                values[name] = NotSet if off else self._value(name, places[index])
        return inactive

    @lru_cache(maxsize=4096)  # noqa: B019
    def _value(self, name: str, place: float) -> Any:
        parameter = self.configspace[name]
        return _tidy(parameter, np.asarray(parameter.to_value(place)).item())

    @lru_cache(maxsize=4096, typed=True)  # noqa: B019
    def _place(self, name: str, value: Value) -> float:
        return _nearest(self.configspace[name], value)

    def _forbids(self, config: Configuration) -> bool:
        clauses = self.configspace.forbidden_clauses
        return any(clause.is_forbidden_vector(self.encode(config)) for clause in clauses)


def load_space(
    source: SpaceSource,
    baseline: Configuration,
    solver: Solver = EMBEDDED,
    runs: Collection[RunProfile] = (),
) -> Space:
    """The built-in space of that name, the one in a file, or a `ConfigurationSpace`.

    Given the `runs` to tune for, `full` has only what matters in them.
    """
    if isinstance(source, Mapping):
        name = getattr(source, "name", None) or "custom"
        origin = f"The space '{name}'"
        with blaming(origin):
            data = serialised(source)
    elif source == "full":
        name, origin = "full", "The space 'full'"
        data = declared_space(solver.worth_tuning(runs, baseline))
    else:
        path = locate_space(source)
        name, origin, data = path.stem, str(path), read_space_file(path)
    with blaming(origin):
        space = _space(name, data, baseline, solver, runs)
    for message in unused_keys(data):
        warn_about(origin, message)
    return space


def restore_space(
    name: str,
    parameters: Mapping[str, Mapping[str, Any]],
    rules: Mapping[str, Any],
    baseline: Configuration,
    solver: Solver = EMBEDDED,
) -> Space:
    """The space of which `Space.stored` gave these two parts, with its parameters in order."""
    entries = [{"name": key, **entry} for key, entry in parameters.items()]
    with blaming(f"The stored space '{name}'"):
        data = without_switches({"hyperparameters": entries, **rules}, solver.parameters)
        configspace = build_configspace(data, solver.parameters)
    return Space(name, configspace, baseline)


def _space(
    name: str, data: Any, baseline: Configuration, solver: Solver, runs: Collection[RunProfile]
) -> Space:
    """A parameter without a condition of the user's gets the one that the solver declares."""
    data = without_switches(data, solver.parameters)
    configspace = build_configspace(data, solver.parameters)
    listed = {key: listed_values(each) for key, each in configspace.items()}
    declared = declared_conditions(listed, solver.parameters, baseline.to_dict())
    if more := [each for each in declared if not configspace.parents_of[each["child"]]]:
        conditions = [*(data.get("conditions") or ()), *more]
        configspace = build_configspace(data | {"conditions": conditions}, solver.parameters)
    picking = baseline, *solver.presets.values()
    stand_ins = {each: solver.stand_in(each, runs) for each in picking}
    return Space(name, configspace, baseline, stand_ins)


def listed_values(parameter: Hyperparameter) -> tuple[Any, ...] | None:
    """The values of a parameter that lists them, and None for a range."""
    if isinstance(parameter, CategoricalHyperparameter):
        return tuple(parameter.choices)
    if isinstance(parameter, OrdinalHyperparameter):
        return tuple(parameter.sequence)
    return (parameter.value,) if isinstance(parameter, Constant) else None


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
