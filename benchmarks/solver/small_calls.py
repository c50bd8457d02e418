"""Default calls on 10 to 100 cities, beside another release, LKH and elkai with one run each.

    python benchmarks/solver/small_calls.py DATA/delivery OTHER_PYTHON LKH

Instances are uniform points, and subsets of the stops of the last half of the delivery matrices, on
which nothing was tuned. Times are mean CPU milliseconds from an array to a tour in a warm process;
for LKH they include starting it. The sides take turns. "Best" counts the answers that no side beat.
"""

import subprocess
import time
from pathlib import Path
from resource import RUSAGE_CHILDREN, getrusage
from tempfile import TemporaryDirectory

import elkai
import numpy as np
from common import parser_for, print_table
from side_by_side import Sides

import eax
from eax.formats.tours.files import read_tour
from eax.formats.tsplib.instances import write_instance
from eax.problem.metrics import edge_lengths

SIZES = (10, 25, 50, 100)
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
    for name in ("delivery", "other", "lkh"):
        parser.add_argument(name)
    parser.add_argument("--count", type=int, default=40, help="instances of each kind and size")
    arguments = parser.parse_args()
    files, rng = sorted(Path(arguments.delivery).glob("*.atsp*")), np.random.default_rng(2)
    matrices = [eax.read(file).matrix for file in files[len(files) // 2 :][: arguments.count]]
    sides, rows, gains = Sides(arguments.other), [], []

    def race(kind: str, cities: int, index: int, folder: Path) -> list[list[float]]:
        if kind == "points":
            array = rng.integers(10**6, size=(cities, 2))
        else:
            stops = rng.choice(len(matrix := matrices[index % len(matrices)]), cities, False)
            array = matrix[np.ix_(stops, stops)]
        np.save(file := folder / "a.npy", array)
        instance = (eax.Instance.from_points if kind == "points" else eax.Instance.from_matrix)(
            array
        )
        lkh = by_lkh(str(Path(arguments.lkh).absolute()), instance, folder)
        return [*sides.run(file, index), lkh, by_elkai(instance)]

    with TemporaryDirectory() as folder:
        for kind in ("real stops", "points"):
            race(kind, max(SIZES), 0, Path(folder))  # a release may load more on first use
            for cities in SIZES:
                runs = np.array(
                    [race(kind, cities, i, Path(folder)) for i in range(arguments.count)]
                )
                times, lengths = 1000 * runs[..., 0].mean(axis=0), runs[..., 1]
                best = (lengths == lengths.min(axis=1, keepdims=True)).sum(axis=0)
                rows.append([f"{cities} {kind}", *map("{:.1f} ({})".format, times, best)])
                gains.append(times[0] / times[1])
    print_table([f"ms (best of {arguments.count})", *NAMES], rows)
    print(f"This one is {np.exp(np.log(gains).mean()):.1f} times as fast as the release.")


if __name__ == "__main__":
    main()
