"""What a run of a user's program or function costs beyond its own time.

    python -m benchmarks.program_overhead [--cities 500] [--runs 300]

The program is a shell that prints the cities in order. It is started in turn by a plain
`subprocess.run` and by a worker. The overhead is the difference, over all processes.
"""

import argparse
import resource
import subprocess
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import fmean

import numpy as np
import psutil

import eax
from eaxtune.instances.generators import Generated
from eaxtune.runs.runner import open_runner, pool_for
from eaxtune.scenario.solver_file import outside_solver
from eaxtune.store.record import Request, Run
from eaxtune.store.state import State

SCRIPT = 'seq "$1" > "$2"'
BATCH = 20


def in_order(instance: eax.Instance) -> np.ndarray:
    return np.arange(instance.cities)


def family_seconds() -> float:
    """The CPU time of this process and of all its descendants, ended or not."""
    ended = resource.getrusage(resource.RUSAGE_CHILDREN)
    living = sum(sum(each.cpu_times()[:4]) for each in psutil.Process().children(recursive=True))
    return time.process_time() + ended.ru_utime + ended.ru_stime + living


def cost(action: Callable[[], object]) -> np.ndarray:
    """CPU and wall seconds."""
    cpu, wall = family_seconds(), time.monotonic()
    action()
    wall = time.monotonic() - wall
    return np.array([family_seconds() - cpu, wall])


def measure(name: str, source: object, alone: Callable[[], object], cities: int, runs: int) -> None:
    solver, members = outside_solver(source), Generated("uniform", cities, BATCH).members()
    request = partial(Request, config=solver.default, cutoff=5, target=None, phase="")
    made: list[Run] = []
    with (
        tempfile.TemporaryDirectory() as folder,
        pool_for(solver, 1, None) as pool,
        open_runner(folder, State(), solver, pool) as runner,
    ):

        def batch(seed: int) -> None:
            made.extend(runner.run([request(member=each, seed=seed) for each in members]) or ())

        batch(0)
        made.clear()
        extra = sum(
            cost(partial(batch, seed)) - cost(lambda: [alone() for _ in members])
            for seed in range(1, runs // BATCH + 1)
        )
    assert not any(run.error for run in made)
    figures = *(extra / len(made)), fmean(run.cpu_seconds for run in made)
    print(f"| {name} | " + " | ".join(f"{1000 * each:.1f}" for each in figures) + " |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cities", type=int, default=500)
    parser.add_argument("--runs", type=int, default=300)
    options = parser.parse_args()
    print("| Solver | Overhead, CPU ms | Overhead, wall ms | Its recorded CPU time, ms |")
    print("|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "program.toml")
        file.write_text(f"command = {['sh', '-c', SCRIPT, '{instance}', '{cities}', '{tour}']}")
        words = ["sh", "-c", SCRIPT, "-", str(options.cities), f"{folder}/tour"]
        alone = partial(subprocess.run, words, check=True)
        measure("A program", file, alone, options.cities, options.runs)
    measure("A function", in_order, lambda: None, options.cities, options.runs)


if __name__ == "__main__":
    main()
