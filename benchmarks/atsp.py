"""Asymmetric instances: CPU seconds to the optimum, the default configuration beside LKH.

    python benchmarks/atsp.py FOLDER LKH

FOLDER holds ATSP files and their optima, and LKH is the binary. Our time includes setting up but
not reading the file. LKH's is that of its processes, so it includes both.
"""

import argparse
import time
from dataclasses import replace
from pathlib import Path
from statistics import mean

import eax
from eaxtune.instances.group import load_group
from eaxtune.optima.lookup import with_targets
from eaxtune.runs.solving import cpu_model
from eaxtune.solvers.outside.command import Command
from eaxtune.solvers.outside.program import Program
from eaxtune.solvers.solver import RunLimits

LKH_SETTINGS = """PROBLEM_FILE = {instance}
TOUR_FILE = {tour}
OPTIMUM = {target}
RUNS = 1
SEED = {seed}
TIME_LIMIT = {cutoff}
"""
Outcome = tuple[float, bool]
"""CPU seconds, and whether the optimum was reached."""


def run_ours(instance: eax.Instance, optimum: float, seed: int, cutoff: float) -> Outcome:
    """A copy of the instance has no layout yet, so each run pays for its own."""
    fresh, began = replace(instance), time.process_time()
    result = eax.solve(fresh, seed=seed, target=optimum, cutoff=cutoff)
    return time.process_time() - began, result.reached


def run_lkh(lkh: Path, instance: eax.Instance, optimum: float, seed: int, cutoff: float) -> Outcome:
    """LKH's defaults, with runs repeated until the optimum or the cutoff."""
    words = [str(lkh.absolute()), "{settings}"]
    command = Command(Program(command=words, settings=LKH_SETTINGS, grace=cutoff))
    seconds, reached, count = 0.0, False, 0
    while not reached and seconds < cutoff:
        count += 1
        limits = RunLimits(target=optimum, cutoff=cutoff - seconds, clock="cpu")
        run = command(instance, {}, 1000 * seed + count, limits)
        seconds, reached = seconds + run.seconds, run.length <= optimum
    return seconds, reached


def cells(outcomes: list[Outcome]) -> list[str]:
    """Runs that reached the optimum, and the mean and longest time."""
    seconds, reached = zip(*outcomes, strict=True)
    return [f"{sum(reached)} of {len(reached)}", f"{mean(seconds):.3f}", f"{max(seconds):.3f}"]


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("lkh", type=Path)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--cutoff", type=float, default=30)
    arguments = parser.parse_args()

    members = sorted(with_targets(load_group([arguments.folder])), key=lambda m: m.instance.cities)
    eax.solve(members[-1].instance, cutoff=0.01)  # loads the kernels and scipy
    columns = ["solved", "mean seconds", "longest"]
    header = [f"{solver}: {column}" for solver in ("eax", "LKH") for column in columns]
    print("| " + " | ".join(["Instance", "Optimum", *header]) + " |")
    print("|---" * 8 + "|")
    for member in members:
        optimum, ours, theirs = member.target.length, [], []
        for seed in range(arguments.seeds):
            ours.append(run_ours(member.instance, optimum, seed, arguments.cutoff))
            theirs.append(run_lkh(arguments.lkh, member.instance, optimum, seed, arguments.cutoff))
        row = [member.path.stem, str(optimum), *cells(ours), *cells(theirs)]
        print("| " + " | ".join(row) + " |", flush=True)
    print(f"\n{cpu_model()}")


if __name__ == "__main__":
    main()
