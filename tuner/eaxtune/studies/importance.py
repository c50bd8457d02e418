"""Which parameters matter, from a random forest fitted to the runs of a search.

A capped run says only that its time is above the cap. Leaving it out, or taking the cap for its
time, would flatter slow configurations. It is imputed instead, as the mean of the forest's
prediction truncated at the cap, and the forest is fitted again (Schmee and Hahn's iteration).
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import erfcx
from sklearn.ensemble import RandomForestRegressor
from sklearn.inspection import partial_dependence, permutation_importance

from eax.parameters import Value
from eaxtune.experiment.records import Records
from eaxtune.scoring.objective import Objective
from eaxtune.search.loop import SEARCH
from eaxtune.search.regret import Regret
from eaxtune.solvers.solver import Configuration
from eaxtune.store.jsontext import plain
from eaxtune.store.record import Run
from eaxtune.studies.result import ForestFit, MarginalPoint, Share

MIN_CONFIGS = 12
_IMPUTATIONS = 5
_TREES = 40
_ROWS_PER_TREE = 2000
_CURVE_POINTS = 9
_RELIABLE_R2 = 0.3

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Importance:
    """`shares` has the most important parameter first."""

    shares: list[Share]
    curves: list[MarginalPoint]
    fit: ForestFit


def search_runs(searches: Iterable[Records]) -> list[Run]:
    """The runs of these folders' searches that aimed at the targets now in force."""
    return [run for search in searches for run in search.phase(SEARCH)]


def fit_surrogate(runs: Sequence[Run], objective: Objective) -> "Surrogate | None":
    """None unless enough configurations ran, and some run ended by itself."""
    usable = [run for run in runs if run.status != "crashed"]
    enough = len({run.config.id for run in usable}) >= MIN_CONFIGS
    if not enough or all(run.missed for run in usable):
        return None
    return Surrogate(usable, objective, crashed=len(runs) - len(usable))


def effect_tables(surrogates: Mapping[str, "Surrogate | None"]) -> dict[str, Any]:
    """Importance, marginal curves and fits, as three tables over the named searches."""
    tables: dict[str, Any] = {"importance": [], "marginals": [], "fits": []}
    for name, surrogate in surrogates.items():
        if surrogate is not None:
            found = surrogate.importance()
            for key, rows in zip(tables, (found.shares, found.curves, [found.fit]), strict=True):
                tables[key] += [{"config": name, **row} for row in plain(rows)]
    return tables


