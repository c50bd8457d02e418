"""Which search a run gets: plain EAX with restarts, an archive search, or a planned one."""

import math
from collections.abc import Callable
from typing import NamedTuple, Protocol

from eax.config import Config
from eax.engine.clocks import StoppingRule
from eax.engine.improve.attempts import check_population, compiled, population_size
from eax.engine.portfolio import Portfolio
from eax.engine.prepare.layout import KernelLayout, curve_of
from eax.engine.strategies.anytime_search import FEWEST_CITIES, PlannedSearch, compile_plan
from eax.engine.strategies.archive_search import compile_archive_search
from eax.kernel.fixed import NO_PARTNER
from eax.kernel.meter import TICKS_PER_SECOND
from eax.problem.constraints import Rows
from eax.problem.instance import Instance

_ATTEMPT_TICKS = 8e-6 * TICKS_PER_SECOND
"""A generous cost of a plain attempt, per tour and city."""
_FEWEST_ATTEMPTS = 5
"""Plain restarts need the time for this many first attempts."""


class SlicedSearch(Protocol):
    """What the driver runs, a slice at a time. Lengths and orders are the kernel's."""

    @property
    def ticks(self) -> int: ...
    @property
    def length(self) -> int: ...
    @property
    def generations(self) -> int: ...
    @property
    def restarts(self) -> int: ...
    @property
    def ended(self) -> bool: ...
    def order(self) -> Rows: ...
    def advance(self, until: int, deadline: float) -> list[list[int]]: ...


class Method(NamedTuple):
    """A kind of search, the values that it runs with, what compiles it, and its layout."""

    search: type[Portfolio] | type[PlannedSearch]
    config: Config
    compile: Callable[[], object]
    narrow: bool


def method_for(instance: Instance, config: Config, rule: StoppingRule, deadline: float) -> Method:
    """Plain EAX is likelier to find the very optimum, if its population has time to converge."""
    plain, cities = config, instance.cities * (2 if instance.asymmetric else 1)
    if config.plan == "on":
        if not rule.restarts:
            plain = config.replace(population=config.single_population, population_exponent=0)
        has_deadline = rule.target is None and rule.cutoff is not None and math.isfinite(deadline)
        large = cities >= (config.plan_from if has_deadline else config.plan_always_from)
        if large or deadline < _ticks_for_plain(plain, cities, rule):
            narrow = rule.target is None or not _hides_cities(curve_of(instance, narrow=True))
            if len(curve_of(instance, narrow=narrow).rows) >= FEWEST_CITIES:
                return Method(PlannedSearch, config, compile_plan, narrow)
    check_population(plain, len(curve_of(instance).rows))
    if _gets_archive(instance, config, rule):
        return Method(Portfolio, config, compile_archive_search, narrow=False)
    return Method(Portfolio, plain.replace(archive="off"), compiled, narrow=False)


def _gets_archive(instance: Instance, config: Config, rule: StoppingRule) -> bool:
    wanted = config.plan == config.archive == "on" and rule.target is not None
    large = len(curve_of(instance).rows) >= max(config.archive_from, FEWEST_CITIES)
    return wanted and large and not instance.asymmetric


def _ticks_for_plain(config: Config, cities: int, rule: StoppingRule) -> float:
    attempt = _ATTEMPT_TICKS * population_size(config, cities) * cities
    return (_FEWEST_ATTEMPTS if rule.restarts else 1) * attempt * math.sqrt(max(cities / 1000, 1))


def _hides_cities(layout: KernelLayout) -> bool:
    """With rounded distances, a target may be met only by a tour that comes to a place twice."""
    return bool((layout.partner[layout.hosts] == NO_PARTNER).any())
