"""Turning yesterday's tour into one that today's instance allows."""

import warnings

import numpy as np
from numpy.typing import ArrayLike

from eax.engine.construct.insertion import with_chains_inserted
from eax.errors import InputError, InputWarning
from eax.problem.constraints import Rows, chains_with_hub, listed, tour_from_ring
from eax.problem.instance import Instance


def completed_tour(instance: Instance, given: ArrayLike) -> Rows:
    """An allowed tour that follows the `given` rows, with a warning about any that were changed.

    Rows outside the instance are dropped. Missing rows, and chains of fixed edges that the tour
    breaks, are inserted where they add least. A tour that needs none of this keeps its length.
    """
    rows = _whole_rows(given, instance.cities)
    known = rows[(rows >= 0) & (rows < instance.cities)]
    _check_known(known, len(rows), instance)
    ring = known if instance.path is None else np.r_[_turned(known, instance), instance.cities]
    chains = chains_with_hub(
        instance.fixed_edges, instance.path, instance.cities, directed=instance.asymmetric
    )
    broken = _broken(chains, ring, instance)
    loose = [row for chain in broken for row in chain]
    missing = np.setdiff1d(np.arange(instance.cities), known)
    waiting = broken + np.setdiff1d(missing, loose)[:, None].tolist()
    ring = with_chains_inserted(instance, ring[~np.isin(ring, loose)], waiting, chains)
    _note(instance, len(rows) - len(known), missing, np.intersect1d(known, loose).astype(np.int64))
    return tour_from_ring(ring, instance.path, directed=instance.asymmetric)


def _whole_rows(given: ArrayLike, cities: int) -> Rows:
    try:
        rows = np.asarray(given)
        is_list = rows.ndim == 1 and rows.dtype.kind in "iuf" and (np.rint(rows) == rows).all()
    except ValueError:
        is_list = False
    if not is_list:
        raise InputError(f"A start tour is a list of 0-based row numbers, not {given!r:.60}.")
    if len(rows) > 1 and 0 <= rows[0] == rows[-1]:
        rows = rows[:-1]
    if np.array_equal(np.sort(rows), np.arange(1, cities + 1)):
        raise InputError(
            f"The start tour counts from 1 to {cities}, but rows count from 0. Subtract 1."
        )
    return rows.astype(np.float64).clip(-1, cities).astype(np.int64)


def _check_known(known: Rows, given: int, instance: Instance) -> None:
    if not len(known):
        raise InputError(f"The start tour has none of the cities of {instance.name}.")
    if 2 * len(known) < given:
        raise InputError(
            f"Only {len(known)} of the start tour's {given} cities are in {instance.name}, "
            "so it seems to be a tour of another instance."
        )
    visits = np.bincount(known)
    if visits.max() > 1:
        row = visits.argmax()
        raise InputError(
            f"The start tour visits city {instance.city_id(int(row))} (row {row}) more than once."
        )


def _turned(rows: Rows, instance: Instance) -> Rows:
    """The same round of cities, beginning or ending as the path must."""
    assert instance.path is not None
    first, last = instance.path
    if not instance.asymmetric and (rows[-1] == first or rows[0] == last):
        rows = rows[::-1]
    for end, shift in ((first, 0), (last, -1)):
        if end is not None and end in rows:
            return np.roll(rows, shift - int((rows == end).argmax()))
    return rows


def _broken(chains: list[list[int]], ring: Rows, instance: Instance) -> list[list[int]]:
    """The chains that the ring does not run along."""
    following = np.full(instance.cities + 1, -1)
    following[ring] = np.roll(ring, -1)

    def runs_along(chain: list[int]) -> bool:
        return following[chain[:-1]].tolist() == chain[1:]

    return [
        chain
        for chain in chains
        if not runs_along(chain) and (instance.asymmetric or not runs_along(chain[::-1]))
    ]


def _note(instance: Instance, gone: int, missing: Rows, moved: Rows) -> None:
    changes = []
    if gone:
        changes.append(f"dropped {_count(gone)} that {instance.name} does not have")
    if len(missing):
        changes.append(f"added {_count(len(missing))} ({_named(instance, missing)})")
    if len(moved):
        names = _named(instance, moved)
        changes.append(f"moved {_count(len(moved))} ({names}) to hold the fixed edges and ends")
    if changes:
        message = f"The start tour was completed: {'; '.join(changes)}."
        warnings.warn(message, InputWarning, stacklevel=4)


def _named(instance: Instance, rows: Rows) -> str:
    return listed([instance.city_id(row) for row in rows.tolist()])


def _count(cities: int) -> str:
    return "1 city" if cities == 1 else f"{cities} cities"
