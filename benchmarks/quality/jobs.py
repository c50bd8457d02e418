"""Writes 30 CSV files of 5,000 to 20,000 clustered points, with no optima.

python -m benchmarks.quality.jobs FOLDER
"""

import argparse
from pathlib import Path

import numpy as np

from eaxtune.instances.generators import generate

JOBS, SEED = 30, 18


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    folder.mkdir(parents=True, exist_ok=True)
    for index, cities in enumerate(np.linspace(5000, 20_000, JOBS).round().astype(int).tolist()):
        points = generate("clustered", cities, SEED, index).points
        np.savetxt(folder / f"job-{index:02}.csv", points, "%d", ",", header="x,y", comments="")


if __name__ == "__main__":
    main()
