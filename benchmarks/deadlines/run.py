"""Our solver beside its peers, each for the same CPU time.

    python -m benchmarks.deadlines.run FILE... --deadline 1 10 --linkern BINARY --to CSV

Each run has a fresh process. The programs take turns on each instance, so that the machine's drift
meets all alike. Rows are added as they come, and the same command resumes.
"""

import argparse
import csv
import itertools
from concurrent.futures import ProcessPoolExecutor, as_completed
from multiprocessing import get_context
from pathlib import Path

from benchmarks.deadlines.programs import run_linkern, run_lkh, run_ours

COLUMNS = ("program", "instance", "seed", "deadline", "length", "seconds", "megabytes")


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--deadline", nargs="+", type=float, required=True)
    parser.add_argument("--seed", nargs="+", type=int, default=[1, 2, 3])
    parser.add_argument("--linkern", type=Path, required=True)
    parser.add_argument("--lkh", type=Path)
    parser.add_argument("--clock", choices=["cpu", "wall"], default="cpu", help="for our runs")
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--to", type=Path, required=True)
    return parser.parse_args()


def _finished_runs(table: Path) -> set[tuple[str, str, int, float]]:
    with table.open(newline="") as file:
        rows = list(csv.DictReader(file))
    return {(r["program"], r["instance"], int(r["seed"]), float(r["deadline"])) for r in rows}


def main() -> None:
    arguments = _arguments()
    programs = {"eaxtune": (run_ours, arguments.clock), "linkern": (run_linkern, arguments.linkern)}
    if arguments.lkh:
        programs["LKH"] = run_lkh, arguments.lkh
    if not arguments.to.exists():
        arguments.to.write_text(",".join(COLUMNS) + "\n")
    finished = _finished_runs(arguments.to)
    cases = itertools.product(arguments.deadline, arguments.seed, arguments.files)
    with ProcessPoolExecutor(arguments.jobs, get_context("spawn"), max_tasks_per_child=1) as pool:
        runs = {
            pool.submit(run, path, deadline, seed, option): f"{name},{path.stem},{seed}"
            for deadline, seed, path in cases
            for name, (run, option) in programs.items()
            if (name, path.stem, seed, deadline) not in finished
        }
        for future in as_completed(runs):
            with arguments.to.open("a") as file:
                for deadline, length, seconds, megabytes in future.result():
                    figures = f"{deadline:g},{length:.0f},{seconds:.2f},{megabytes:.0f}"
                    file.write(f"{runs[future]},{figures}\n")


if __name__ == "__main__":
    main()
