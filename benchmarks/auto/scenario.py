"""Writes the scenario that `auto` is tuned and tested on.

    python -m benchmarks.auto.scenario DATA FILE

DATA holds the groups KIND-CITIES with their optima. Training takes every second of a folder's
sorted files from the first on, and the test every second from the last on. Their number is even, so
the two never meet. Generated instances differ by their seed.
"""

import argparse
import os
from pathlib import Path
from typing import Any

import tomli_w

from benchmarks.solver.common import KINDS
from eaxtune.instances.mutations import MUTATIONS
from eaxtune.scenario.builtin import builtin_folder

Source = Path | dict[str, Any]

TARGETS = Path("results/published/auto/targets.csv")
CUTOFF = 120
SEEDS = {"train": 100, "test": 102}
FROM_DATA = {500: (30, 30), 1000: (25, 20), 1500: (8, 5), 2000: (7, 5)}
"""Per size, the training and the test instances of each kind."""
GENERATED = [
    *((kind, 200, (8, 8)) for kind in KINDS),
    *((kind, cities, (2, 2)) for kind in MUTATIONS for cities in (200, 500, 1000)),
    ("explosion", 2000, (2, 2)),
    ("drilling", 200, (8, 8)),
    ("drilling", 500, (12, 10)),
    ("drilling", 1000, (10, 8)),
    ("drilling", 2000, (3, 3)),
]
EVOLVED = ("eax-friendly-500", "lkh-friendly-500")


def sources(data: Path, side: str) -> list[Source]:
    """One side's files and generators."""
    test = side == "test"
    folders = {
        data / f"{kind}-{cities}": counts[test]
        for kind in KINDS
        for cities, counts in FROM_DATA.items()
    } | {builtin_folder("scenarios") / "instances" / name: None for name in EVOLVED}
    files: list[Source] = [
        path
        for folder, count in folders.items()
        for path in sorted(folder.glob("*.tsp"), reverse=test)[::2][:count]
    ]
    return files + [
        {"generator": kind, "cities": cities, "count": counts[test], "seed": SEEDS[side]}
        for kind, cities, counts in GENERATED
    ]


def listed(instances: list[Source], base: Path) -> list[object]:
    """As a scenario file in the folder `base` has them."""
    return [each if isinstance(each, dict) else os.path.relpath(each, base) for each in instances]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("file", type=Path)
    arguments = parser.parse_args()
    base = arguments.file.parent
    scenario = {"format": 1, "name": "auto", "cutoff": CUTOFF, "keep_targets": True}
    scenario |= {"optima": os.path.relpath(TARGETS, base)} if TARGETS.exists() else {}
    scenario |= {side: listed(sources(arguments.data, side), base) for side in SEEDS}
    base.mkdir(parents=True, exist_ok=True)
    arguments.file.write_text(tomli_w.dumps(scenario))


if __name__ == "__main__":
    main()
