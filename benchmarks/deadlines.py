"""Tours of large instances at a deadline, beside a release, linkern and LKH.

    python -m benchmarks.deadlines DATA OTHER_PYTHON LINKERN LKH

DATA holds tsplib, national, vlsi and art, each with its optima.csv. All get the same CPU time, and
take turns on each instance. A peer may finish its first tour even if that is late. LKH meets only
the instances and the deadline for which it has a tour in time. Each row is printed, then a table.
"""

import argparse
from collections import defaultdict
from functools import partial
from pathlib import Path

import numpy as np

import eax
from benchmarks.release import Served, in_turn
from benchmarks.solver.common import print_table, ratio_of_means
from eaxtune.instances.group import load_group
from eaxtune.optima.lookup import with_targets
from eaxtune.solvers.outside.command import Command
from eaxtune.solvers.outside.program import Program
from eaxtune.solvers.solver import RunLimits

INSTANCES = (
    "rl5915 bnd7168 ja9847 usa13509 xrb14233 fma21553 sw24978 icx28698 bby34656 bna56769 pla85900 "
    "mona-lisa100K"
)
SEEDS = {1: 3, 10: 1}
"""For each deadline."""
LKH_UP_TO = 25_000
_ENDLESS = 10**9
_LINKERN = [
    "-Q",
    "-s",
    "{seed}",
    "-t",
    "{cutoff}",
    "-R",
    str(_ENDLESS),
    "-o",
    "{tour}",
    "{instance}",
]
_LKH_SETTINGS = (
    "PROBLEM_FILE = {instance}\nOUTPUT_TOUR_FILE = {tour}\nSEED = {seed}\nRUNS = 1\n"
    f"CANDIDATE_SET_TYPE = POPMUSIC\nINITIAL_PERIOD = 100\nMAX_TRIALS = {_ENDLESS}\n"
)
"""POPMUSIC candidates and a short ascent, as in Helsgaun's report of 2018."""


def by_peer(program: Program, instance: eax.Instance, cutoff: float, seed: int) -> list[float]:
    """Its seconds, and the length of its tour as we measure it."""
    run = Command(program)(instance, {}, seed, RunLimits(target=None, cutoff=cutoff, clock="cpu"))
    return [run.seconds, run.length]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("data", "other", "linkern", "lkh"):
        parser.add_argument(name, type=lambda text: Path(text).absolute())
    given = parser.parse_args()
    served = {"eaxtune": Served(), "the release": Served(str(given.other))}
    linkern = Program(command=[str(given.linkern), *_LINKERN], grace=_ENDLESS)
    lkh = Program(command=[str(given.lkh), "{settings}"], settings=_LKH_SETTINGS, grace=_ENDLESS)
    pairs = defaultdict(list)
    for turn, name in enumerate(INSTANCES.split()):
        [member] = with_targets(load_group([*given.data.glob(f"*/{name}.tsp")]))
        for cutoff, seeds in SEEDS.items():
            calls = {key: partial(side, member.path) for key, side in served.items()}
            calls["linkern"] = partial(by_peer, linkern, member.instance)
            if cutoff == max(SEEDS) and member.instance.cities <= LKH_UP_TO:
                calls["LKH"] = partial(by_peer, lkh, member.instance)
            runs = [
                in_turn([partial(f, cutoff=cutoff, seed=seed) for f in calls.values()], turn + seed)
                for seed in range(1, seeds + 1)
            ]
            seconds, lengths = np.mean(runs, axis=0).T
            excess = 100 * (lengths / member.target.length - 1)
            print(name, cutoff, *map("{} {:.2f} s {:.3f}%;".format, calls, seconds, excess))
            for rival, theirs in list(zip(calls, excess, strict=True))[1:]:
                pairs[cutoff, rival].append((excess[0], theirs))
    rows = []
    for (cutoff, rival), found in sorted(pairs.items()):
        ours, theirs = np.transpose(found)
        means = (f"{side.mean():.3f}%" for side in (ours, theirs))
        rows.append([f"{cutoff} s", rival, len(ours), *means, ratio_of_means(ours, theirs, 2)])
    print_table(["Deadline", "Rival", "Instances", "Our excess", "Its excess", "Ratio"], rows)


if __name__ == "__main__":
    main()
