"""How a parameter is declared, and the parameters of the parts that strategies are built from.

A strategy inherits the values of the parts that it uses, and adds its own: see engine/strategies.
A new parameter's vanilla value leaves every run as it was.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from numbers import Real
from typing import Any, NamedTuple

from eax.errors import InputError, did_you_mean
from eax.ratio_table import SHIPPED, checked_table

Value = int | float | str


class Condition(NamedTuple):
    """A parameter has an effect only while its `parent` has one of these `choices`."""

    parent: str
    choices: tuple[str, ...]

    def __str__(self) -> str:
        return f"{self.parent}={' or '.join(self.choices)}"


class Range(NamedTuple):
    """The numbers that a tuning tries."""

    lower: float
    upper: float
    log: bool = False


@dataclass(frozen=True, kw_only=True)
class Parameter:
    """A choice has `choices` and a number has `low` and `high`. The ratio table has neither."""

    name: str
    vanilla: Value
    meaning: str
    choices: tuple[str, ...] = ()
    low: float | None = None
    high: float | None = None
    tuned: Range | None = None
    conditions: tuple[Condition, ...] = ()

    @property
    def tunable(self) -> bool:
        """Whether a space can hold it."""
        return bool(self.choices) or self.low is not None

    def unmet(self, values: Mapping[str, Value]) -> Condition | None:
        """The condition that leaves it without effect. One on a missing value may still hold."""
        known = (each for each in self.conditions if each.parent in values)
        return next((each for each in known if values[each.parent] not in each.choices), None)

    def checked(self, value: object) -> Value:
        """The value in the parameter's own type. A number may be given as text."""
        if self.low is not None and self.high is not None:
            return self._checked_number(value, self.low, self.high)
        if not self.choices:
            return checked_table(value)
        if value not in self.choices:
            advice = did_you_mean(str(value), self.choices)
            raise InputError(f"{self.name} cannot be {value!r}. {advice}")
        return str(value)

    def _checked_number(self, value: object, low: float, high: float) -> int | float:
        number, whole = math.nan, isinstance(self.vanilla, int)
        if isinstance(value, Real | str) and not isinstance(value, bool):
            try:
                number = float(value)
            except (ValueError, OverflowError):
                number = math.nan
        if not low <= number <= high or (whole and not number.is_integer()):
            kind = "a whole number" if whole else "a number"
            raise InputError(f"{self.name} must be {kind} from {low} to {high}, not {value!r}.")
        return int(number) if whole else number + 0.0  # adding 0.0 turns -0.0 into 0.0


def _declared(vanilla: Value, meaning: str, when: tuple[Condition, ...], **limits: object) -> Any:
    return field(default=vanilla, metadata={"meaning": meaning, "conditions": when, **limits})


def number(
    vanilla: float, low: float, high: float, tuned: Range, meaning: str, *when: Condition
) -> Any:
    """A field for a number from `low` to `high`. It is a whole one if `vanilla` is."""
    return _declared(vanilla, meaning, when, low=low, high=high, tuned=tuned)


def choice(choices: tuple[str, ...], meaning: str, *when: Condition) -> Any:
    """A field for a word. The first choice is vanilla's."""
    return _declared(choices[0], meaning, when, choices=choices)


def log(lower: float, upper: float) -> Range:
    """A range on a logarithmic scale."""
    return Range(lower, upper, log=True)


def declared_in(values: type[Any]) -> dict[str, Parameter]:
    """The parameters of a class whose fields were made by `number` and `choice`."""
    return {
        spec.name: Parameter(name=spec.name, vanilla=getattr(values, spec.name), **spec.metadata)
        for spec in fields(values)
    }


_RATIO_FILTER = Condition("filter", ("ratio",))
_STAGE_TWO = Condition("stage2", ("block2", "guided"))


@dataclass(frozen=True, kw_only=True)
class RepairValues:
    """What every crossover of EAX reads."""

    neighbors: int = number(10, 1, 50, log(3, 20), "neighbour list size in the repair")


