"""The matrix that a list of roads stands for."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from eax.problem.blame import EntryError
from eax.problem.instance import Instance, checked_scale, instance_of_whole
from eax.problem.limits import check_cities
from eax.problem.matrices import whole_roads
from eax.problem.names import is_numbering, naming_fields


def instance_of_roads(
    names: Sequence[Sequence[str]],
    pairs: NDArray[np.int32],
    lengths: NDArray[np.float64],
    one_way: NDArray[np.bool_] | None,
    scale: float | None,
) -> Instance:
    """Road `i` leads from `names[0][pairs[0, i]]` to `names[1][pairs[1, i]]`.

    Without `one_way`, roads go both ways unless some pair is listed in both directions. An
    `EntryError` has the road as its row.
    """
    ids = _joined(names, pairs)
    cities = len(ids)
    check_cities(cities, matrix=True)
    if (negative := lengths < 0).any():
        cause = f"A road cannot have the length {lengths[negative][0]:g}. For none write inf."
        raise EntryError(cause, int(negative.argmax()))
    roads = np.flatnonzero(pairs[0] != pairs[1])
    both_ways = _both_ways(ids, pairs[:, roads], roads) if one_way is None else ~one_way[roads]
    starts = np.concatenate([pairs[0, roads], pairs[1, roads[both_ways]]])
    ends = np.concatenate([pairs[1, roads], pairs[0, roads[both_ways]]])
    roads = np.concatenate([roads, roads[both_ways]])
    order = np.argsort(starts * cities + ends, kind="stable")
    starts, ends, roads = starts[order], ends[order], roads[order]
    values = np.nan_to_num(lengths[roads], nan=np.inf, posinf=np.inf)
    again = (np.diff(starts) == 0) & (np.diff(ends) == 0)
    if len(clash := np.flatnonzero(again & (values[1:] != values[:-1]))):
        at = clash[0]
        way = f"from {ids[starts[at]]!r:.40} to {ids[ends[at]]!r:.40}"
        cause = f"An earlier row gives the road {way} another length."
        raise EntryError(cause, int(roads[at : at + 2].max()))
    kept = np.flatnonzero(np.append(~again, True)[: len(roads)])
    whole = whole_roads(cities, starts[kept], ends[kept], values[kept], checked_scale(scale))
    return replace(instance_of_whole(whole), **naming_fields(ids, numbering=is_numbering(ids)))


def _joined(names: Sequence[Sequence[str]], pairs: NDArray[np.int32]) -> list[str]:
    """The cities at either end, which `pairs` then counts."""
    ids: dict[str, int] = {}
    folded: dict[str, str] = {}
    for side, cells in enumerate(names):
        places = []
        for number, cell in enumerate(cells):
            name = re.sub(r"^(\d+)\.0$", r"\1", cell)
            if not name or (other := folded.setdefault(name.casefold(), name)) != name:
                cause = "A road needs a city at both ends."
                if name:
                    cause = (
                        f"Is {name!r:.40} the same as {other!r:.40}? Spell them alike, or apart."
                    )
                raise EntryError(cause, int((pairs[side] == number).argmax()))
            places.append(ids.setdefault(name, len(ids)))
        pairs[side] = np.array(places)[pairs[side]]
    return list(ids)


def _both_ways(
    ids: Sequence[str], pairs: NDArray[np.int32], roads: NDArray[np.int64]
) -> NDArray[np.bool_]:
    """All or none. A list of every pair that has only a few of the ways back could mean either."""
    cities = len(ids)
    returning = np.isin(pairs[1] * cities + pairs[0], pairs[0] * cities + pairs[1])
    twice = int(returning.sum())
    if 0 < 2 * twice < len(roads) and 2 * len(roads) - twice >= cities * (cities - 1):
        last = len(roads) - 1 - int(returning[::-1].argmax())
        start, end = (f"{ids[city]!r:.40}" for city in pairs[:, last])
        raise EntryError(
            f"The road between {start} and {end} is listed in both directions, but most are listed "
            "once. List each road once if all go both ways, or add a column 'oneway' of yes or no.",
            int(roads[last]),
        )
    return np.full(len(roads), not twice)
