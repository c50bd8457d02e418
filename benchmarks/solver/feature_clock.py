"""The CPU time of features beside their charge: python -m benchmarks.solver.feature_clock"""

import time

import numpy as np
from scipy.spatial.distance import cdist

import eax
from eax.problem.features import feature_work, import_libraries

POINTS = (20, 200, 1000, 10_000, 100_000, 1_000_000)
ROWS = (20, 200, 1000, 2000, 5000)


def cpu_seconds(instance: eax.Instance) -> float:
    started = time.process_time()
    eax.features(instance)
    return time.process_time() - started


def main() -> None:
    import_libraries()
    rng = np.random.default_rng(0)
    print("kind,cities,cpu_seconds,work_seconds")
    for kind, sizes in (("points", POINTS), ("matrix", ROWS)):
        for cities in sizes:
            points = rng.random((cities, 2))
            instance = (
                eax.Instance.from_points(points)
                if kind == "points"
                else eax.Instance.from_matrix(cdist(points, points))
            )
            seconds = min(cpu_seconds(instance) for _ in range(3))
            print(f"{kind},{cities},{seconds:.4f},{feature_work(instance):.4f}")


if __name__ == "__main__":
    main()
