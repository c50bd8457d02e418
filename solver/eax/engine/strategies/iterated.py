"""The strategy `iterated`: iterated local search, which needs next to no set-up."""

from collections.abc import Callable
from dataclasses import dataclass

from eax.engine.portfolio import Portfolio
from eax.engine.search import Search, Task
from eax.engine.strategies.strategy import RunProfile, Strategy
from eax.parameters import Range, log, number

MOST_CITIES = 500


@dataclass(frozen=True, kw_only=True)
class IteratedValues:
    move_candidates: int = number(8, 1, 50, log(3, 24), "arcs per city that a move may add")
    kick_slack: float = number(
        1.0, 0, 100, Range(0, 3), "how much longer a kicked tour may be, in third-nearest arcs"
    )
    kick_patience: int = number(
        400, 1, 10**9, log(3, 2000), "kicks without a new best that end a run, at 50 cities"
    )


class Iterated(Strategy[IteratedValues]):
    """On a few dozen cities it ends before another search has been set up."""

    name = "iterated"
    values = IteratedValues
    reads_geometry = False

    def refusal(self, config: IteratedValues, run: RunProfile) -> str | None:
        if run.cities > MOST_CITIES:
            return f"strategy=iterated takes at most {MOST_CITIES} cities. Use restarts or anytime."
        return None

    def suits(self, run: RunProfile) -> bool:
        return not run.restarts and run.cities <= 120

    def idle(self, run: RunProfile) -> tuple[str, ...]:
        return ("kick_patience",) if run.restarts else ()

    def load(self) -> Callable[[IteratedValues, Task], Search]:
        from eax.engine.strategies.iterated_search import IteratedSearch, compile_iterated

        compile_iterated()
        return lambda config, task: Portfolio(lambda own: IteratedSearch(config, own), task)
