"""How often, and in which order, a configuration meets instances and seeds."""

import hashlib
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from eaxtune.search.estimates import Floats

_GOLDEN = (5**0.5 - 1) / 2
_CHALLENGERS_PER_INSTANCE = 3
_LEAST_SHARE, _MOST_SHARE = 0.3, 3.0
_SEEDS = 2**29
_FIRST_SEED = {"search": _SEEDS, "final": 2 * _SEEDS}


def run_seed(phase: str, seed: int, instance: str, repeat: int) -> int:
    """The solver's seed for a repeated run on an instance; all configurations share it.

    Each phase has its own range, apart from the small seeds that people choose.
    """
    digest = hashlib.sha256(f"{seed} {instance}".encode(errors="replace")).digest()
    return _FIRST_SEED[phase] + (int.from_bytes(digest[:8]) + repeat) % _SEEDS


def spread(
    instances: Sequence[str], features: Mapping[str, Mapping[str, float]] | None, seed: int
) -> list[str]:
    """The instances in an order in which any few neighbours differ as the whole set does.

    They are ranked along their features' first principal component, and the ranks are visited in
    golden-ratio strides. Without features the order is random.
    """
    rng = np.random.default_rng(seed)
    ranked = [instances[index] for index in rng.permutation(len(instances))]
    if (table := feature_table(ranked, features)).size:
        axis = np.linalg.svd(table, full_matrices=False).Vh[0]
        position = (table @ axis * np.sign(axis[np.abs(axis).round(6).argmax()])).round(6)
        ranked = [ranked[index] for index in np.argsort(position, kind="stable")]
    strides = (rng.random() + _GOLDEN * np.arange(len(ranked))) % 1
    return [ranked[rank] for rank in strides.argsort().argsort()]


def feature_table(
    instances: Sequence[str], features: Mapping[str, Mapping[str, float]] | None
) -> Floats:
    """A row for each instance, and a standardised column for each feature."""
    names = sorted(features[instances[0]]) if features else []
    rows = [[features[each][name] for name in names] if features else [] for each in instances]
    table = np.nan_to_num(np.array(rows, dtype=float))
    return (table - table.mean(axis=0)) / np.maximum(table.std(axis=0), 1e-12)


def run_shares(stakes: Floats, *, timed: bool) -> Floats:
    """How often to run each instance, 1 on average, given its part in the mean cost.

    Noise grows with that part. So does the price of a `timed` run, and Neyman's allocation then
    takes the square root. The bounds keep every instance in the race.
    """
    shares = stakes ** (0.5 if timed else 1.0)
    shares = np.clip(shares / shares.mean(), _LEAST_SHARE, _MOST_SHARE)
    return shares / shares.mean()


def next_instance(visits: NDArray[np.intp], shares: Floats, candidate: int) -> int:
    """The instance whose turn comes first, when each has turns at the rate of its share.

    With equal shares they take turns. The first moves on, so the first rung favours no instance.
    """
    places = (np.arange(len(shares)) + 0.5) / len(shares)
    start = candidate // _CHALLENGERS_PER_INSTANCE * (1 + 1 / len(shares))
    return int(((visits + (places - start * shares) % 1) / shares).argmin())
