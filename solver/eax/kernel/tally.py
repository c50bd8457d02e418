"""Changes to the edge frequencies, held back while other threads read the table."""

from typing import NamedTuple

from eax.kernel.entropy import Frequencies, count_edge
from eax.kernel.jit import inline
from eax.kernel.memory import Record, Span, integers, record, record_type
from eax.kernel.meter import FREQUENCY, TICKS, charge

_STATE = record_type("noted counted")


class Tally(NamedTuple):
    """Of the `state.noted` entries, the first `state.counted` are in the table."""

    state: Record
    entries: Span
    """Three numbers each: two cities, and the change in their edge's frequency."""


def new_tally(entries: int) -> Tally:
    """An empty tally with room for this many."""
    return Tally(record(_STATE), integers(3 * entries))


@inline
def note_edge(tally: Tally, a: int, b: int, change: int) -> None:
    """Add an entry."""
    at = 3 * tally.state.noted
    tally.entries[at], tally.entries[at + 1], tally.entries[at + 2] = a, b, change
    tally.state.noted += 1


@inline
def count_tally(tally: Tally, table: Frequencies, meter: Span, until: int) -> bool:
    """Move entries to the table until none is left (True) or the meter reads `until`."""
    state, entries = tally.state, tally.entries
    while state.counted < state.noted:
        if meter[TICKS] >= until:
            return False
        at = 3 * state.counted
        count_edge(table, entries[at], entries[at + 1], entries[at + 2])
        charge(meter, FREQUENCY, 1)
        state.counted += 1
    state.noted = state.counted = 0
    return True
