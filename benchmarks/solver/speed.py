"""CPU time to the optimum at vanilla settings: ours against the C++ program GA-EAX-restart.

    python benchmarks/solver/speed.py PEER DATA

PEER is that program's binary. DATA holds tsplib/ and the groups KIND-CITIES, with their optima.
Each of the peer's runs is followed at once by ours. A miss counts as the cutoff.
"""

import math
from pathlib import Path

import pandas as pd
from common import groups, mean_interval, measure, parser_for, print_table, tsplib
from peer_process import run_to_target

import eax

TSPLIB = "rd400 pcb442 d493 att532 rat575 u724 rat783 pr1002 vm1084 pcb1173 pr2392"
INSTANCES = {500: 4, 1000: 2, 2000: 1}


def time_both(instance: eax.Instance, peer: str, target: int, cutoff: int, seed: int) -> dict:
    """One run of each solver."""
    theirs = run_to_target(peer, instance, target, cutoff, seed)
    ours = eax.solve(instance, "vanilla", seed=seed, target=target, cutoff=cutoff)
    return {f"peer_{key}": value for key, value in theirs.items()} | {
        "seconds": ours.seconds,
        "solved": ours.reached,
        "attempts": ours.restarts + 1,
    }


def _row(name: str, runs: pd.DataFrame) -> list[object]:
    """Per instance, the ratio of the mean times; their geometric mean; an interval over seeds."""

    def log_ratio(some: pd.DataFrame) -> float:
        means = some.groupby("instance")[["peer_seconds", "seconds"]].mean()
        return (means.peer_seconds / means.seconds).map(math.log).mean()

    seeds, whole = runs.seed.unique(), log_ratio(runs)
    jackknife = [
        len(seeds) * whole - (len(seeds) - 1) * log_ratio(runs[runs.seed != seed]) for seed in seeds
    ]
    mean, low, high = mean_interval(jackknife)
    return [
        name,
        runs.instance.nunique(),
        f"{runs.peer_seconds.mean():.2f}",
        f"{runs.seconds.mean():.2f}",
        f"{math.exp(whole):.2f} ({math.exp(whole + low - mean):.2f} to "
        f"{math.exp(whole + high - mean):.2f})",
        f"{(~runs.peer_solved).sum()} / {(~runs.solved).sum()}",
        f"{runs.peer_solved.sum() / runs.peer_attempts.sum():.0%} / "
        f"{runs.solved.sum() / runs.attempts.sum():.0%}",
    ]


def main() -> None:
    parser = parser_for("speed", __doc__)
    parser.add_argument("peer", type=Path)
    parser.add_argument("data", type=Path)
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--cutoff", type=int, default=60)
    parser.add_argument("--max-cities", type=int, default=2400)
    arguments = parser.parse_args()

    members = tsplib(arguments.data, TSPLIB.split()) + groups(arguments.data, INSTANCES)
    peer, cutoff = str(arguments.peer.absolute()), arguments.cutoff
    cases = {
        f"{member.hash} {cutoff} {seed}": (member, seed)
        for seed in range(1, arguments.seeds + 1)
        for member in members
        if member.instance.cities <= arguments.max_cities
    }
    calls = {
        key: (member.instance, peer, int(member.target.length), cutoff, seed)
        for key, (member, seed) in cases.items()
    }
    results = measure(arguments, time_both, calls)
    runs = pd.DataFrame(
        {"group": member.label, "instance": member.hash, "seed": seed, **results[key]}
        for key, (member, seed) in cases.items()
    )
    rows = [_row(name, some) for name, some in runs.groupby("group", sort=False)]
    header = ["Group", "Instances", "Peer, s", "Ours, s", "Speed-up (95% interval)"]
    header += ["Misses, peer / ours", "Attempts that succeed, peer / ours"]
    print_table(header, [*rows, _row("All", runs)])


if __name__ == "__main__":
    main()
