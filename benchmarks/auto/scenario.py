"""Writes the scenario that `auto` is tuned and tested on.

    python -m benchmarks.auto.scenario DATA FILE

DATA holds the groups KIND-CITIES with their optima. Of every folder's sorted files, those at even
places may train and those at odd places may test. Generated instances differ by their seed.
"""

import argparse
import os
from pathlib import Path

import tomli_w

from benchmarks.solver.common import KINDS
from eaxtune.builtin import builtin_folder
from eaxtune.instances.mutations import MUTATIONS

TARGETS = Path("results/published/auto/targets.csv")
CUTOFF = 60
SIDES = {"train": 0, "test": 1}
FROM_DATA = {500: (20, 7), 1000: (14, 5), 1500: (4, 1), 2000: (3, 2)}
"""Per size, the training and the test instances of each kind."""
GENERATED = [
    *((kind, 200, (6, 3)) for kind in KINDS),
    *((kind, cities, (1, 1)) for kind in MUTATIONS for cities in (200, 500, 1000)),
    ("explosion", 2000, (1, 1)),
    ("drilling", 200, (6, 4)),
    ("drilling", 500, (8, 4)),
    ("drilling", 1000, (4, 3)),
    ("drilling", 2000, (1, 1)),
]
EVOLVED = ("eax-friendly-500", "lkh-friendly-500")


def sources(data: Path, side: int, base: Path) -> list[object]:
    """One side's files, relative to `base`, and generators."""
    folders = {
        data / f"{kind}-{cities}": counts[side]
        for kind in KINDS
        for cities, counts in FROM_DATA.items()
    } | {builtin_folder("scenarios") / "instances" / name: None for name in EVOLVED}
    files = [
        os.path.relpath(path, base)
        for folder, count in folders.items()
        for path in sorted(folder.glob("*.tsp"))[side::2][:count]
    ]
    return files + [
        {"generator": kind, "cities": cities, "count": counts[side], "seed": 100 + side}
        for kind, cities, counts in GENERATED
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("file", type=Path)
    arguments = parser.parse_args()
    base = arguments.file.parent
    scenario = {"format": 1, "name": "auto", "cutoff": CUTOFF, "keep_targets": True}
    scenario |= {"optima": os.path.relpath(TARGETS, base)} if TARGETS.exists() else {}
    scenario |= {name: sources(arguments.data, side, base) for name, side in SIDES.items()}
    base.mkdir(parents=True, exist_ok=True)
    arguments.file.write_text(tomli_w.dumps(scenario))


if __name__ == "__main__":
    main()
