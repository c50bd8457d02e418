"""What a tour must hold: fixed edges, and the ends of an open path.

Cities are rows here. `names` gives the number by which a message calls each row.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from eax.errors import InputError

Rows = NDArray[np.int64]

_MOST_NAMED = 8


class PathEnds(NamedTuple):
    """The rows at which an open path begins and ends; None leaves an end free."""

    first: int | None = None
    last: int | None = None


def no_edges() -> Rows:
    """An empty list of edges."""
    return np.empty((0, 2), np.int64)


def rows_named(cities: ArrayLike, names: Rows, what: str) -> Rows:
    """The rows of the cities that the user called by their `names`, in the same shape."""
    given = np.asarray(cities)
    if given.dtype.kind not in "iuf":
        raise InputError(f"{what} must be given by the numbers of cities, not {cities!r:.60}.")
    ranking = np.argsort(names)
    rows = ranking[np.minimum(np.searchsorted(names, given, sorter=ranking), len(names) - 1)]
    unknown = given[names[rows] != given]
    if unknown.size:
        raise InputError(
            f"{what}: there is no city {unknown[0]:.15g}. "
            f"The cities are numbered from {names.min()} to {names.max()}."
        )
    return rows


def distinct_edges(edges: ArrayLike, names: Rows, *, directed: bool) -> Rows:
    """Pairs of `names` as pairs of rows, each edge once and in a standard order."""
    try:
        pairs = np.asarray(list(edges) if isinstance(edges, set | frozenset | Iterator) else edges)
    except ValueError:
        raise InputError("Fixed edges must be pairs of cities, such as [(0, 5), (2, 3)].") from None
    if pairs.size == 0:
        return no_edges()
    if pairs.ndim != 2 or pairs.shape[1] != 2:
        raise InputError("Fixed edges must be pairs of cities, such as [(0, 5), (2, 3)].")
    rows = rows_named(pairs, names, "Fixed edges")
    return np.unique(rows if directed else np.sort(rows, axis=1), axis=0)


def chains_of(edges: Rows, *, directed: bool) -> list[list[int]]:
    """The paths and rings that edges form, with at most two at a city, as lists of cities.

    A ring has its first city once more at its end. Directed edges are followed forward.
    """
    onward: dict[int, list[int]] = {}
    for start, end in edges.tolist():
        onward.setdefault(start, []).append(end)
        onward.setdefault(end, []).extend(() if directed else (start,))
    cities, counts = np.unique(edges, return_counts=True)
    chains = []
    for start in cities[np.argsort(counts, kind="stable")].tolist():  # ends before rings
        chain = [start]
        while onward[chain[-1]]:
            chain.append(onward[chain[-1]].pop())
            if not directed:
                onward[chain[-1]].remove(chain[-2])
        if len(chain) > 1:
            chains.append(chain)
    return chains


def chains_with_hub(
    edges: Rows, path: PathEnds | None, cities: int, *, directed: bool
) -> list[list[int]]:
    """The chains of a feasible problem, once a path is closed through the row `cities`, its hub.

    A fixed end is a fixed edge to the hub. A ring through all rows is cut open.
    """
    if path is None and not len(edges):
        return []
    first, last = path or PathEnds()
    to_hub = [edge for edge in ((cities, first), (last, cities)) if None not in edge]
    chains = chains_of(np.r_[edges, np.array(to_hub, np.int64).reshape(-1, 2)], directed=directed)
    return [chain[:-1] if chain[0] == chain[-1] else chain for chain in chains]


def tour_from_ring(ring: Rows, path: PathEnds | None, *, directed: bool) -> Rows:
    """A closed tour from row 0 on, or the path that is left without the hub, first city first."""
    cut = ring.argmin() if path is None else ring.argmax()
    rows = np.concatenate([ring[cut + (path is not None) :], ring[:cut]])
    if path is None:
        return rows
    if path.first is not None:
        backward = rows[0] != path.first
    elif path.last is not None:
        backward = rows[-1] != path.last
    else:
        backward = not directed and rows[0] > rows[-1]
    return rows[::-1].copy() if backward else rows


def check_feasible(edges: Rows, path: PathEnds | None, names: Rows, *, directed: bool) -> None:
    """Refuse fixed edges and ends that no tour can hold."""
    _check_degrees(edges, names, directed=directed)
    chains = chains_of(edges, directed=directed)
    for chain in chains:
        if chain[0] == chain[-1] and (path is not None or len(chain) <= len(names)):
            fault = "a path has no ring" if path is not None else "it leaves other cities out"
            raise InputError(
                f"The fixed edges close a ring of the cities {listed(names[chain[:-1]])}, "
                f"but {fault}."
            )
    if path is not None:
        _check_ends(chains, path, names, directed=directed)


def check_held(
    tour: Rows, edges: Rows, path: PathEnds | None, names: Rows, *, directed: bool
) -> None:
    """Refuse an order of all rows that lacks a fixed edge or has other ends."""
    if path is not None:
        for verb, wanted, found in (("begin", path.first, tour[0]), ("end", path.last, tour[-1])):
            if wanted is not None and wanted != found:
                raise InputError(
                    f"The path must {verb} at city {names[wanted]}, not at {names[found]}."
                )
    if len(edges):
        following = np.empty_like(tour)
        following[tour] = np.r_[tour[1:], tour[0] if path is None else -1]
        held = following[edges[:, 0]] == edges[:, 1]
        if not directed:
            held |= following[edges[:, 1]] == edges[:, 0]
        if not held.all():
            start, end = names[edges[held.argmin()]]
            raise InputError(f"The tour lacks the fixed edge from city {start} to city {end}.")


def _check_degrees(edges: Rows, names: Rows, *, directed: bool) -> None:
    loops = edges[edges[:, 0] == edges[:, 1], 0]
    if len(loops):
        raise InputError(f"A fixed edge joins city {names[loops[0]]} to itself.")
    if directed:
        rules = [(edges, 1, "to"), (edges[:, ::-1], 1, "from")]
    else:
        rules = [(np.r_[edges, edges[:, ::-1]], 2, "to")]
    for arcs, most, direction in rules:
        counts = np.bincount(arcs[:, 0], minlength=1)
        if counts.max() > most:
            city = counts.argmax()
            others = listed(names[np.sort(arcs[arcs[:, 0] == city, 1])])
            raise InputError(
                f"City {names[city]} has fixed edges {direction} the cities {others}, "
                f"but a tour can hold only {most} of them."
            )


def _check_ends(chains: list[list[int]], path: PathEnds, names: Rows, *, directed: bool) -> None:
    first, last = path
    if first is not None and first == last and len(names) > 1:
        raise InputError(
            f"A path cannot both begin and end at city {names[first]}. "
            "A closed tour returns to where it began."
        )
    for chain in chains:
        barred = {
            "begin": (first, chain[1:] if directed else chain[1:-1]),
            "end": (last, chain[:-1] if directed else chain[1:-1]),
        }
        for verb, (city, inner) in barred.items():
            if city is not None and city in inner:
                raise InputError(
                    f"The path cannot {verb} at city {names[city]}, since fixed edges lead "
                    f"along the cities {listed(names[chain])}."
                )
        if {first, last} == {chain[0], chain[-1]} and len(chain) < len(names):
            raise InputError(
                f"The fixed edges join the ends of the path along the cities "
                f"{listed(names[chain])}, which leaves other cities out."
            )


def listed(cities: Rows | list[str]) -> str:
    """Some numbers or ids of cities, for a message."""
    words = [str(city) for city in cities[:_MOST_NAMED]]
    if len(cities) > _MOST_NAMED:
        words[-1:] = ["...", str(cities[-1])]
    return ", ".join(words)
