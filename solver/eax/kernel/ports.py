"""A tour as pairs of ports, in which any path is reversed in O(sqrt n) vector steps.

City c has the ports 2c and 2c + 1, and an edge joins two ports. Along the tour the ports have the
places 0 to 2n - 1: a city is entered at an even place and left at the next. Places follow from
cells, which are the places of some earlier time. Cells are cut into segments that have moved as a
whole since. A reversal cuts two segments and mirrors the anchors of those between. When the
segments run out, the places become the cells again.
"""

import math
from typing import NamedTuple

import numpy as np

from eax.kernel.jit import inline, kernel
from eax.kernel.memory import Record, Span, integers, keep_loops_plain, record, record_type
from eax.kernel.meter import EXCHANGE, EXCHANGE_SHIFT, PORT_CITY, charge

_STATE = record_type("segments")
_SHIFTS_PER_LABEL = 4


class Ports(NamedTuple):
    """`mate` and `cell` are per port, `segment` per city, and the last four per segment."""

    cities: int
    segment_bits: int
    capacity: int
    state: Record
    mate: Span
    """The port at the other end of the edge."""
    cell: Span
    city_at: Span
    """Per pair of cells, its city."""
    segment: Span
    low: Span
    high: Span
    """The first pair of cells, and the one after the last."""
    middle: Span
    anchor: Span
    """The cell `middle` has the place `anchor`, or its complement if the segment is reversed."""


def new_ports(order: Span) -> Ports:
    """The tour that visits the cities in this order, with no segments until `cut_afresh`."""
    cities, bits = len(order), len(order).bit_length() // 2
    capacity = (cities >> bits) + 2 * math.isqrt(cities) + 4
    mate, cell = integers(2 * cities), integers(2 * cities)
    mate[2 * order], mate[2 * order + 1] = 2 * np.roll(order, 1) + 1, 2 * np.roll(order, -1)
    cell[2 * order] = np.arange(0, 2 * cities, 2)
    per_segment = [integers(capacity) for _ in range(4)]
    per_city = integers(cities), integers(cities)
    return Ports(cities, bits, capacity, record(_STATE), mate, cell, *per_city, *per_segment)


def order_of(tour: Ports) -> Span:
    """The cities in the order of their places, in O(n)."""
    places = (tour.anchor - tour.middle)[tour.segment] + tour.cell[::2]
    order = integers(tour.cities)
    order[(places ^ (places >> 31)) >> 1] = np.arange(tour.cities)
    return order


@inline
def place(tour: Ports, port: int) -> int:
    """Where a port lies along the tour."""
    segment = tour.segment[port >> 1]
    signed = tour.anchor[segment] + tour.cell[port] - tour.middle[segment]
    return signed ^ (signed >> 63)


@kernel
def cut_afresh(tour: Ports, meter: Span) -> None:
    """Make the places the cells, in segments of equal size."""
    keep_loops_plain()
    for city in range(tour.cities):
        cell = place(tour, 2 * city)
        tour.cell[2 * city], tour.cell[2 * city + 1] = cell, cell ^ 1
        tour.city_at[cell >> 1], tour.segment[city] = city, cell >> (tour.segment_bits + 1)
    segments, size = 0, 1 << tour.segment_bits
    for low in range(0, tour.cities, size):
        high = min(low + size, tour.cities)
        tour.low[segments], tour.high[segments] = low, high
        tour.anchor[segments] = tour.middle[segments] = (low + high) & ~1
        segments += 1
    tour.state.segments = segments
    charge(meter, PORT_CITY, tour.cities)


@inline
def _cut_at(tour: Ports, port: int) -> int:
    """End a segment at this port. Returns the size of the new one, the side without the middle."""
    old, new, at = tour.segment[port >> 1], tour.state.segments, (tour.cell[port] + 1) >> 1
    low, high = tour.low[old], tour.high[old]
    if not low < at < high:
        return 0
    if 2 * at <= tour.middle[old]:
        tour.low[old] = high = at
    else:
        tour.high[old] = low = at
    tour.low[new], tour.high[new], tour.middle[new] = low, high, (low + high) & ~1
    tour.anchor[new] = tour.anchor[old] + tour.middle[new] - tour.middle[old]
    for pair in range(low, high):
        tour.segment[tour.city_at[pair]] = new
    tour.state.segments = new + 1
    return high - low


@kernel
def _mirror(anchor: Span, segments: int, low: int, high: int) -> None:
    """Reverse the places `low` up to `high`. In 32 bits, twice as many fit a vector."""
    total = np.int32(low + high)
    for segment in range(segments):
        signed = np.int32(anchor[segment])
        sign = np.int32(signed >> 31)
        inside = np.uint32((signed ^ sign) - low) < np.uint32(high - low)
        anchor[segment] = signed - (((total ^ sign) - sign) if inside else 0)


@inline
def exchange(tour: Ports, meter: Span, a: int, b: int) -> None:
    """Join two ports that face the same way, and their former mates to each other."""
    if tour.state.segments + 2 > tour.capacity:
        cut_afresh(tour, meter)
    labelled = _cut_at(tour, a) + _cut_at(tour, b)
    one, other = (place(tour, a) + 1) & ~1, (place(tour, b) + 1) & ~1
    _mirror(tour.anchor, tour.state.segments, min(one, other), max(one, other))
    mate = tour.mate
    c, d = mate[a], mate[b]
    mate[a], mate[b], mate[c], mate[d] = b, a, d, c
    charge(meter, EXCHANGE, 1)
    charge(meter, EXCHANGE_SHIFT, tour.state.segments + _SHIFTS_PER_LABEL * labelled)
