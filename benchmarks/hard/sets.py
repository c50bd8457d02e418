"""The held-out instances of docs/performance.md, with the solvers and seeds that each gets."""

import csv
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

CUTOFF = 60.0
_LATTICE_SEEDS = {
    "tsplib/u2319": 10,
    "tsplib/fl3795": 10,
    "national/nu3496": 10,
    "tsplib/pla7397": 4,
}
_SPLIT = Path(__file__).parents[1] / "paper" / "split.csv"
_DEVELOPED_ON = 12
"""Of each uniform, clustered and morphed group, the first so many by name are not held out."""
VLSI_DEVELOPED_ON = "xqf131 dcb2086 xpr2308 dea2382 pds2566 bch2762 lsm2854 lta3140 fjs3649"
_ORDINARY = {1000: 12, 2000: 4}
"""Per number of cities, the instances of each kind."""
_WITH_LKH = 24
_BOTH = ("auto", "auto-0.1")


class Case(NamedTuple):
    """One run."""

    group: str
    file: Path
    solver: str
    seed: int


def evolved(data: Path, group: str, half: str) -> list[Path]:
    """A half of a group, of which the first few are a fair sample."""
    with _SPLIT.open(encoding="utf-8") as lines:
        rows = [
            row for row in csv.DictReader(lines) if (row["group"], row["half"]) == (group, half)
        ]
    return [data / group / f"{row['instance']}.tsp" for row in rows]


def cases(data: Path) -> Iterator[Case]:
    """The solvers take turns on each instance, so that they meet the same load."""
    for index, file in enumerate(evolved(data, "lkh-friendly-1000", "test")[:40]):
        solvers = (*_BOTH, "LKH") if index < _WITH_LKH else _BOTH
        yield from (Case("lkh-friendly", file, solver, 1) for solver in solvers)
    for file in evolved(data, "eax-friendly-1000", "test")[:30]:
        yield from (Case("eax-friendly", file, solver, 1) for solver in _BOTH)
    for kind in ("uniform", "clustered", "morphed"):
        for cities, count in _ORDINARY.items():
            for file in sorted(data.glob(f"{kind}-{cities}/*.tsp"))[_DEVELOPED_ON:][:count]:
                yield from (Case(f"ordinary-{cities}", file, solver, 1) for solver in _BOTH)
    for file in sorted(data.glob("vlsi/*.tsp")):
        cities = int(file.stem[3:])
        if cities <= 5000 and file.stem not in VLSI_DEVELOPED_ON.split():
            yield Case("vlsi", file, "auto", 1)
            if 2000 <= cities <= 3700:
                yield Case("vlsi", file, "auto-0.1", 1)
    for name, seeds in _LATTICE_SEEDS.items():
        file = data / f"{name}.tsp"
        yield from (Case(file.stem, file, "auto", seed) for seed in range(1, seeds + 1))
