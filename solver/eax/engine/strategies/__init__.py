"""The searches that the parameter `strategy` names.

A strategy's file declares it without importing numba, since reading a configuration must be quick.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from eax.engine.strategies.anytime import Anytime, AnytimeValues
from eax.engine.strategies.archive import Archive, ArchiveValues
from eax.engine.strategies.directed import Directed, DirectedValues
from eax.engine.strategies.iterated import Iterated, IteratedValues
from eax.engine.strategies.restarts import Restarts
from eax.engine.strategies.strategy import Strategy

_ALL: tuple[Strategy[Any], ...] = (Restarts(), Archive(), Anytime(), Directed(), Iterated())
STRATEGIES: Mapping[str, Strategy[Any]] = {strategy.name: strategy for strategy in _ALL}
"""The first is vanilla's."""


@dataclass(frozen=True, kw_only=True)
class StrategyValues(IteratedValues, DirectedValues, AnytimeValues, ArchiveValues):
    """The parameters of all strategies."""
