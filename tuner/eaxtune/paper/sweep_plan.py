"""The points of a sweep: a configuration for each variant and value."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

from eax.errors import InputError, did_you_mean
from eax.parameters import Value
from eaxtune.solvers.solver import ConfigSource, Configuration, Solver, named_configs
from eaxtune.store.state import StoredSweep, StoredSweepPoint

OFFSPRING = "offspring"
"""Stands for the paper's experiment, or with named configurations for both stages at once."""
OFFSPRING_COUNTS = (5, 10, 15, 20, 30, 40, 50)
RATIO_BASED = "ratio-based"

_BOTH = ("offspring_stage1", "offspring_stage2")


class SweepPoint(NamedTuple):
    """One configuration on a curve."""

    variant: str
    value: Value
    config: Configuration


class _Variant(NamedTuple):
    base: Configuration
    varied: Sequence[str]


@dataclass(frozen=True)
class SweepPlan:
    """Every curve's points, and the one that the others are compared with."""

    points: list[SweepPoint]
    default: SweepPoint
    ratio_based: SweepPoint | None
    """In the paper's experiment, the ratio-based variant at the default's value."""
    auto: Configuration | None = None
    """It runs beside the points, unless the user named configurations."""

    def stored(self, seeds: int) -> StoredSweep:
        """For a run folder."""
        points = [
            StoredSweepPoint(variant=variant, value=value, config=config.changes())
            for variant, value, config in self.points
        ]
        ratio_based = None if self.ratio_based is None else self.points.index(self.ratio_based)
        default = self.points.index(self.default)
        auto = None if self.auto is None else self.auto.changes()
        return StoredSweep(
            points=points, default=default, ratio_based=ratio_based, auto=auto, seeds=seeds
        )

    @classmethod
    def restored(cls, stored: StoredSweep, solver: Solver) -> Self:
        """The inverse of `stored`."""
        points = [
            SweepPoint(point.variant, point.value, solver.configuration(point.config))
            for point in stored.points
        ]
        ratio_based = None if stored.ratio_based is None else points[stored.ratio_based]
        auto = None if stored.auto is None else solver.configuration(stored.auto)
        return cls(points, points[stored.default], ratio_based, auto)

    @property
    def values(self) -> list[Value]:
        """What the parameter takes, in the order of the curves."""
        return list(dict.fromkeys(point.value for point in self.points))

    @property
    def configs(self) -> list[Configuration]:
        """Each once, since curves may meet."""
        configs = [*(point.config for point in self.points), self.auto]
        return list({each.id: each for each in configs if each is not None}.values())


def plan_sweep(
    parameter: str,
    values: Sequence[Value] | None,
    configs: Sequence[ConfigSource] | Mapping[str, ConfigSource] | None,
    changes: Mapping[str, object],
    solver: Solver,
) -> SweepPlan:
    """`changes` apply to all variants. The first variant's own value is always on the curves."""
    known = [OFFSPRING, *solver.parameters]
    if parameter not in known:
        raise InputError(f"Unknown parameter '{parameter}'. {did_you_mean(parameter, known)}")
    paper = parameter == OFFSPRING and not configs
    bases = _paper(solver) if paper else _named(parameter, configs, solver)
    variants = {
        name: _Variant(base.replace(**changes), varied) for name, (base, varied) in bases.items()
    }
    first, (base, varied) = next(iter(variants.items()))
    own, wanted = base.to_dict()[varied[0]], _values(parameter, values, solver)
    asked = [solver.parameters[varied[0]].checked(value) for value in wanted]
    checked = list(dict.fromkeys([own, *asked]))
    if not isinstance(own, str):
        checked.sort()
    points = {
        (name, value): SweepPoint(name, value, base.adapted(dict.fromkeys(varied, value)))
        for name, (base, varied) in variants.items()
        for value in checked
    }
    if len(checked) > 1 and len({point.config.id for point in points.values()}) <= len(variants):
        raise InputError(f"{parameter} has no effect in {first}. Name another --config.")
    ratio_based = points[RATIO_BASED, own] if paper else None
    shipped = solver.presets["auto"]  # a program has only its defaults
    auto = None if configs or shipped.id == solver.default.id else shipped
    return SweepPlan(list(points.values()), points[first, own], ratio_based, auto)


def _paper(solver: Solver) -> dict[str, _Variant]:
    stage_one = _BOTH[:1]
    return {
        "vanilla": _Variant(solver.default, _BOTH),
        "stage II at 20": _Variant(solver.default.replace(offspring_stage2=20), stage_one),
        "only-complete": _Variant(solver.presets["only-complete"], stage_one),
        RATIO_BASED: _Variant(solver.presets[RATIO_BASED], stage_one),
    }


def _named(
    parameter: str,
    configs: Sequence[ConfigSource] | Mapping[str, ConfigSource] | None,
    solver: Solver,
) -> dict[str, _Variant]:
    usual = RATIO_BASED if parameter.startswith("ratio_") else "vanilla"
    varied = _BOTH if parameter == OFFSPRING else (parameter,)
    return {
        name: _Variant(config, varied)
        for name, config in named_configs(configs or [usual], solver).items()
    }


def _values(parameter: str, values: Sequence[Value] | None, solver: Solver) -> Sequence[Value]:
    if isinstance(values, str):
        raise InputError(f"values must be a list, not the text {values!r}.")
    if values is not None and len(values):
        return values
    if parameter.startswith(OFFSPRING):
        return OFFSPRING_COUNTS
    if not (choices := solver.parameters[parameter].choices):
        raise InputError(f"A sweep of {parameter} needs --values, separated by commas.")
    return choices
