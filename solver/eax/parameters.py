"""The solver's parameters, each declared once: vanilla value, limits, condition and meaning."""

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


@dataclass(frozen=True, kw_only=True)
class Parameter:
    """A choice has `choices` and a number has `low` and `high`. The ratio table has neither."""

    name: str
    vanilla: Value
    meaning: str
    choices: tuple[str, ...] = ()
    low: float | None = None
    high: float | None = None
    condition: Condition | None = None

    @property
    def tunable(self) -> bool:
        """Whether a space can hold it."""
        return bool(self.choices) or self.low is not None

    def is_active(self, values: Mapping[str, Value]) -> bool:
        """Whether it has an effect, given the values of all parameters."""
        if self.condition is None:
            return True
        parent, choices = self.condition
        return values[parent] in choices and PARAMETERS[parent].is_active(values)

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


def _declared(vanilla: Value, meaning: str, when: Condition | None, **limits: object) -> Any:
    return field(default=vanilla, metadata={"meaning": meaning, "condition": when, **limits})


def _number(
    vanilla: float, low: float, high: float, meaning: str, when: Condition | None = None
) -> Any:
    return _declared(vanilla, meaning, when, low=low, high=high)


def _choice(choices: tuple[str, ...], meaning: str, when: Condition | None = None) -> Any:
    """The first choice is vanilla's."""
    return _declared(choices[0], meaning, when, choices=choices)


_WITH_RATIO_FILTER = Condition("filter", ("ratio",))
_WITH_STAGE_TWO = Condition("stage2", ("block2", "guided"))
_WITH_PLAN = Condition("plan", ("on",))
_WITH_ARCHIVE = Condition("archive", ("on",))


@dataclass(frozen=True, kw_only=True)
class ParameterValues:
    """The declarations. A new one goes last, and its vanilla value leaves every run as it was."""

    offspring_stage1: int = _number(30, 1, 1000, "children per pair in stage I")
    offspring_stage2: int = _number(30, 1, 1000, "children per pair in stage II", _WITH_STAGE_TWO)
    filter: str = _choice(("none", "only-complete", "ratio"), "which AB-cycles stage I repairs")
    neighbors: int = _number(10, 1, 50, "neighbour list size in the repair")
    tabu_iterations: int = _number(
        20, 0, 10_000, "non-improving tabu steps in stage II", _WITH_STAGE_TWO
    )
    ratio_threshold: float = _number(
        1.0, 0, 100, "least gained/lost ratio of a cycle type", _WITH_RATIO_FILTER
    )
    population: int = _number(100, 2, 10_000, "tours, at 1,000 cities")
    population_exponent: float = _number(0.0, -2, 2, "population grows as (n/1000)^this")
    restart_growth: float = _number(1.0, 1, 10, "factor on the population at a restart")
    stagnation: int = _number(
        1500, 1, 10_000_000, "children per pair without a new best that end a stage"
    )
    selection: str = _choice(
        ("entropy", "greedy", "distance"), "how the child that survives is chosen"
    )
    stage2: str = _choice(("block2", "guided", "off"), "how stage II builds its E-sets")
    first_tours: str = _choice(("random", "nearest"), "how the first tours are made")
    repair: str = _choice(("all", "promising"), "which children are repaired")
    elites: int = _number(0, 0, 100, "best tours kept across restarts")
    ratio_table: str = _declared(SHIPPED, "gained/lost ratios by cycle type", _WITH_RATIO_FILTER)
    plan: str = _choice(("off", "on"), "whether the search is planned for its size and deadline")
    plan_from: int = _number(
        2001, 1, 1_000_000, "cities from which any deadline gets the plan", _WITH_PLAN
    )
    plan_always_from: int = _number(
        10_000, 1, 1_000_000, "cities from which a run with no deadline gets it too", _WITH_PLAN
    )
    single_population: int = _number(
        140, 2, 10_000, "tours of the only attempt on a smaller instance", _WITH_PLAN
    )
    lk_candidates: int = _number(5, 2, 16, "edges per city that a move may add", _WITH_PLAN)
    lk_depth: int = _number(30, 2, 100, "most steps of a Lin-Kernighan move", _WITH_PLAN)
    lk_patience: int = _number(60, 1, 1000, "partial moves tried before giving up", _WITH_PLAN)
    kick_reach: int = _number(128, 1, 500, "length of the walks between a kick's edges", _WITH_PLAN)
    ascent: int = _number(50, 0, 200, "most steps toward the candidates' penalties", _WITH_PLAN)
    eax_from: float = _number(
        20.0, 0, 1_000_000, "microseconds per city from which EAX is used", _WITH_PLAN
    )
    variants_below: float = _number(
        60.0,
        0,
        1_000_000,
        "microseconds per city below which EAX starts from variants",
        _WITH_PLAN,
    )
    window: int = _number(120_000, 50, 1_000_000, "most cities in a window", _WITH_PLAN)
    largest_population: int = _number(400, 4, 10_000, "most tours of a wide attempt", _WITH_PLAN)
    first_tours_share: float = _number(
        0.2, 0.01, 0.9, "share of a wide attempt's time for its first tours", _WITH_PLAN
    )
    brood_span: int = _number(50, 5, 1_000_000, "cities per child that a pair adopts", _WITH_PLAN)
    brood_selection: str = _choice(
        ("greedy", "entropy"), "how the children of a brood are chosen", _WITH_PLAN
    )
    repair_reach: int = _number(
        50, 1, 1_000_000, "largest subtour that is repaired child by child", _WITH_PLAN
    )
    stage1_generations: int = _number(
        14, 0, 10_000, "generations before the two stages take turns", _WITH_PLAN
    )
    polish_share: float = _number(0.15, 0, 0.9, "share of the time for kicks after EAX", _WITH_PLAN)
    archive: str = _choice(
        ("off", "on"), "whether a run with a target merges an archive of results", _WITH_PLAN
    )
    archive_from: int = _number(800, 1, 1_000_000, "cities from which it does", _WITH_ARCHIVE)
    round_population: int = _number(
        16, 4, 10_000, "tours of the first round, at 1,000 cities", _WITH_ARCHIVE
    )
    round_growth: float = _number(1.25, 1, 10, "factor on the tours at each round", _WITH_ARCHIVE)
    stock_share: float = _number(
        0.8, 0.01, 1, "share of a round's tours that come from the stock", _WITH_ARCHIVE
    )
    stock_renewal: float = _number(0.25, 0, 1, "least share of those that are new", _WITH_ARCHIVE)
    stock_kicks: float = _number(
        1.5, 0, 1000, "microseconds per city of kicks on a new tour", _WITH_ARCHIVE
    )
    result_kicks: float = _number(
        0.25, 0, 10, "kicks on results, as a share of their round's work", _WITH_ARCHIVE
    )
    merge: str = _choice(("eax", "gpx"), "the crossover that merges results", _WITH_ARCHIVE)
    merge_size: int = _number(8, 2, 64, "most tours of a merge", _WITH_ARCHIVE)
    plain_share: float = _number(
        0.1, 0, 0.9, "share of the work below which a plain attempt is due", _WITH_ARCHIVE
    )


PARAMETERS: Mapping[str, Parameter] = {
    spec.name: Parameter(
        name=spec.name, vanilla=getattr(ParameterValues, spec.name), **spec.metadata
    )
    for spec in fields(ParameterValues)
}
