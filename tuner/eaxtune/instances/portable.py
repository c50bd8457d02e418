"""Random numbers that are the same on every platform and with every version of numpy.

numpy promises no stable streams, and `log` or `sin` differ in the last bit between platforms. So
the bits come from SHAKE-256, and all else from + - * / and the square root, which IEEE 754 fixes.
"""

import hashlib

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

_LN2 = 0.6931471805599453


class Random:
    """A stream that depends on its keys alone."""

    def __init__(self, *keys: int | str) -> None:
        self._key = "\n".join(map(str, keys))
        self._draws = 0

    def uniform(self, *shape: int) -> Floats:
        """Numbers strictly between 0 and 1."""
        self._draws += 1
        stream = hashlib.shake_256(f"{self._key}\n{self._draws}".encode(errors="replace"))
        bits = np.frombuffer(stream.digest(8 * int(np.prod(shape))), "<u8") >> np.uint64(12)
        return ((bits.astype(np.float64) + 0.5) / 2.0**52).reshape(shape)

    def between(self, low: float, high: float) -> float:
        """One uniform number."""
        return low + (high - low) * float(self.uniform(1)[0])

    def below(self, count: int) -> int:
        """One of 0 to `count` - 1."""
        return int(self.between(0, count))

    def permutation(self, count: int) -> NDArray[np.intp]:
        """0 to `count` - 1 in random order."""
        return np.argsort(self.uniform(count), kind="stable")

    def exponential(self, count: int) -> Floats:
        """Exponential numbers with mean 1."""
        return -_log(self.uniform(count))

    def directions(self, count: int) -> Floats:
        """Rows of length 1, at uniform angles."""
        found = np.empty((0, 2))
        while len(found) < count:
            square = 2 * self.uniform(count, 2) - 1
            found = np.concatenate([found, square[norms(square) < 1]])
        return found[:count] / norms(found[:count])[:, None]

    def normal(self, count: int) -> Floats:
        """Rows of two independent standard normal numbers."""
        return self.directions(count) * np.sqrt(2 * self.exponential(count))[:, None]


def norms(vectors: Floats) -> Floats:
    """The lengths of planar vectors along the last axis."""
    x, y = vectors[..., 0], vectors[..., 1]
    return np.sqrt(x * x + y * y)


def _log(values: Floats) -> Floats:
    """The series of 2 atanh((m - 1) / (m + 1)) on the mantissa m."""
    mantissa, exponent = np.frexp(values)
    ratio = (mantissa - 1) / (mantissa + 1)
    series = np.zeros_like(ratio)
    for odd in range(35, 0, -2):
        series = series * (ratio * ratio) + 1 / odd
    return 2 * ratio * series + exponent * _LN2
