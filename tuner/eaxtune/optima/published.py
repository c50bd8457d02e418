"""TSPLIB's published optima, which are tied to the content of their instances."""

from dataclasses import replace
from functools import cache
from pathlib import Path

from eax.problem.instance import Instance
from eax.problem.metrics import edge_lengths, to_user_units
from eaxtune.instances.member import Target
from eaxtune.optima.tables import read_optima

PUBLISHED = Path(__file__).with_name("tsplib_optima.csv")


def published_target(instance: Instance) -> Target | None:
    """The optimum, if the instance is one of TSPLIB's under any name."""
    return _by_hash().get(instance.hash)


def fixed_length(instance: Instance) -> int | float:
    """The length of the fixed edges. Ours include it, and the lengths that TSPLIB lists do not."""
    return to_user_units(instance, int(edge_lengths(instance, *instance.fixed_edges.T).sum()))


def with_fixed_length(listed: Target, instance: Instance) -> Target:
    """A length that was copied from TSPLIB's list gains the fixed edges. Any other stays."""
    published = published_target(instance) if len(instance.fixed_edges) else None
    if published and listed.length + fixed_length(instance) == published.length:
        source = f"{listed.source}, plus the fixed edges"
        return replace(listed, length=published.length, source=source)
    return listed


@cache
def _by_hash() -> dict[str, Target]:
    return {
        optimum.hash: Target(optimum.target.length, "published", f"TSPLIB, {optimum.name}")
        for optimum in read_optima(PUBLISHED)
    }
