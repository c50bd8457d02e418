"""The small cuts of a sparse graph, by n - 1 flows (after Gusfield, 1990)."""

from typing import NamedTuple

from eax.kernel.jit import inline
from eax.kernel.memory import Span, borrow, keep_loops_plain, tail

_FULL = 1e-9


class Network(NamedTuple):
    """Edge e is the two arcs 2e and 2e + 1."""

    nodes: int
    first: Span
    arcs: Span
    """The arcs that leave node v are those from `first[v]` up to `first[v + 1]`."""
    head: Span
    capacity: Span
    room: Span
    """Per arc: where it leads, what it can carry, and what it can still carry."""
    group: Span
    """Per node, the first of those that no cut so far parts it from. It begins as 0."""
    reached_by: Span
    queue: Span
    sides: Span
    """Per node but the first, a row that flags its side of its cut, or nothing."""


@inline
def _augment(network: Network, source: int, sink: int, side: Span) -> float:
    """The flow sent along a shortest path. If it is 0, `side` flags all that can be reached."""
    queue, head, room = network.queue, network.head, network.room
    for node in range(network.nodes):
        side[node] = 0
    side[source], queue[0], done, size = 1, source, 0, 1
    while done < size and not side[sink]:
        node, done = queue[done], done + 1
        for slot in range(network.first[node], network.first[node + 1]):
            arc = network.arcs[slot]
            if room[arc] > _FULL and not side[head[arc]]:
                side[head[arc]], network.reached_by[head[arc]], queue[size] = 1, arc, head[arc]
                size += 1
    if not side[sink]:
        return 0.0
    flow, node = room[network.reached_by[sink]], sink
    while node != source:
        flow, node = min(flow, room[network.reached_by[node]]), head[network.reached_by[node] ^ 1]
    node = sink
    while node != source:
        arc = network.reached_by[node]
        room[arc] -= flow
        room[arc ^ 1] += flow
        node = head[arc ^ 1]
    return flow


def find_cuts(arrays: Network, enough: float) -> None:
    """Fill the `sides` with cuts that carry less than `enough`."""
    network = borrow(arrays)
    keep_loops_plain()
    group = network.group
    for source in range(1, network.nodes):
        for arc in range(network.first[network.nodes]):
            network.room[arc] = network.capacity[arc]
        sink, side = group[source], tail(network.sides, (source - 1) * network.nodes)
        for slot in range(network.first[source], network.first[source + 1]):
            near = network.head[network.arcs[slot]]  # any of the group will do, and is found sooner
            sink = near if near < source and group[near] == group[source] else sink
        total, flow = 0.0, 1.0
        while flow and total < enough:
            flow = _augment(network, source, sink, side)
            total += flow
        old = group[source]
        for node in range(network.nodes):
            if flow:
                side[node] = 0
            elif node >= source and side[node] and group[node] == old:
                group[node] = source
