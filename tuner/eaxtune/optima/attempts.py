"""How many independent attempts it takes to settle a best-known length."""

import math
from collections.abc import Sequence

MAX_ATTEMPTS = 10
CONFIRMATIONS = 4
"""A length is settled once this many attempts have ended at it."""
_TRIES_AT_ONCE = 2
_FRUITLESS = 2
"""After so many attempts without a tour, the instance is taken to have none."""


def attempts_due(
    lengths: Sequence[float], enough: float | None = None, confirmations: int = CONFIRMATIONS
) -> int:
    """How many more attempts are needed at least, after those that ended at `lengths`.

    With `enough`, the question is only whether that length can be reached.
    """
    left = MAX_ATTEMPTS - len(lengths)
    if enough is not None:
        return 0 if lengths and min(lengths) <= enough else min(_TRIES_AT_ONCE, left)
    best = min(lengths, default=math.inf)
    needed = confirmations if best < math.inf else _FRUITLESS
    return max(0, min(needed - lengths.count(best), left))
