"""The points of a sweep: a configuration for each variant and value."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any, NamedTuple, Self

from eax.config import PRESETS, Config, Value
from eax.errors import InputError, did_you_mean
from eaxtune.commands.compare import Named, named_configs

OFFSPRING = "offspring"
"""Stands for the paper's experiment, or with named configurations for both stages at once."""
OFFSPRING_COUNTS = (5, 10, 15, 20, 30, 40, 50)
RATIO_BASED = "ratio-based"

_BOTH = ("offspring_stage1", "offspring_stage2")


class Point(NamedTuple):
    """One configuration on a curve."""

    variant: str
    value: Value
    config: Config


class _Variant(NamedTuple):
    base: Config
    varied: Sequence[str]


@dataclass(frozen=True)
class Plan:
    """Every curve's points, and the one that the others are compared with."""

    points: list[Point]
    default: Point
    ratio_based: Point | None
    """In the paper's experiment, the ratio-based variant at the default's value."""

    def to_dict(self) -> dict[str, Any]:
        """For a run folder's scenario.toml."""
        return {
            "points": [p._asdict() | {"config": p.config.changes()} for p in self.points],
            "default": self.points.index(self.default),
            "ratio_based": self.ratio_based and self.points.index(self.ratio_based),
        }

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> Self:
        """The inverse of `to_dict`."""
        points = [
            Point(**p | {"config": Config().replace(**p["config"])}) for p in stored["points"]
        ]
        ratio_based = stored.get("ratio_based")
        return cls(points, points[stored["default"]], ratio_based and points[ratio_based])

    @property
    def values(self) -> list[Value]:
        """What the parameter takes, in the order of the curves."""
        return list(dict.fromkeys(point.value for point in self.points))

    @property
    def configs(self) -> list[Config]:
        """Each once, since curves may meet."""
        return list({point.config.id: point.config for point in self.points}.values())


def plan_sweep(
    parameter: str,
    values: Sequence[Value] | None,
    configs: Sequence[Named] | Mapping[str, Named] | None,
    changes: Mapping[str, object],
) -> Plan:
    """`changes` apply to all variants. The first variant's own value is always on the curves."""
    known = [OFFSPRING, *Config().to_dict()]
    if parameter not in known:
        raise InputError(f"Unknown parameter '{parameter}'. {did_you_mean(parameter, known)}")
    paper = parameter == OFFSPRING and not configs
    variants = {
        name: _Variant(base.replace(**changes), varied)
        for name, (base, varied) in (_paper() if paper else _named(parameter, configs)).items()
    }
    first, (base, varied) = next(iter(variants.items()))
    own = getattr(base, varied[0])
    asked = [getattr(base.replace(**{varied[0]: v}), varied[0]) for v in _values(parameter, values)]
    checked = list(dict.fromkeys([own, *asked]))
    if not isinstance(own, str):
        checked.sort()
    points = {
        (name, value): Point(name, value, base.replace(**dict.fromkeys(varied, value)))
        for name, (base, varied) in variants.items()
        for value in checked
    }
    if len(checked) > 1 and len({point.config.id for point in points.values()}) <= len(variants):
        raise InputError(f"{parameter} has no effect in {first}. Name another --config.")
    ratio_based = points[RATIO_BASED, own] if paper else None
    return Plan(list(points.values()), points[first, own], ratio_based)


def _paper() -> dict[str, _Variant]:
    stage_one = _BOTH[:1]
    return {
        "vanilla": _Variant(Config(), _BOTH),
        "stage II at 20": _Variant(Config(offspring_stage2=20), stage_one),
        "only-complete": _Variant(PRESETS["only-complete"], stage_one),
        RATIO_BASED: _Variant(PRESETS[RATIO_BASED], stage_one),
    }


def _named(
    parameter: str, configs: Sequence[Named] | Mapping[str, Named] | None
) -> dict[str, _Variant]:
    usual = RATIO_BASED if parameter.startswith("ratio_") else "vanilla"
    varied = _BOTH if parameter == OFFSPRING else (parameter,)
    return {
        name: _Variant(config, varied) for name, config in named_configs(configs or [usual]).items()
    }


def _values(parameter: str, values: Sequence[Value] | None) -> Sequence[Value]:
    if isinstance(values, str):
        raise InputError(f"values must be a list, not the text {values!r}.")
    if values is not None and len(values):
        return values
    if parameter.startswith(OFFSPRING):
        return OFFSPRING_COUNTS
    metadata = next(spec.metadata for spec in fields(Config) if spec.name == parameter)
    if "choices" not in metadata:
        raise InputError(f"A sweep of {parameter} needs --values, separated by commas.")
    return metadata["choices"]
