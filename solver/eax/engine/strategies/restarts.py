"""The strategy `restarts`: EAX as it was published, begun again whenever an attempt converges."""

from collections.abc import Callable

from eax.engine.population import too_large
from eax.engine.portfolio import Portfolio
from eax.engine.search import Search, Task
from eax.engine.strategies.strategy import RunProfile, Strategy
from eax.parameters import AttemptValues


class Restarts(Strategy[AttemptValues]):
    """It is the likeliest to find the very optimum, if its population has time to converge."""

    name = "restarts"
    values = AttemptValues

    def refusal(self, config: AttemptValues, run: RunProfile) -> str | None:
        return too_large(config, run.nodes)

    def suits(self, run: RunProfile) -> bool:
        return not run.asymmetric and (not run.deadline or run.cities <= 2000)

    def idle(self, run: RunProfile) -> tuple[str, ...]:
        return () if run.restarts else ("restart_growth", "elites")

    def load(self) -> Callable[[AttemptValues, Task], Search]:
        from eax.engine.improve.attempts import EaxSearch, compiled

        compiled()
        return lambda config, task: Portfolio(lambda own: EaxSearch.of(config, own), task)
