"""The search: ask it for runs, and tell it how they ended."""

from collections.abc import Iterable, Mapping, Sequence
from copy import deepcopy

import numpy as np
from smac.runhistory import StatusType, TrialInfo, TrialValue

from eaxtune.scenario.space import Space
from eaxtune.scoring.objective import Objective
from eaxtune.search.facade import new_facade
from eaxtune.search.history import Estimate, History, Trial
from eaxtune.search.pairs import feature_table, spread
from eaxtune.search.proposers import PROPOSERS
from eaxtune.search.regret import Regret
from eaxtune.search.scoreboard import Scoreboard
from eaxtune.search.surrogate import SurrogateModel
from eaxtune.solvers.solver import Configuration, Solver

_LEAST_RUNS_PER_PARAMETER = 20
"""A shorter search has hardly begun, so that finding nothing says nothing."""
_DESIGN_PER_PARAMETER = 2
"""Where no good configuration is known, so many random ones come first."""
_NOTABLE_RATIO = 1.1
"""A late incumbent often leads by less than this through luck alone."""


class Search:
    """Looks for the configuration with the lowest mean cost on the training instances.

    What it asks for depends only on the seed, the runs told and the runs in flight. So telling a
    new `Search` the journal's runs, in their order, resumes it.
    """

    def __init__(
        self,
        space: Space,
        instances: Sequence[str],
        *,
        solver: Solver,
        objective: Objective,
        cutoff: float,
        seed: int = 0,
        features: Mapping[str, Mapping[str, float]] | None = None,
        weights: Mapping[str, float] | None = None,
        references: Mapping[str, float] | None = None,
        initial: Iterable[Configuration] | None = None,
        incumbent: Configuration | None = None,
        tuner: str = "smac",
    ) -> None:
        """Instances are any unique keys. `weights` scale their costs in the mean to minimise.

        `references` are the costs of a good configuration, if the objective's are relative.
        An earlier `incumbent` runs first, then the baseline, then those `initial` configurations
        that the space holds: by default, the solver's own, its `auto` and its specialists. The
        model expects the best near the `incumbent`, or else near `auto` if that is among them.
        """
        if not instances or len(set(instances)) != len(instances):
            raise ValueError("A search needs training instances, each with a key of its own.")
        self.cutoff, self.seed = cutoff, seed % 2**63
        self.instances = spread(instances, features, self.seed)
        self.weights = {key: weights[key] if weights else 1.0 for key in self.instances}
        self._position = {key: index for index, key in enumerate(self.instances)}
        lowest = [(references or {}).get(key, np.inf) for key in self.instances]
        self._history = History(space, solver, cutoff, Regret(objective.resolution, lowest))
        auto = [solver.presets["auto"]] if "auto" in solver.presets else []
        specialists = [each for each in solver.specialists if space.project(each) == each]
        initial = [*solver.initial_configs, *auto, *specialists] if initial is None else [*initial]
        earlier = None if incumbent is None else space.project(incumbent)
        for config in (earlier, space.baseline, *map(space.project, initial)):
            if config is not None:
                self._history.candidate(config)
        self._initial = len(self._history.candidates)
        known = [earlier, *(space.project(config) for config in auto if config in initial)]
        start = next((space.encode(config) for config in known if config is not None), None)
        proposer = PROPOSERS[tuner]
        self._scores = Scoreboard(
            self._history,
            np.array(list(self.weights.values())),
            feature_table(self.instances, features),
            SurrogateModel(space, start),
            learns=proposer.learns,
        )
        self.smac = new_facade(
            space,
            self._scores,
            self.instances,
            objective=objective,
            proposer=proposer,
            seed=self.seed,
            design=_DESIGN_PER_PARAMETER * len(space.parameters) if start is None else 0,
        )

    def ask(self) -> Trial:
        """The next run to make. There always is one, however many are in flight."""
        info = self.smac.ask()
        config = info.config.candidate.config
        return Trial(config, info.instance, info.seed, info.additional_info["cap"])

    def tell(
        self, config: Configuration, instance: str, seed: int, cost: float, capped: bool
    ) -> None:
        """Record a run, asked for or not. If it was `capped`, its cost is only a bound."""
        point = self.smac.intensifier.point(self._history.candidate(config))
        status = StatusType.TIMEOUT if capped else StatusType.SUCCESS
        value = TrialValue(cost, status=status, additional_info={"capped": capped})
        self.smac.tell(TrialInfo(point, instance, seed), value, save=False)

    @property
    def configs_tried(self) -> int:
        """How many configurations have a run."""
        return int(np.count_nonzero(self._scores.read()[1].runs))

    @property
    def incumbent(self) -> Configuration:
        """The best configuration so far, which has no capped runs; at first, the first to run."""
        return self._history.candidates[self._scores.read()[1].incumbent()].config

    @property
    def still_gaining(self) -> bool:
        """Whether the second half of the runs found a notably better configuration than the first.

        Both are judged by all runs, so that an early one's luck has worn off.
        """
        history = self._history
        early = history.runs(len(history) // 2)["candidate"]
        if not len(early) or len(history) < _LEAST_RUNS_PER_PARAMETER * history.vectors.shape[1]:
            return True
        totals = self._scores.read()[1]
        reference = totals.reference()
        best_early = totals.cautious_scores(reference)[: early.max() + 1].argmin()
        scores = totals.scores(reference)
        return bool(scores[best_early] > _NOTABLE_RATIO * scores[totals.incumbent()])

    def regrets(self, instances: Sequence[str], costs: Sequence[float]) -> list[float]:
        """What runs that it is not told of would count for."""
        regret, places = deepcopy(self._history.regret), [self._position[key] for key in instances]
        regret.lower(places, costs)
        return regret.of(places, costs).tolist()

    def ranking(self, count: int) -> list[Estimate]:
        """The incumbent and the next best."""
        totals = self._scores.read()[1]
        incumbent = totals.incumbent()
        order = np.argsort(totals.cautious_scores(totals.reference()), kind="stable")[:count]
        others = [index for index in order.tolist() if index != incumbent and totals.runs[index]]
        return [self._estimate(index) for index in [incumbent, *others][:count]]

    @property
    def best_initial(self) -> Estimate:
        """The best of the configurations that the search was given."""
        totals = self._scores.read()[1]
        scores = totals.cautious_scores(totals.reference())
        return self._estimate(int(scores[: self._initial].argmin()))

    def _estimate(self, index: int) -> Estimate:
        totals, candidate = self._scores.read()[1], self._history.candidates[index]
        cost = float(totals.scores(totals.reference())[index])
        return Estimate(candidate.config, cost, len(candidate.rows), len(set(candidate.instances)))
