"""Bounds and proofs on the instances of TSPLIB in a folder, against their listed optima.

    python benchmarks/solver/bounds.py DATA/tsplib [--prove-to CITIES] [--cutoff SECONDS]

A bound's time is the CPU time of a whole call that stops at its first tour.
"""

import time
from dataclasses import replace
from pathlib import Path

import numpy as np
from common import parser_for, print_table

import eax
from eaxtune.instances.group import load_group
from eaxtune.optima.lookup import with_targets


def main() -> None:
    parser = parser_for("bounds", __doc__)
    parser.add_argument("data", type=Path, nargs="+")
    parser.add_argument("--bound-to", type=int, default=2000)
    parser.add_argument("--prove-to", type=int, default=500)
    parser.add_argument("--cutoff", type=float, default=60)
    arguments = parser.parse_args()
    members = with_targets(load_group(arguments.data))
    eax.warmup()
    rows, gaps = [], []
    for member in sorted(members, key=lambda each: each.instance.cities):
        instance, optimum = member.instance, member.target.length
        if instance.cities > arguments.bound_to or len(instance.fixed_edges):
            continue
        began = time.process_time()
        bound = eax.solve(replace(instance), bound=True, cutoff=0).bound
        seconds, proof = time.process_time() - began, ""
        if instance.cities <= arguments.prove_to:
            result = eax.solve(instance, prove=True, cutoff=arguments.cutoff)
            assert bound <= result.bound <= optimum <= result.length, member.name
            proof = f"{result.seconds:.2f}" if result.proved else f"no: gap {result.gap:.3%}"
        assert bound <= optimum, member.name
        gaps.append(optimum / bound - 1)
        rows.append([member.name, instance.cities, f"{gaps[-1]:.2%}", f"{seconds:.2f}", proof])
    print_table(["", "Cities", "Optimum over bound", "Bound, s", "Proof, s"], rows)
    print(f"The optimum is {np.mean(gaps):.2%} above the bound in the mean over {len(gaps)}.")


if __name__ == "__main__":
    main()
