"""What the ended timed runs say. Every function takes the runs of one group."""

from collections.abc import Mapping, Sequence
from itertools import combinations

import numpy as np
import pandas as pd
from scipy.stats import spearmanr

from benchmarks.paper.intervals import bootstrapped, ratio_of_sums
from benchmarks.paper.plan import CURVES, CUTOFF, FILTERS, OFFSPRING_COUNTS, VANILLA, Part
from eaxtune.scoring.par10 import penalised


def read_runs(ended: Sequence[Part]) -> pd.DataFrame:
    """One row a run, with its PAR10 as `cost`."""
    runs = pd.concat(pd.read_csv(part.path, dtype={"config": str}) for part in ended)
    runs["solved"] = (runs.excess <= 0) & (runs.work <= CUTOFF)
    return runs.assign(cost=penalised(runs.work, runs.solved, CUTOFF))


def paired(runs: pd.DataFrame, configs: Mapping, value: str = "cost") -> pd.DataFrame:
    """Each instance's mean by configuration, over the seeds that all of `configs` have met."""
    by_id = runs.pivot(index=["instance", "seed"], columns="config", values=value)
    table = by_id.reindex(columns=[config.id for config in configs.values()])
    return table.set_axis(list(configs), axis="columns").dropna().groupby("instance").mean()


def filter_costs(runs: pd.DataFrame) -> pd.DataFrame:
    return paired(runs, {"vanilla": VANILLA, **FILTERS})


def filters(runs: pd.DataFrame) -> dict[str, object]:
    """The figures behind the paper's claim 7."""
    costs, configs = filter_costs(runs), {"vanilla": VANILLA, **FILTERS}
    cpu = paired(runs, configs, "cpu")
    figures: dict[str, object] = {"instances": len(costs)}
    for name, config in configs.items():
        own = runs[runs.config == config.id]
        figures[f"{name}: solved"] = f"{own.solved.sum()} of {len(own)}"
        figures[f"{name}: PAR10 (median)"] = (
            f"{costs[name].mean():.2f} ({costs[name].median():.2f})"
        )
    for base, name in combinations(configs, 2):
        pair, gains = f"{name} over {base}", costs[base] / costs[name]
        figures[f"{pair}: speed-up"] = ratio_of_sums(costs[base], costs[name])
        figures[f"{pair}: median"] = bootstrapped(np.median, gains.to_frame())
        figures[f"{pair}: faster on"] = (gains > 1).sum()
        figures[f"{pair}: CPU time, no penalty"] = ratio_of_sums(cpu[base], cpu[name])
    return figures


def rank_correlation(runs: pd.DataFrame, published: pd.DataFrame) -> dict[str, object]:
    """Spearman's, of our vanilla's PAR10 with the published one of restarted EAX.

    That of our vanilla with our ratio-based shows how much of a ranking so few seeds can find.
    """
    costs = filter_costs(runs).join(published.eax_par10)

    def correlation(other: str) -> str:
        return bootstrapped(lambda rows: spearmanr(rows).statistic, costs[["vanilla", other]])

    return {
        "instances": len(costs),
        "published mean (median)": f"{costs.eax_par10.mean():.2f} ({costs.eax_par10.median():.2f})",
        "vanilla with published": correlation("eax_par10"),
        "vanilla with our ratio-based": correlation("ratio filter"),
    }


def curve_costs(runs: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """PAR10 by instance and count. Vanilla at 30 is the column `default`, on the same seeds."""
    tables = {name: paired(runs, curve | {"default": VANILLA}) for name, curve in CURVES.items()}
    return {name: table for name, table in tables.items() if len(table)}


def curves(runs: pd.DataFrame) -> dict[str, object]:
    """The figures behind the paper's claims 5 and 6."""
    figures: dict[str, object] = {}
    tables, counts = curve_costs(runs), list(OFFSPRING_COUNTS)
    for name, costs in tables.items():
        figures[f"{name}: instances"] = len(costs)
        for count in counts:
            gain = ratio_of_sums(costs["default"], costs[count])
            figures[f"{name}, {count}: PAR10; speed-up"] = f"{costs[count].mean():.2f}; {gain}"
        figures[f"{name}: highest / lowest PAR10"] = bootstrapped(_spread, costs[counts])
    if tables:
        both = pd.concat([tables[name][counts] for name in ("vanilla", "stage II at 20")], axis=1)
        figures["flattening: vanilla's highest / lowest over that with stage II at 20"] = (
            bootstrapped(_flattening, both)
        )
    return figures


def _spread(costs: np.ndarray) -> float:
    return costs.mean(axis=0).max() / costs.mean(axis=0).min()


def _flattening(costs: np.ndarray) -> float:
    varied, fixed = np.hsplit(costs, 2)
    return _spread(varied) / _spread(fixed)
