"""Matrices beside LKH, which must be on the PATH. All times are CPU time, reading included.

    python -m benchmarks.matrices.run to-best DATA RELEASE
    python -m benchmarks.matrices.run deadline CITIES SECONDS [--count N] [--kinds KIND...]
    python -m benchmarks.matrices.run proofs CITIES [--count N]

`to-best` times runs to the best known tour of the held-out delivery matrices, also beside the
release that the Python RELEASE has installed. A miss counts as the cutoff. `deadline` compares
lengths on generated instances, and `proofs` times proofs on random matrices. Where LKH has no tour
by the deadline, its time is doubled until it has one or has had 30 s. Each instance's row is
printed, then a table.
"""

import argparse
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np

import eax
from benchmarks.release import Served, in_turn
from benchmarks.sides import DELIVERY_TARGETS, delivery
from benchmarks.solver.common import mean_interval, print_table, ratio_of_means
from eaxtune.instances.generators import MATRIX_KINDS, Generated, generate, write_group
from eaxtune.instances.group import load_group
from eaxtune.optima.lookup import with_targets
from eaxtune.scenario.solver_file import outside_solver
from eaxtune.solvers.solver import Outcome, RunLimits

CUTOFF, PATIENCE = 20, 30
SEED = 2027
"""Of the generated instances. No tuning uses it."""


def run_lkh(instance: eax.Instance, cutoff: float, target: float | None = None) -> Outcome:
    lkh = outside_solver("lkh")
    return lkh.run(instance, lkh.default, 1, RunLimits(target=target, cutoff=cutoff, clock="cpu"))


def timed_read(path: Path) -> tuple[eax.Instance, float]:
    began = time.process_time()
    return eax.read(path), time.process_time() - began


def to_best(arguments: argparse.Namespace) -> None:
    members = with_targets(load_group(delivery(arguments.folder, "test")), arguments.optima)
    sides, rows = [Served(arguments.release), Served()], []
    sides[0](members[-1].path, cutoff=0.01)  # a release may load more on first use
    for seed, member in enumerate(members):
        (instance, reading), best = timed_read(member.path), member.target.length
        calls = [
            partial(side, member.path, seed=seed, target=best, cutoff=CUTOFF) for side in sides
        ]
        release, ours, lkh = in_turn([*calls, partial(run_lkh, instance, CUTOFF, best)], seed)
        runs = (ours[0] + reading, ours[1]), (release[0] + reading, release[1])
        runs += ((lkh.seconds, lkh.length),)
        rows.append([min(took, CUTOFF) if found <= best else CUTOFF for took, found in runs])
        print(member.name, best, *(f"{took:.3f} {found}" for took, found in runs), flush=True)
    seconds = np.array(rows).T
    table = []
    for name, own in zip(("auto", "The release", "LKH"), seconds, strict=True):
        reached, times = f"{(own < CUTOFF).sum()} of {len(own)}", (own.mean(), np.median(own))
        table.append(
            [name, reached, *map("{:.2f}".format, times), ratio_of_means(own, seconds[0], 1)]
        )
    print_table(["Solver", "Reached", "Mean s", "Median s", "Its mean over auto's"], table)


def deadline(arguments: argparse.Namespace) -> None:
    table = []
    for kind in arguments.kinds:
        group, excess = Generated(kind, arguments.cities, arguments.count, SEED), []
        with tempfile.TemporaryDirectory() as folder:
            for path in write_group(group, folder):
                began, (instance, reading) = time.process_time(), timed_read(path)
                ours = eax.solve(instance, cutoff=arguments.seconds - reading)
                took = time.process_time() - began
                if ours.proved:
                    print(path.stem, f"{took:.2f}", ours.length, "proved", flush=True)
                    continue
                allowed = max(took, arguments.seconds)
                while np.isinf((lkh := run_lkh(instance, allowed)).length) and allowed < PATIENCE:
                    allowed *= 2
                figures = f"{took:.2f}", ours.length, f"{allowed:.2f}", lkh.length
                print(path.stem, *figures, flush=True)
                excess.append(100 * (ours.length / lkh.length - 1))
        met = [each for each in excess if each > -100]
        figures = "{:+.3f}% ({:+.3f}% to {:+.3f}%)".format(*mean_interval(met)) if met else ""
        table.append([kind, arguments.count - len(excess), len(excess) - len(met), figures])
    print_table(["Kind", "Proved", "LKH had no tour", "Our length over LKH's otherwise"], table)


def proofs(arguments: argparse.Namespace) -> None:
    seconds = []
    for index in range(arguments.count):
        instance, began = generate("asymmetric", arguments.cities, SEED, index), time.process_time()
        proved = eax.solve(instance, cutoff=CUTOFF).proved
        seconds.append(time.process_time() - began if proved else np.inf)
        print(instance.name, f"{seconds[-1]:.3f}", flush=True)
    row = [np.isfinite(seconds).sum(), len(seconds), f"{np.median(seconds):.2f}"]
    print_table(["Proved", "Of", "Median s"], [row])


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    commands = parser.add_subparsers(required=True)
    timed, limited, proved = map(commands.add_parser, ("to-best", "deadline", "proofs"))
    timed.add_argument("folder", type=Path)
    timed.add_argument("release")
    timed.add_argument("--optima", type=Path, default=DELIVERY_TARGETS)
    timed.set_defaults(run=to_best)
    for command, run in ((limited, deadline), (proved, proofs)):
        command.add_argument("cities", type=int)
        command.add_argument("--count", type=int, default=4)
        command.set_defaults(run=run)
    limited.add_argument("seconds", type=float)
    limited.add_argument("--kinds", nargs="+", default=MATRIX_KINDS)
    arguments = parser.parse_args()
    eax.warmup()
    arguments.run(arguments)


if __name__ == "__main__":
    main()
