"""The strategy `archive`: rounds of quick attempts, whose results are merged again and again."""

from collections.abc import Callable
from dataclasses import dataclass

from eax.engine.population import too_large
from eax.engine.portfolio import Portfolio
from eax.engine.search import Search, Task
from eax.engine.strategies.strategy import RunProfile, Strategy
from eax.parameters import AttemptValues, Range, TourPoolValues, choice, log, number


@dataclass(frozen=True, kw_only=True)
class ArchiveValues(TourPoolValues, AttemptValues):
    round_population: int = number(
        16, 4, 10_000, log(8, 60), "tours of the first round, at 1,000 cities"
    )
    round_growth: float = number(1.25, 1, 10, log(1.05, 2), "factor on the tours at each round")
    stock_share: float = number(
        0.8, 0.01, 1, Range(0.2, 1), "share of a round's tours that come from the pool"
    )
    result_kicks: float = number(
        0.25, 0, 10, Range(0, 1), "kicks on results, as a share of their round's work"
    )
    merge: str = choice(("eax", "gpx"), "the crossover that merges results")
    merge_size: int = number(8, 2, 64, log(2, 32), "most tours of a merge")
    plain_share: float = number(
        0.1, 0, 0.9, Range(0, 0.5), "share of the work below which a plain attempt is due"
    )


class Archive(Strategy[ArchiveValues]):
    """It is for instances on which plain EAX ends in the same wrong tours again and again."""

    name = "archive"
    values = ArchiveValues

    def refusal(self, config: ArchiveValues, run: RunProfile) -> str | None:
        return too_large(config, run.nodes)

    def suits(self, run: RunProfile) -> bool:
        is_hard = run.cities >= 800 or run.scatter > 0.25
        return not run.asymmetric and (is_hard if run.target else not run.cutoff)

    def load(self) -> Callable[[ArchiveValues, Task], Search]:
        from eax.engine.improve.attempts import compiled
        from eax.engine.improve.chained import compile_chained
        from eax.engine.strategies.archive_search import ArchiveSearch

        compiled()
        compile_chained()
        return lambda config, task: Portfolio(lambda own: ArchiveSearch(config, own), task)
