"""NumPy's `.npy` files. Nothing in them is ever unpickled."""

import io
from typing import Any

import numpy as np
from numpy.typing import NDArray

from eax.errors import InputError
from eax.problem.instance import Instance
from eax.problem.metrics import is_metric


def is_array(content: bytes) -> bool:
    """Whether `content` is a `.npy` file."""
    return content.startswith(np.lib.format.MAGIC_PREFIX)


def load_array(content: bytes) -> NDArray[Any]:
    """The array in a `.npy` file."""
    try:
        return np.load(io.BytesIO(content), allow_pickle=False)
    except Exception as error:  # the header is a Python literal, which can fail in many ways
        cause = f"The array is damaged: {error}."
        if "allow_pickle" in str(error):
            cause = "The array holds Python objects, which are never loaded. Save plain numbers."
        raise InputError(cause) from None


def instance_of_array(array: NDArray[Any], metric: str | None, scale: float | None) -> Instance:
    """The instance of an array of points, or of a square of distances."""
    if array.ndim == 3 and len(array) > 1:
        raise InputError(f"This is a batch of {len(array)} instances, for solve and solve_many.")
    array = array[0] if array.ndim == 3 and len(array) else array
    if is_metric(metric, "EXPLICIT") or (metric is None and _is_matrix(array)):
        return Instance.from_matrix(array, scale)
    return Instance.from_points(array, metric, scale)


def _is_matrix(array: NDArray[Any]) -> bool:
    if array.ndim != 2 or array.shape[0] != array.shape[1] or array.dtype.kind not in "iuf":
        return False
    if len(array) in (2, 3) and np.count_nonzero(array) == array.size - len(array):
        return not array.diagonal().any()
    return len(array) > 3
