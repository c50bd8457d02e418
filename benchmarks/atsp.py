"""Asymmetric instances: CPU seconds to the optimum, the default configuration beside LKH.

    python benchmarks/atsp.py FOLDER LKH

FOLDER holds ATSP files and their optima, and LKH is the binary. Our time includes setting up but
not reading the file. LKH's is that of its processes, so it includes both.
"""

import argparse
import os
import re
import subprocess
import tempfile
import time
from dataclasses import replace
from pathlib import Path
from statistics import mean

import eax
from eaxtune.instances.group import load_group
from eaxtune.optima.lookup import with_targets
from eaxtune.runs.solving import cpu_model

Outcome = tuple[float, bool]
"""CPU seconds, and whether the optimum was reached."""


def run_ours(instance: eax.Instance, optimum: float, seed: int, cutoff: float) -> Outcome:
    """A copy of the instance has no layout yet, so each run pays for its own."""
    fresh, began = replace(instance), time.process_time()
    result = eax.solve(fresh, seed=seed, target=optimum, cutoff=cutoff)
    return time.process_time() - began, result.reached


def run_lkh(binary: Path, problem: Path, optimum: float, seed: int, cutoff: float) -> Outcome:
    """LKH's defaults, with runs repeated until the optimum or the cutoff."""
    with tempfile.TemporaryDirectory() as folder:
        settings = Path(folder) / "run.par"
        lines = [f"PROBLEM_FILE = {problem}", f"OPTIMUM = {optimum}", "RUNS = 1"]
        seconds, reached, run = 0.0, False, 0
        while not reached and seconds < cutoff:
            run += 1
            own = [f"SEED = {1000 * seed + run}", f"TIME_LIMIT = {cutoff - seconds}"]
            settings.write_text("\n".join([*lines, *own, ""]), encoding="utf-8")
            with subprocess.Popen(
                [binary, settings], stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, text=True
            ) as process:
                assert process.stdout is not None
                output = process.stdout.read()
                usage = os.wait4(process.pid, 0)[2]
            cost = re.search(r"Cost\.min = (\d+)", output)
            if cost is None:
                raise SystemExit(f"LKH gave no length for {problem}:\n{output[-500:]}")
            seconds += usage.ru_utime + usage.ru_stime
            reached = int(cost[1]) <= optimum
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
            theirs.append(run_lkh(arguments.lkh, member.path, optimum, seed, arguments.cutoff))
        row = [member.path.stem, str(optimum), *cells(ours), *cells(theirs)]
        print("| " + " | ".join(row) + " |", flush=True)
    print(f"\n{cpu_model()}")


if __name__ == "__main__":
    main()
