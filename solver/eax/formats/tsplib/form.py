"""The closed tour that stands for an instance in a TSPLIB file, and the way back from its tours.

TSPLIB has no open paths and no GEOM below a metre, and numbers the rows of a matrix from 1.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from eax.errors import InputError
from eax.problem.instance import Instance
from eax.problem.limits import MAX_MATRIX_CITIES, MAX_MATRIX_ENTRY
from eax.problem.metrics import edge_lengths


def in_tsplib_form(instance: Instance) -> Instance:
    """An instance with the same tours and lengths that a TSPLIB file can hold.

    A path gets one more city, the last, which is 0 from all others and fixed to the path's ends.
    """
    finer_geom = instance.metric == "GEOM" and instance.scale != 1
    if instance.matrix is None and instance.path is None and not finer_geom:
        return instance
    rows = _matrix_order(instance)
    size = instance.cities + (instance.path is not None)
    if size > MAX_MATRIX_CITIES:
        raise _too_large(instance, f"{size:,} cities are over {MAX_MATRIX_CITIES:,}")
    matrix = np.zeros((size, size), np.int32)
    for place, row in enumerate(rows):
        lengths = edge_lengths(instance, row, rows)
        if lengths.max() > MAX_MATRIX_ENTRY:
            raise _too_large(instance, f"an edge is longer than {MAX_MATRIX_ENTRY:,}")
        matrix[place, : len(rows)] = lengths
    places = np.argsort(rows)
    edges = places[instance.fixed_edges].tolist()
    first, last = instance.path or (None, None)
    edges += [] if first is None else [[size - 1, places[first]]]
    edges += [] if last is None else [[places[last], size - 1]]
    display = None if instance.display is None or instance.path else instance.display[rows]
    return replace(
        instance,
        cities=size,
        metric="EXPLICIT",
        labels=np.arange(1, size + 1),
        ids=None,
        points=None,
        matrix=matrix,
        display=display,
        path=None,
    ).with_fixed_edges(edges)


def path_from_tsplib_form(instance: Instance, numbers: NDArray[np.int64]) -> NDArray[np.int64]:
    """The rows of a path, from a tour of its `in_tsplib_form` whose cities count from 0."""
    assert instance.path is not None
    cut = int(numbers.argmax())
    rows = _matrix_order(instance)[np.roll(numbers, -cut)[1:]]
    backwards = instance.path.first == rows[-1] or instance.path.last == rows[0]
    return rows[::-1] if backwards and not instance.asymmetric else rows


def _matrix_order(instance: Instance) -> NDArray[np.int64]:
    """Where the labels are 1 to n in another order, a row's place is its label."""
    ranking = np.argsort(instance.labels)
    rows = np.arange(instance.cities)
    return ranking if np.array_equal(instance.labels[ranking], rows + 1) else rows


def _too_large(instance: Instance, cause: str) -> InputError:
    return InputError(f"TSPLIB can hold {instance.name} only as a matrix, but {cause}.")
