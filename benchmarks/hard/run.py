"""CPU time to the optimum on held-out instances: `auto` and its rivals.

    python -m benchmarks.hard.run DATA [--lkh] [--groups NAME...] > runs.csv

Our time is that of the whole call of `eax.solve` on an instance just read, with the solver loaded.
With --lkh, the program `LKH` on the PATH runs as `--solver lkh` runs it.
"""

import csv
import sys
import time
from dataclasses import replace
from pathlib import Path

import eax
from benchmarks.auto.assemble import PARTS
from benchmarks.hard.sets import CUTOFF, cases
from benchmarks.solver.common import measure, parser_for
from eaxtune.instances.group import load_group
from eaxtune.optima.lookup import with_targets
from eaxtune.scenario.solver_file import outside_solver
from eaxtune.solvers.solver import RunLimits

_FILES = {"start": PARTS / "start.toml"}


def run(instance: eax.Instance, solver: str, seed: int, target: float) -> list[float]:
    """CPU seconds, and the excess over the target."""
    if solver == "LKH":
        lkh, limits = outside_solver("lkh"), RunLimits(target=target, cutoff=CUTOFF, clock="cpu")
        outcome = lkh.run(instance, lkh.default, seed, limits)
        seconds, length = outcome.seconds, outcome.length
    else:
        config = eax.Config.load(_FILES.get(solver, solver))
        unprepared, began = replace(instance), time.process_time()
        length = eax.solve(unprepared, config, seed=seed, target=target, cutoff=CUTOFF).length
        seconds = time.process_time() - began
    return [round(seconds, 3), int(length - target)]


def main() -> None:
    parser = parser_for("hard", __doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--lkh", action="store_true")
    parser.add_argument("--groups", nargs="+")
    arguments = parser.parse_args()

    groups = arguments.groups
    chosen = [case for case in cases(arguments.data) if not groups or case.group in groups]
    chosen = [case for case in chosen if arguments.lkh or case.solver != "LKH"]
    members = {file: with_targets(load_group([file]))[0] for file in {case.file for case in chosen}}
    calls = {}
    for _, file, solver, seed in chosen:
        member = members[file]
        key = f"{member.hash} {solver} {seed}"
        calls[key] = member.instance, solver, seed, member.target.length
    results = measure(arguments, run, calls)
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(["group", "instance", "solver", "seed", "seconds", "excess"])
    for (group, file, solver, seed), key in zip(chosen, calls, strict=True):
        writer.writerow([group, f"{file.parent.name}/{file.stem}", solver, seed, *results[key]])


if __name__ == "__main__":
    main()
