"""An asymmetric matrix as the directed kernels see it, with each place's candidates."""

from typing import NamedTuple

from eax.kernel.jit import inline
from eax.kernel.memory import Span


class Digraph(NamedTuple):
    """It is never written to, so runs can share it.

    A reduced length is an arc's length less the prices of its two ends. None is negative, and as
    every tour pays each price once, they rank tours as the lengths do.
    """

    places: int
    matrix: Span
    leaving: Span
    """Per place, the price of leaving it."""
    reaching: Span
    width: int
    """Candidates per place and direction."""
    outgoing: Span
    """Per place, the arcs that leave it with their reduced lengths, least first."""
    incoming: Span
    """The same for the arcs that reach it."""


@inline
def arc(graph: Digraph, start: int, end: int) -> int:
    """The length from one place to another."""
    return graph.matrix[start * graph.places + end]


@inline
def reduced(graph: Digraph, start: int, end: int) -> int:
    """The reduced length from one place to another."""
    return arc(graph, start, end) - graph.leaving[start] - graph.reaching[end]
