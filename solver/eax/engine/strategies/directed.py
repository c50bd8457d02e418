"""The strategy `directed`, for asymmetric matrices: branch and bound, then directed EAX."""

from collections.abc import Callable
from dataclasses import dataclass

from eax.engine.population import too_large
from eax.engine.portfolio import Portfolio
from eax.engine.search import Search, Task
from eax.engine.strategies.strategy import RunProfile, Strategy
from eax.parameters import PopulationValues, Range, log, number


@dataclass(frozen=True, kw_only=True)
class DirectedValues(PopulationValues):
    branch_subtours: int = number(
        20, 0, 10_000, log(2, 60), "most subtours of an assignment that branch and bound takes on"
    )
    branch_work: int = number(
        1500, 0, 1_000_000_000, log(30, 10_000), "nanoseconds per matrix entry for branch and bound"
    )
    family_share: float = number(
        1.0, 0, 1, Range(0, 1), "share of the gap between families that candidates are excused"
    )
    skip_share: float = number(
        0.5, 0, 0.95, Range(0.1, 0.8), "share of the candidates that a first tour passes over"
    )
    repair_slack: float = number(
        6.0, 0, 1000, log(0.5, 30), "mean arcs by which an offspring may lag during its repair"
    )
    quiet_share: float = number(
        0.03, 0, 0.9, Range(0, 0.3), "share of improved tours below which an attempt ends"
    )


class Directed(Strategy[DirectedValues]):
    """It proves a tour optimal where the assignment problem is nearly the whole problem."""

    name = "directed"
    values = DirectedValues
    short_lists = True

    def refusal(self, config: DirectedValues, run: RunProfile) -> str | None:
        if not run.asymmetric:
            return "strategy=directed needs an asymmetric matrix. Use restarts or anytime."
        return too_large(config, run.cities)

    def idle(self, run: RunProfile) -> tuple[str, ...]:
        return () if run.restarts else ("restart_growth", "elites")

    def load(self) -> Callable[[DirectedValues, Task], Search]:
        from eax.engine.strategies.directed_search import DirectedSearch, compile_directed

        compile_directed()
        return lambda config, task: Portfolio(lambda own: DirectedSearch(config, own), task)
