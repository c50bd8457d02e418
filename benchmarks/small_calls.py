"""Default calls on 10 to 100 cities, beside another release, LKH and elkai with one run each.

    python -m benchmarks.small_calls DATA OTHER_PYTHON LKH

Instances are uniform points, and subsets of the stops of the held-out delivery matrices. Times are
mean CPU milliseconds from an array to a tour in a warm process; for LKH they include starting it.
The sides take turns, with ten instances each. "Best" counts the answers that no side beat.
"""

import subprocess
import time
from functools import partial
from itertools import product
from pathlib import Path
from resource import RUSAGE_CHILDREN, getrusage
from tempfile import TemporaryDirectory

import elkai
import numpy as np

import eax
from benchmarks.release import Served, in_turn
from benchmarks.sides import delivery
from benchmarks.solver.common import mean_interval, parser_for, print_table
from eax.formats.tours.files import read_tour
from eax.formats.tsplib.instances import write_instance
from eax.problem.metrics import edge_lengths

SIZES = (10, 25, 50, 100)
AT_A_TIME = 10
NAMES = ("The release", "This one", "LKH", "elkai")


def by_lkh(program: str, instance: eax.Instance, folder: Path) -> list[float]:
    write_instance(folder / "a.tsp", instance)
    (folder / "a.par").write_text("PROBLEM_FILE = a.tsp\nTOUR_FILE = a.tour\nRUNS = 1\n")
    before = sum(getrusage(RUSAGE_CHILDREN)[:2])
    subprocess.run([program, "a.par"], cwd=folder, input=b"", capture_output=True, check=True)
    seconds = sum(getrusage(RUSAGE_CHILDREN)[:2]) - before
    return [seconds, instance.length(read_tour(folder / "a.tour", instance))]


def by_elkai(instance: eax.Instance) -> list[float]:
    rows = np.arange(instance.cities)
    matrix, began = edge_lengths(instance, rows[:, None], rows).tolist(), time.process_time()
    tour = elkai.DistanceMatrix(matrix).solve_tsp(runs=1)
    return [time.process_time() - began, instance.length(tour[:-1])]


def main() -> None:
    parser = parser_for("small-calls", __doc__)
    for name in ("data", "other", "lkh"):
        parser.add_argument(name)
    parser.add_argument("--count", type=int, default=100, help="instances of each kind and size")
    arguments = parser.parse_args()
    matrices = [eax.read(file).matrix for file in delivery(Path(arguments.data), "test")]
    served, rng = [Served(arguments.other), Served()], np.random.default_rng(3)
    lkh, rows, gains = str(Path(arguments.lkh).absolute()), [], []

    def draw(kind: str, cities: int, file: Path) -> eax.Instance:
        if kind == "points":
            np.save(file, points := rng.integers(10**6, size=(cities, 2)))
            return eax.Instance.from_points(points)
        stops = rng.choice(len(matrix := matrices[rng.integers(len(matrices))]), cities, False)
        np.save(file, matrix := matrix[np.ix_(stops, stops)])
        return eax.Instance.from_matrix(matrix)

    def race(kind: str, cities: int, turn: int, folder: Path) -> np.ndarray:
        files = [folder / f"{place}.npy" for place in range(AT_A_TIME)]
        instances = [draw(kind, cities, file) for file in files]
        peers = partial(by_lkh, lkh, folder=folder), by_elkai
        calls = [map(side, files) for side in served] + [map(peer, instances) for peer in peers]
        return np.array(in_turn([partial(list, each) for each in calls], turn))

    with TemporaryDirectory() as folder:
        for kind, cities in product(("real stops", "points"), SIZES):
            draw(kind, cities, first := Path(folder, "first.npy"))
            served[0](first)  # a release may load more on first use
            turns = range(arguments.count // AT_A_TIME)
            runs = np.hstack([race(kind, cities, turn, Path(folder)) for turn in turns])
            times, lengths = 1000 * runs[..., 0].mean(axis=1), runs[..., 1]
            best = (lengths == lengths.min(axis=0)).sum(axis=1)
            rows.append([f"{cities} {kind}", *map("{:.1f} ({})".format, times, best)])
            gains.append(np.log(runs[0, :, 0] / runs[1, :, 0]))
    print_table([f"ms (best of {arguments.count})", *NAMES], rows)
    gain = np.exp(mean_interval(np.mean(gains, axis=0)))
    print("This one is {:.2f} times as fast as the release ({:.2f} to {:.2f}).".format(*gain))


if __name__ == "__main__":
    main()
