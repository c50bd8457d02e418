"""Time and memory as instances grow, at vanilla settings.

    python benchmarks/solver/scale.py [FILE...]

Without files it uses generated uniform instances. Each instance gets a process of its own, which
makes the first tours and a few generations.
"""

import argparse
import resource
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np

import eax

SIZES = (1000, 3000, 10_000, 30_000, 100_000)
GENERATIONS = 3


def measure_one(source: str | int) -> list[object]:
    """A row for a file, or for a number of cities."""
    eax.warmup()
    if isinstance(source, str):
        instance = eax.read(source)
    else:
        points = np.random.default_rng(0).random((source, 2))
        instance = eax.Instance.from_points(points, name="uniform")
    began = time.process_time()
    eax.solve(instance, "vanilla", cutoff=0)
    set_up = time.process_time() - began
    seen: list[eax.Progress] = []

    def watch(progress: eax.Progress) -> bool:
        seen.append(progress)
        return progress.generations > GENERATIONS

    eax.solve(instance, "vanilla", callback=watch)
    first = next(progress.seconds for progress in seen if progress.generations)
    generation = (seen[-1].seconds - first) / GENERATIONS
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e6
    times = [f"{seconds:.3g}" for seconds in (set_up, first - generation, generation)]
    return [instance.name, instance.cities, *times, f"{megabytes:.0f}"]


def main() -> None:
    from common import print_table  # it would add pandas to the memory of the measuring processes

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*")
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        rows = list(pool.map(measure_one, parser.parse_args().files or SIZES))
    header = ["Instance", "Cities", "Neighbour lists, s", "First tours, s", "A generation, s"]
    print_table([*header, "Peak memory, MB"], rows)


if __name__ == "__main__":
    main()
