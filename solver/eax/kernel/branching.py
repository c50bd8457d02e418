"""Branch and bound on the assignment problem, best bound first (Carpaneto and Toth, 1980).

A node is an assignment under constraints. It branches on the subtour with the fewest free arcs: its
kth child bans the kth of them and keeps those before it, so no tour lies under two children. One
augmenting path solves a child, and each node is patched into a tour. Lengths are reduced.
"""

from typing import NamedTuple

import numpy as np

from eax.kernel.assignment import FREE, Assignment, augment, new_assignment
from eax.kernel.digraph import Digraph, arc, reduced
from eax.kernel.jit import inline, kernel
from eax.kernel.memory import Record, Span, borrow, integers, record, record_type
from eax.kernel.meter import DIRECTED_PLACE, TICKS, charge
from eax.kernel.patching import UNLIMITED, Patching, add_subtour, new_patching, patch, undo

_STATE = record_type("nodes open length bound subtours next_arc most_nodes most_subtours ended")
_OPEN_PER_NODE = 16


class Tree(NamedTuple):
    """The nodes that have branched, and their children that are still open."""

    graph: Digraph
    state: Record
    """The best tour's `length`, and the `bound` that no tour is below. `next_arc` is the place
    whose arc the last node bans next, or `FREE` if it has made all its children."""
    assignment: Assignment
    patching: Patching
    successors: Span
    """Per node, its assignment."""
    prices: Span
    links: Span
    """Three numbers per node: its parent, the place whose arc it bans, and where its branching
    subtour begins."""
    open_bounds: Span
    open_links: Span
    """Two numbers per open child: its parent, and the place whose arc it bans."""
    seen: Span
    order: Span
    """The best tour."""
    meter: Span


def new_tree(graph: Digraph, most_nodes: int, most_subtours: int, meter: Span) -> Tree:
    """A tree whose `assignment` must be completed before it grows."""
    state, places = record(_STATE), graph.places
    state.most_nodes, state.most_subtours, state.next_arc = most_nodes, most_subtours, FREE
    state.length = UNLIMITED
    most_open = _OPEN_PER_NODE * most_nodes + places
    return Tree(
        graph=graph,
        state=state,
        assignment=new_assignment(graph.matrix, graph.reaching, most_nodes + 1),
        patching=new_patching(places),
        successors=integers(most_nodes * places),
        prices=np.zeros(most_nodes * places, np.int64),
        links=integers(3 * most_nodes),
        open_bounds=np.zeros(most_open, np.int64),
        open_links=integers(2 * most_open),
        seen=integers(places),
        order=integers(places),
        meter=meter,
    )


@kernel
def _solve_child(tree: Tree, parent: int, banned: int, limit: int) -> int:
    """Make the assignment that of a child. Returns what it costs more, or `UNLIMITED` at `limit`.

    The constraints are read from the path to the root, in O(n) and the length of its subtours.
    """
    assignment, places = tree.assignment, tree.graph.places
    cover, node, place, bans = assignment.cover, parent, banned, 0
    for each in range(places):
        after = tree.successors[parent * places + each]
        cover.successor[each], cover.predecessor[after] = after, each
        assignment.price[each] = tree.prices[parent * places + each]
        assignment.closed[each], assignment.first_ban[each] = 0, -1
    while node >= 0:
        kept = tree.links[3 * node + 2]
        while kept != place:
            kept = tree.successors[node * places + kept]
            assignment.closed[kept] = 1
        assignment.bans[bans] = tree.successors[node * places + place]
        assignment.bans[bans + 1], assignment.first_ban[place] = assignment.first_ban[place], bans
        node, place, bans = tree.links[3 * node], tree.links[3 * node + 1], bans + 2
    charge(tree.meter, DIRECTED_PLACE, places + 4 * bans)
    end = cover.successor[banned]
    if assignment.closed[end]:
        return UNLIMITED
    cover.successor[banned] = cover.predecessor[end] = FREE
    floor = arc(tree.graph, banned, end) - assignment.price[end]
    return augment(assignment, banned, floor, limit, tree.meter)