class Surrogate:
    """The log of a configuration's mean cost, with each instance's hardness divided out.

    Each configuration counts once, so that the few which won the race do not outvote the rest.
    """

    def __init__(self, runs: Sequence[Run], objective: Objective, crashed: int) -> None:
        last = {(run.config.id, run.instance_hash, run.seed): run for run in runs}
        runs = list(last.values())  # a capped run that was made again counts once
        configs = {run.config.id: run.config for run in runs}
        table = pd.DataFrame([config.to_dict() for config in configs.values()])
        self._tried = table.loc[:, table.nunique() > 1]
        self._choices = {
            name: sorted(set(column))
            for name, column in self._tried.items()
            if not pd.api.types.is_numeric_dtype(column)
        }
        self._rows = self._encode(list(configs.values()))
        config = pd.factorize(np.array([run.config.id for run in runs]))[0]
        instance = pd.factorize(np.array([run.instance_hash for run in runs]))[0]
        capped = np.array([run.status == "capped" for run in runs])
        regret = Regret(objective.resolution, np.full(instance.max() + 1, np.inf))
        regret.lower(instance, told := [objective.cost(run) for run in runs])
        costs = np.log(regret.of(instance, told))
        bounded = capped & (not regret.relative)  # a capped run's length is no lower bound
        self._runs, self._capped = np.bincount(config), np.bincount(config, capped)
        self._forest = RandomForestRegressor(
            _TREES,
            min_samples_leaf=2,
            max_features=0.8,
            max_samples=min(len(configs), _ROWS_PER_TREE),
            oob_score=True,
            random_state=0,
        )
        self._levels = self._fit(config, instance, costs, bounded)
        r2 = float(self._forest.oob_score_)
        self.fit = ForestFit(
            r2=r2,
            configs=len(configs),
            runs=len(runs),
            capped=int(capped.sum()),
            crashed=crashed,
            reliable=r2 >= _RELIABLE_R2,
        )

    def predict(self, configs: Sequence[Configuration]) -> Floats:
        """Lower is faster."""
        return self._forest.predict(self._encode(configs))

    def importance(self) -> Importance:
        """How much the fit suffers when a parameter is shuffled, and each one's marginal curve."""
        losses = permutation_importance(
            self._forest,
            self._rows,
            self._levels,
            scoring="neg_mean_squared_error",
            n_repeats=3,
            random_state=0,
        ).importances_mean.clip(0)
        shares = [
            Share(parameter=name, importance=float(loss / (losses.sum() or 1)))
            for name, loss in zip(self._tried.columns, losses, strict=True)
        ]
        shares.sort(key=lambda share: -share.importance)
        curves = [point for share in shares for point in self._curve(share.parameter)]
        return Importance(shares, curves, self.fit)

    def _fit(
        self,
        config: NDArray[np.intp],
        instance: NDArray[np.intp],
        bounds: Floats,
        capped: NDArray[np.bool_],
    ) -> Floats:
        """Fit hardness, the forest and the capped runs in turn. Returns the levels last fitted."""
        logs, predicted = bounds, np.full(len(bounds), bounds.mean())
        for _ in range(1 + (_IMPUTATIONS if capped.any() else 1)):
            hardness = (np.bincount(instance, logs - predicted) / np.bincount(instance))[instance]
            levels = np.log(np.bincount(config, np.exp(logs - hardness)) / self._runs)
            self._forest.fit(self._rows, levels)
            predicted = self._forest.oob_prediction_[config]
            expected = predicted + hardness
            spread = max(float((logs - expected)[~capped].std()), 0.1)
            logs = np.where(capped, _mean_above(bounds, expected, spread), bounds)
        return levels

    def _curve(self, name: str) -> list[MarginalPoint]:
        """At quantiles of the values tried, so that no point lies where there are no runs."""
        column = list(self._tried.columns).index(name)
        tried = self._rows[:, column]
        grid = np.unique(tried)
        if len(grid) > _CURVE_POINTS:
            grid = np.unique(np.quantile(tried, np.linspace(0, 1, _CURVE_POINTS), method="nearest"))
        logs = partial_dependence(self._forest, self._rows, [column], custom_values={column: grid})
        times = np.exp(logs.average[0] - logs.average[0].min())
        nearest = np.abs(tried[:, None] - grid).argmin(axis=1)
        runs, capped = np.bincount(nearest, self._runs), np.bincount(nearest, self._capped)
        return [
            MarginalPoint(
                parameter=name,
                value=self._decode(name, float(value)),
                relative_time=float(times[place]),
                capped_share=float(capped[place] / runs[place]),
                runs=int(runs[place]),
            )
            for place, value in enumerate(grid)
        ]

    def _encode(self, configs: Sequence[Configuration]) -> Floats:
        """Trees need no scaling. A choice becomes its place among those tried, or -1."""
        table = pd.DataFrame([config.to_dict() for config in configs])[self._tried.columns]
        for name, choices in self._choices.items():
            table[name] = pd.Index(choices).get_indexer(pd.Index(table[name]))
        return table.to_numpy(dtype=float)

    def _decode(self, name: str, value: float) -> Value:
        if name in self._choices:
            return self._choices[name][int(value)]
        return int(value) if pd.api.types.is_integer_dtype(self._tried[name]) else value


def _mean_above(bound: Floats, mean: Floats, spread: float) -> Floats:
    """The mean of a normal distribution, given that the value exceeds `bound`."""
    return mean + spread * np.sqrt(2 / np.pi) / erfcx((bound - mean) / (spread * np.sqrt(2)))
