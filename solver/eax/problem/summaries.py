"""The rows that a spreadsheet adds to a table: totals, means and extremes."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

_SUMS = (
    r"(?:grand |sub-? ?)?total[se]?|totaal|(?:zwischen)?summe|somme|sum|summ?a|razem|all"
    r"|gesamt(?:ergebnis)?|ergebnis|итого|合計|合计|总计|Σ"
)
_MEANS = r"mean|average|avg|mittelwert|durchschnitt|moyenne|promedio|gemiddelde"
_STATISTICS: dict[str, Callable[[NDArray[np.float64]], Any]] = {
    _SUMS: np.sum,
    _MEANS: np.mean,
    "median": np.median,
    "min(?:imum)?": np.min,
    "max(?:imum)?": np.max,
    "count": len,
    r"std?\.? ?dev\w*|std|standard deviation": lambda numbers: np.std(
        numbers, ddof=len(numbers) > 1
    ),
}


def is_summary(label: str) -> bool:
    """Whether `label` has a word such as `Total` or `Max`, which a city's name may have too."""
    return _statistic(label) is not None


def surely_summary(label: str) -> bool:
    """Whether `label` is only a word for a sum or a mean."""
    return re.fullmatch(rf"(?:{_SUMS}|{_MEANS}):?", label, re.IGNORECASE) is not None


def summarises(label: str, row: NDArray[np.float64], others: NDArray[np.float64]) -> bool:
    """Whether each number in `row` is what `label` says of its column in `others`. NaN is none.

    It may be rounded, and may leave out zeros, as for the diagonal of a matrix.
    """
    if (statistic := _statistic(label)) is None or np.isnan(row).all():
        return surely_summary(label)
    for value, column in zip(row.tolist(), others.T, strict=True):
        if not np.isnan(value):
            rounding = 0.51 * 10.0 ** -len(f"{value:.9f}".rstrip("0").partition(".")[2])
            numbers = column[np.abs(column) < 1e100]
            found = [statistic(each) for each in (numbers, numbers[numbers != 0]) if len(each)]
            if not np.isclose(found, value, rtol=1e-9, atol=rounding).any():
                return False
    return True


def _statistic(label: str) -> Callable[[NDArray[np.float64]], Any] | None:
    for words, statistic in _STATISTICS.items():
        if re.search(rf"\b(?:{words})\b", label[:100], re.IGNORECASE):
            return statistic
    return None
