"""`auto`: the rules of auto.toml pick a configuration for each run. See docs/auto.md."""

import math
import tomllib
from collections.abc import Collection, Mapping
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from eax.engine.population import first_population
from eax.engine.strategies import STRATEGIES, StrategyValues
from eax.engine.strategies.strategy import RunProfile
from eax.formats.configurations.selectors import Rule, selector_fields
from eax.parameters import Value, log, number

AUTO = "auto"
_ATTEMPT_SECONDS = 8e-6
"""A generous cost of an attempt of `restarts`, per tour and city."""


@dataclass(frozen=True, kw_only=True)
class AutoValues(StrategyValues):
    """`auto` hands on the parameters of all strategies. Its own are bounds in its rules."""

    plan_from: int = number(
        2001, 1, 1_000_000, log(200, 10_000), "cities from which any deadline gets anytime"
    )
    plan_always_from: int = number(
        10_000, 1, 1_000_000, log(1000, 30_000), "cities from which any other run gets anytime"
    )
    archive_from: int = number(
        800, 1, 1_000_000, log(100, 3000), "cities from which a target gets archive"
    )
    matrix_from: int = number(
        1, 1, 1_000_000, log(1, 1000), "cities from which a matrix gets a search of its own"
    )
    single_population: int = number(
        140, 2, 10_000, log(30, 400), "tours of restarts in a run without target or cutoff"
    )


def idle(run: RunProfile) -> tuple[str, ...]:
    """Those of its own parameters that only matter under other limits."""
    unused = {
        "plan_from": not run.deadline,
        "plan_always_from": run.deadline,
        "archive_from": not run.target,
        "matrix_from": True,
        "single_population": run.restarts,
    }
    return tuple(name for name in unused if unused[name])


def facts(config: AutoValues, run: RunProfile, given: Collection[str] = ()) -> dict[str, float]:
    """What a rule can bound. `attempts` is how many first attempts there is time for."""
    tours = first_population(config, run.nodes) if run.restarts else config.single_population
    attempt = _ATTEMPT_SECONDS * tours * run.nodes * math.sqrt(max(run.nodes / 1000, 1))
    return {
        **vars(run),
        **{name: getattr(run, name) for name in ("nodes", "restarts", "deadline")},
        "log_cities": math.log10(run.cities),
        "population_given": "population" in given or "single_population" in given,
        "attempts": run.seconds / attempt,
        **{name: getattr(config, name) for name in AutoValues.__annotations__},
    }


_FILE = Path(__file__).with_name("auto.toml")
_FACTS = facts(AutoValues(), RunProfile(1, False, False, False, False, 0))
_SELECTOR = selector_fields(tomllib.loads(_FILE.read_text("utf-8")), _FILE, dict, _FACTS)
_RULES: tuple[Rule, ...] = _SELECTOR["rules"]
PORTFOLIO: Mapping[str, Mapping[str, Value]] = _SELECTOR["portfolio"]
"""The configurations to pick from, as their changes to vanilla. The commonest come first."""
SHOWN: dict[str, Any] = {
    spec.name: member.get(spec.name, spec.default)
    for member in reversed([*PORTFOLIO.values()])
    for spec in fields(STRATEGIES[str(member["strategy"])].values)
}
"""The attributes of `auto`: each parameter's value in the first member that reads it."""


def picked(config: AutoValues, run: RunProfile, given: Collection[str] = ()) -> Mapping[str, Value]:
    """The member of the portfolio for this run, where the user has `given` these parameters."""
    known = facts(config, run, given)
    names = (rule.use for rule in _RULES if rule.holds(known))
    return PORTFOLIO[next(names, _SELECTOR["single_best"])]
