"""SplitMix64 (Steele, Lea and Flood, 2014). The state is one word, carried explicitly."""

import numpy as np

from eax.kernel.jit import inline, kernel
from eax.kernel.memory import Span


def new_rng(seed: int) -> Span:
    """The state for a seed of any size."""
    return np.random.SeedSequence(seed).generate_state(1, np.uint64)


@inline
def random_bits(rng: Span) -> int:
    """63 random bits."""
    word = rng[0] + np.uint64(0x9E3779B97F4A7C15)
    rng[0] = word
    word = (word ^ (word >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64((word ^ (word >> np.uint64(31))) >> np.uint64(1))  # type: ignore[return-value]


@inline
def random_below(rng: Span, bound: int) -> int:
    """A number from 0 to `bound` - 1, for a bound below 2^31."""
    return ((random_bits(rng) >> 31) * bound) >> 32


@kernel
def random_permutation(rng: Span, values: Span, size: int) -> None:
    """Fill `values` with 0 to `size` - 1 in random order."""
    for i in range(size):
        j = random_below(rng, i + 1)
        values[i] = values[j]
        values[j] = i
