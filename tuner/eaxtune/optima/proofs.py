"""Proofs and lower bounds for targets. The functions run on workers, and return plain data."""

import time
from typing import Any

import eax
from eax.problem.instance import Instance

PROOF_CITIES, PROOF_SECONDS = 200, 1.5
"""Instances up to this size get a try at a proof, of so many nominal seconds."""
BOUND_CITIES = 2000
"""Listed optima are checked up to this size, where a bound takes a second or two."""


def try_proof(instance: Instance) -> dict[str, Any]:
    """The optimal `tour`, or None if it was not proved in time, and the CPU `seconds`."""
    began = time.process_time()
    try:
        result = eax.solve(instance, prove=True, cutoff=PROOF_SECONDS, clock="work")
        tour = result.tour.tolist() if result.proved else None
    except eax.NoTourError:  # the attempts that follow say so
        tour = None
    return {"tour": tour, "seconds": time.process_time() - began}


def lower_bound(instance: Instance) -> float:
    """No tour is shorter."""
    try:
        bound = eax.solve(instance, bound=True, cutoff=0, clock="work").bound
        return bound or 0
    except eax.NoTourError:
        return 0