@dataclass(frozen=True, kw_only=True)
class PopulationValues(RepairValues):
    """The tours of attempts that run until they converge, and their restarts."""

    offspring_stage1: int = number(30, 1, 1000, log(2, 60), "children per pair in stage I")
    population: int = number(100, 2, 10_000, log(10, 300), "tours, at 1,000 cities")
    population_exponent: float = number(
        0.0, -2, 2, Range(0, 1), "population grows as (n/1000)^this"
    )
    restart_growth: float = number(1.0, 1, 10, log(1, 2.5), "factor on the population at a restart")
    elites: int = number(0, 0, 100, Range(0, 8), "best tours kept across restarts")


@dataclass(frozen=True, kw_only=True)
class CrossoverValues(RepairValues):
    """Stage II of the crossover that knows no direction."""

    stage2: str = choice(("block2", "guided", "off"), "how stage II builds its E-sets")
    offspring_stage2: int = number(
        30, 1, 1000, log(2, 60), "children per pair in stage II", _STAGE_TWO
    )
    tabu_iterations: int = number(
        20, 0, 10_000, log(1, 50), "non-improving tabu steps in stage II", _STAGE_TWO
    )


@dataclass(frozen=True, kw_only=True)
class AttemptValues(PopulationValues, CrossoverValues):
    """The attempts of that crossover."""

    filter: str = choice(("none", "only-complete", "ratio"), "which AB-cycles stage I repairs")
    ratio_threshold: float = number(
        1.0, 0, 100, Range(0.85, 1.35), "least gained/lost ratio of a cycle type", _RATIO_FILTER
    )
    ratio_table: str = _declared(SHIPPED, "gained/lost ratios by cycle type", (_RATIO_FILTER,))
    stagnation: int = number(
        1500, 1, 10_000_000, log(20, 3000), "children per pair without a new best that end a stage"
    )
    selection: str = choice(
        ("entropy", "greedy", "distance"), "how the child that survives is chosen"
    )
    first_tours: str = choice(("random", "nearest"), "how the first tours are made")
    repair: str = choice(("all", "promising"), "which children are repaired")


@dataclass(frozen=True, kw_only=True)
class LinKernighanValues:
    """Chained Lin-Kernighan and its candidates."""

    lk_candidates: int = number(5, 2, 16, Range(3, 8), "edges per city that a move may add")
    lk_depth: int = number(30, 2, 100, log(6, 60), "most steps of a Lin-Kernighan move")
    lk_patience: int = number(60, 1, 1000, log(15, 300), "partial moves tried before giving up")
    kick_reach: int = number(
        128, 1, 500, log(16, 400), "length of the walks between a kick's edges"
    )
    ascent: int = number(50, 0, 200, log(10, 200), "most steps toward the candidates' penalties")


@dataclass(frozen=True, kw_only=True)
class TimedAttemptValues(CrossoverValues):
    """Attempts of EAX that end when their time does, in which a pair adopts many children."""

    first_tours_share: float = number(
        0.2, 0.01, 0.9, Range(0.08, 0.45), "share of an attempt's time for its first tours"
    )
    brood_span: int = number(50, 5, 1_000_000, log(10, 1000), "cities per child that a pair adopts")
    brood_selection: str = choice(("greedy", "entropy"), "how a pair's children are chosen")
    repair_reach: int = number(
        50, 1, 1_000_000, log(10, 1000), "largest subtour that is repaired child by child"
    )
    stage1_generations: int = number(
        14, 0, 10_000, log(3, 60), "generations before the two stages take turns"
    )


@dataclass(frozen=True, kw_only=True)
class TourPoolValues(LinKernighanValues):
    """A pool of Lin-Kernighan tours from which populations are drawn."""

    stock_renewal: float = number(
        0.25, 0, 1, Range(0.05, 1), "least share of the tours from the pool that are new"
    )
    stock_kicks: float = number(
        1.5, 0, 1000, log(0.2, 10), "microseconds per city of kicks on a new tour"
    )
