"""The order in which a configuration meets instances and seeds."""

import hashlib
from collections.abc import Mapping, Sequence

import numpy as np

_GOLDEN = (5**0.5 - 1) / 2
_SEEDS = 2**29
_FIRST_SEED = {"search": _SEEDS, "final": 2 * _SEEDS}


def run_seed(phase: str, seed: int, instance: str, lap: int) -> int:
    """The solver's seed for a lap over the training set; all configurations share it.

    Each phase has its own range, apart from the small seeds that people choose.
    """
    digest = hashlib.sha256(f"{seed} {instance}".encode(errors="replace")).digest()
    return _FIRST_SEED[phase] + (int.from_bytes(digest[:8]) + lap) % _SEEDS


def spread(
    instances: Sequence[str], features: Mapping[str, Mapping[str, float]] | None, seed: int
) -> list[str]:
    """The instances in an order in which any few neighbours differ as the whole set does.

    They are ranked along their features' first principal component, and the ranks are visited in
    golden-ratio strides. Without features the order is random.
    """
    rng = np.random.default_rng(seed)
    ranked = [instances[index] for index in rng.permutation(len(instances))]
    if features and (names := sorted(features[ranked[0]])):
        table = np.nan_to_num([[features[each][name] for name in names] for each in ranked])
        table = (table - table.mean(axis=0)) / np.maximum(table.std(axis=0), 1e-12)
        axis = np.linalg.svd(table, full_matrices=False).Vh[0]
        position = (table @ axis * np.sign(axis[np.abs(axis).round(6).argmax()])).round(6)
        ranked = [ranked[index] for index in np.argsort(position, kind="stable")]
    strides = (rng.random() + _GOLDEN * np.arange(len(ranked))) % 1
    return [ranked[rank] for rank in strides.argsort().argsort()]
