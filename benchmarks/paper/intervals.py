"""Figures with their 95% intervals, as text."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from eaxtune.scoring.statistics import speedup

RESAMPLES = 2000


def ratio_of_sums(above: pd.Series, below: pd.Series) -> str:
    """With the jackknifed interval of docs/statistics.md."""
    found = speedup(above, below)
    return _text(found.ratio, *found.interval) if found.interval else f"{found.ratio:.2f}"


def bootstrapped(statistic: Callable[[np.ndarray], float], table: pd.DataFrame) -> str:
    """A statistic of a table with one row an instance, and its percentile interval."""
    rows, rng = table.to_numpy(), np.random.default_rng(0)
    resampled = [statistic(rng.choice(rows, len(rows))) for _ in range(RESAMPLES)]
    return _text(statistic(rows), *np.nanpercentile(resampled, [2.5, 97.5]))


def _text(value: float, low: float, high: float) -> str:
    return f"{value:.2f} ({low:.2f} to {high:.2f})"
