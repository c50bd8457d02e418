"""Held-out PAR10 of `auto` against the C++ program GA-EAX-restart at its defaults.

    python -m benchmarks.auto.peer PEER SCENARIO

PEER is that program's binary. Each of its runs is followed at once by ours. Prints a CSV table
with each run, for `benchmarks.auto.tables`.
"""

import sys
from pathlib import Path

import pandas as pd

import eax
import eaxtune
from benchmarks.auto.tables import COLUMNS
from benchmarks.solver.common import measure, parser_for
from benchmarks.solver.peer_process import run_to_target


def time_both(instance: eax.Instance, peer: str, target: int, cutoff: int, seed: int) -> dict:
    """Each solver's time, and whether it reached the target within the cutoff."""
    theirs = run_to_target(peer, instance, target, cutoff, seed)
    ours = eax.solve(instance, "auto", seed=seed, target=target, cutoff=cutoff)
    runs = {"peer": (theirs["seconds"], theirs["solved"]), "auto": (ours.seconds, ours.reached)}
    return {name: (time, solved and time <= cutoff) for name, (time, solved) in runs.items()}


def main() -> None:
    parser = parser_for("auto-peer", __doc__)
    parser.add_argument("peer", type=Path)
    parser.add_argument("scenario")
    parser.add_argument("--seeds", type=int, default=1)
    arguments = parser.parse_args()

    scenario, peer = eaxtune.Scenario(arguments.scenario), str(arguments.peer.absolute())
    cutoff, auto = int(scenario.cutoff), eax.Config.load("auto")
    cases = {
        f"{member.hash} {member.target.length} {auto.id} {seed}": (member, seed)
        for seed in range(1, arguments.seeds + 1)
        for member in scenario.test
    }
    calls = {
        key: (member.instance, peer, int(member.target.length), cutoff, seed)
        for key, (member, seed) in cases.items()
    }
    results = measure(arguments, time_both, calls)
    rows = [
        (name, member.name, member.label, member.instance.cities, seed, cutoff, time, solved)
        for key, (member, seed) in cases.items()
        for name, (time, solved) in results[key].items()
    ]
    pd.DataFrame(rows, columns=COLUMNS).round(4).to_csv(sys.stdout, index=False)


if __name__ == "__main__":
    main()
