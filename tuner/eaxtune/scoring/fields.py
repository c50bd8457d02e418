"""Comparisons as the flat keys that docs/cli.md promises. Only this file knows how they are spelt.

Results have the keys of times and of lengths under every objective, with NaN for those it lacks.
"""

import math
from collections.abc import Mapping
from typing import Any, Literal

from eaxtune.scoring.comparison import Comparison, Performance
from eaxtune.scoring.objective import Objective
from eaxtune.scoring.statistics import Effect, share_saved

Role = Literal["baseline", "auto", "own", "step", "oracle", "cv"]
"""Which of a row's comparisons is meant."""
_SPELLING: Mapping[str, str] = {"baseline": "{}", "auto": "{}_over_auto"}


def _key(name: str, role: Role) -> str:
    return _SPELLING.get(role, role + "_{}").format(name)


def ratio_fields(name: str, effect: Effect, role: Role = "baseline") -> dict[str, Any]:
    """A "speedup" or a "gain", with its interval."""
    shown = share_saved if name == "gain" else float
    ends = effect.interval and tuple(map(shown, effect.interval))
    return {_key(name, role): shown(effect.ratio), _key(name, role) + "_ci": ends}


def effect_fields(comparison: Comparison, role: Role = "baseline") -> dict[str, Any]:
    """The speed-up and the gain, with all that must be said beside them."""
    return {
        **ratio_fields("speedup", comparison.speedup, role),
        **ratio_fields("gain", comparison.gain, role),
        _key("rests_on_timeouts", role): comparison.effect.rests_on_timeouts,
    }


def verdict_fields(
    comparison: Comparison, role: Role = "baseline", holds: bool = True
) -> dict[str, Any]:
    """The same with the verdicts, which stand only if the comparison `holds` among many."""
    verdicts = {"verdict": comparison.effect.verdict, "firm_verdict": comparison.firm_verdict}
    return effect_fields(comparison, role) | {
        _key(name, role): verdict if holds else "no-difference"
        for name, verdict in verdicts.items()
    }


def typical_fields(comparison: Comparison, role: Role = "baseline") -> dict[str, Any]:
    """The typical instance's speed-up."""
    return ratio_fields("typical_speedup", comparison.typical, role)


def cost_fields(performance: Performance, side: str = "") -> dict[str, Any]:
    """The PAR10 and the excess, of a row's only configuration or of the one called `side`."""
    costs = {"par10": math.nan, "excess": performance.lengths.cost}
    costs[performance.objective.cost_key] = performance.cost
    return {f"{side}_{key}".lstrip("_"): cost for key, cost in costs.items()}


def tail_fields(performance: Performance, risk: float, side: str = "") -> dict[str, Any]:
    """What a service lives by. Only whole calls have them."""
    if not performance.objective.whole_call:
        return {}
    found = {
        "p99": performance.p99,
        "worst_excess": performance.worst_excess,
        "excess_ci": performance.excess_interval(risk),
    }
    return {f"{side}_{key}".lstrip("_"): value for key, value in found.items()}


def effect_in(row: object, objective: Objective, role: Role = "baseline") -> Effect:
    """Back from a result that was stored flat."""
    values, key = vars(row), _key(objective.effect_key, role)
    ratio = (lambda gain: 1 / (1 - gain)) if objective.effect_key == "gain" else float
    if values.get(key) is None:
        return Effect()
    ends = values[key + "_ci"]
    return Effect(
        ratio(values[key]),
        ends and (ratio(ends[0]), ratio(ends[1])),
        values.get(_key("verdict", role)) or "no-difference",
        rests_on_timeouts=values.get(_key("rests_on_timeouts", role)) or 0,
    )


def cost_in(row: object, objective: Objective, side: str = "") -> float:
    """Likewise for a cost."""
    return float(vars(row)[f"{side}_{objective.cost_key}".lstrip("_")])


def own_terms(row: object, objective: Objective) -> dict[str, Any]:
    """Those of a row's figures that the objective has."""
    timeouts = ["rests_on_timeouts"] * (objective.effect_key == "speedup")
    words = (
        objective.cost_key,
        objective.effect_key,
        *timeouts,
        *["excess", "p99"] * objective.whole_call,
    )
    return {key: value for key, value in vars(row).items() if any(word in key for word in words)}
