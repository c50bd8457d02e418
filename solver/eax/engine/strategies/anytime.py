"""The strategy `anytime`: Lin-Kernighan at once, then EAX of a size that fits the time allowed."""

from collections.abc import Callable
from dataclasses import dataclass

from eax.engine.search import Search, Task
from eax.engine.strategies.strategy import RunProfile, Strategy
from eax.parameters import LinKernighanValues, Range, TimedAttemptValues, log, number


@dataclass(frozen=True, kw_only=True)
class AnytimeValues(LinKernighanValues, TimedAttemptValues):
    eax_from: float = number(
        20.0, 0, 1_000_000, log(5, 200), "microseconds per city from which EAX is used"
    )
    variants_below: float = number(
        60.0,
        0,
        1_000_000,
        log(10, 1000),
        "microseconds per city below which EAX starts from noisy Christofides tours",
    )
    window: int = number(120_000, 50, 1_000_000, log(2000, 250_000), "most cities in a window")
    largest_population: int = number(400, 4, 10_000, log(30, 1000), "most tours of an attempt")
    polish_share: float = number(
        0.15, 0, 0.9, Range(0, 0.5), "share of the time for kicks after EAX"
    )
    effort: float = number(
        10_000.0,
        0.1,
        1_000_000,
        log(3, 10_000),
        "most microseconds per city of a run without limits",
    )


class Anytime(Strategy[AnytimeValues]):
    """Its cost is linear in the cities, so it is for deadlines and for large instances."""

    name = "anytime"
    values = AnytimeValues
    short_lists = True

    def suits(self, run: RunProfile) -> bool:
        return not run.target or run.cities > 2000

    def idle(self, run: RunProfile) -> tuple[str, ...]:
        by_time = ("eax_from", "variants_below", "first_tours_share") * run.target
        return (*by_time, "effort") if run.restarts else ()

    def load(self) -> Callable[[AnytimeValues, Task], Search]:
        from eax.engine.improve.chained import compile_chained
        from eax.engine.improve.lanes import compile_lanes
        from eax.engine.strategies.anytime_search import AnytimeSearch

        compile_chained()
        compile_lanes()
        return AnytimeSearch
