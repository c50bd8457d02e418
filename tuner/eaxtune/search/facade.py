"""SMAC's `AlgorithmConfigurationFacade`, with our parts in its extension points.

docs/tuner.md lists where it departs from the stock one, and why.
"""

import tempfile
from collections.abc import Sequence
from copy import deepcopy
from pathlib import Path

from smac import AlgorithmConfigurationFacade, Scenario
from smac.acquisition.function import LCB

from eaxtune.scenario.space import Space
from eaxtune.scoring.objective import Objective
from eaxtune.search.intensifier import RaceIntensifier
from eaxtune.search.proposers import BlendingSearch, MeanCostEncoder, Proposer
from eaxtune.search.run_history import DeferringRunHistory
from eaxtune.search.scoreboard import Scoreboard

_OPTIMISM = 1.0
"""A point counts as this many standard deviations better than the model expects."""


class _Facade(AlgorithmConfigurationFacade):  # type: ignore[misc]
    def _update_dependencies(self) -> None:
        self._runhistory = DeferringRunHistory()
        super()._update_dependencies()


def new_facade(
    space: Space,
    board: Scoreboard,
    instances: Sequence[str],
    *,
    objective: Objective,
    proposer: type[Proposer],
    seed: int,
    design: int,
) -> AlgorithmConfigurationFacade:
    """For ask and tell. What SMAC saves at its start is thrown away: the journal is the state."""
    with tempfile.TemporaryDirectory() as folder:
        scenario = Scenario(
            deepcopy(space.configspace),  # SMAC seeds it and draws from it
            name="search",
            output_directory=Path(folder),
            seed=seed % 2**31,
        )
        return _Facade(
            scenario,
            model=board.surrogate,
            acquisition_function=LCB(beta=_OPTIMISM**2, update_beta=False),
            acquisition_maximizer=BlendingSearch(scenario, space, board),
            runhistory_encoder=MeanCostEncoder(scenario, board),
            config_selector=proposer(scenario, space),
            intensifier=RaceIntensifier(scenario, space, board, instances, objective, seed, design),
            overwrite=True,
            logging_level=False,
        )