@kernel
def _find_subtours(tree: Tree) -> int:
    """Note the subtours for patching, and return a place of that with the fewest free arcs."""
    places, successor, fewest, chosen = (
        tree.graph.places,
        tree.assignment.cover.successor,
        1 << 30,
        0,
    )
    for place in range(places):
        tree.seen[place] = 0
    for start in range(places):
        place, size, free = start, 0, 0
        while not tree.seen[place]:
            tree.seen[place], size, free = 1, size + 1, free + 1 - tree.assignment.closed[place]
            place = successor[place]
        if size:
            add_subtour(tree.patching, start, size)
            if free < fewest:
                fewest, chosen = free, start
    charge(tree.meter, DIRECTED_PLACE, 2 * places)
    return chosen


@kernel
def _add_node(tree: Tree, parent: int, banned: int) -> None:
    """Keep the assignment as a node whose children come next, and patch it."""
    state, assignment, places, node = (
        tree.state,
        tree.assignment,
        tree.graph.places,
        tree.state.nodes,
    )
    for place in range(places):
        tree.successors[node * places + place] = assignment.cover.successor[place]
        tree.prices[node * places + place] = assignment.price[place]
        assignment.cover.step[place] = reduced(tree.graph, place, assignment.cover.successor[place])
    state.next_arc, state.nodes = _find_subtours(tree), node + 1
    tree.links[3 * node], tree.links[3 * node + 1] = parent, banned
    tree.links[3 * node + 2], state.subtours = state.next_arc, tree.patching.state.subtours
    limit = state.length - state.bound if node else UNLIMITED
    cost, place = patch(tree.patching, assignment.cover, tree.graph, limit, tree.meter), 0
    if cost < state.length - state.bound:
        state.length = state.bound + cost
        for index in range(places):
            tree.order[index], place = place, assignment.cover.successor[place]
    undo(tree.patching, assignment.cover)


@inline
def _open_next_child(tree: Tree) -> None:
    state, node, place = tree.state, tree.state.nodes - 1, tree.state.next_arc
    more = _solve_child(tree, node, place, state.length - state.bound)
    if more < UNLIMITED:
        tree.open_bounds[state.open] = state.bound + more
        tree.open_links[2 * state.open], tree.open_links[2 * state.open + 1] = node, place
        state.open += 1
    after = tree.successors[node * tree.graph.places + place]
    state.next_arc = FREE if after == tree.links[3 * node + 2] else after


@inline
def _branch_on_best(tree: Tree) -> None:
    """Of equal bounds the latest wins, so that the search dives where many lengths tie."""
    state, best, least = tree.state, 0, tree.state.length
    for index in range(state.open):
        if tree.open_bounds[index] <= least:
            best, least = index, tree.open_bounds[index]
    charge(tree.meter, DIRECTED_PLACE, state.open // 2)
    state.bound = least
    is_full = state.nodes == state.most_nodes or state.open > _OPEN_PER_NODE * state.most_nodes
    state.ended = is_full or least == state.length
    if not state.ended:
        parent, banned = tree.open_links[2 * best], tree.open_links[2 * best + 1]
        state.open -= 1
        tree.open_bounds[best] = tree.open_bounds[state.open]
        tree.open_links[2 * best] = tree.open_links[2 * state.open]
        tree.open_links[2 * best + 1] = tree.open_links[2 * state.open + 1]
        _solve_child(tree, parent, banned, UNLIMITED)
        _add_node(tree, parent, banned)


def grow(arrays: Tree, until: int) -> None:
    """Go on until the meter shows `until`, a shorter tour is found, or the search ends.

    It ends with a proof if `bound` has reached `length`.
    """
    tree = borrow(arrays)
    state, known = tree.state, tree.state.length
    if state.nodes == 0:
        for place in range(tree.graph.places):
            state.bound += reduced(tree.graph, place, tree.assignment.cover.successor[place])
        _add_node(tree, -1, -1)
        state.ended = state.subtours > state.most_subtours
    while not state.ended and state.length == known and tree.meter[TICKS] < until:
        if state.next_arc != FREE and state.bound < state.length:
            _open_next_child(tree)
        else:
            _branch_on_best(tree)
