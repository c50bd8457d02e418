"""The held-out instances of docs/performance.md, with the solvers and seeds that each gets."""

import csv
from collections.abc import Iterator
from itertools import product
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
VLSI_DEVELOPED_ON = "xqf131 dcb2086 xpr2308 dea2382 pds2566 bch2762 lsm2854 lta3140 fjs3649"
_WITH_LKH = 24
_OURS = ("auto", "start", "auto-0.1")
"""`start` is `auto` before its tuning."""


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
        solvers = (*_OURS, "LKH") if index < _WITH_LKH else _OURS
        yield from (Case("lkh-friendly", file, solver, 1) for solver in solvers)
        yield from (Case("lkh-friendly", file, solver, 2) for solver in _OURS[:2])
    for file in evolved(data, "eax-friendly-1000", "test")[:30]:
        for seed, solver in product((1, 2), _OURS):
            yield Case("eax-friendly", file, solver, seed)
    for file in sorted(data.glob("vlsi/*.tsp")):
        if int(file.stem[3:]) <= 5000 and file.stem not in VLSI_DEVELOPED_ON.split():
            yield from (Case("vlsi", file, solver, 1) for solver in _OURS[:2])
    for name, seeds in _LATTICE_SEEDS.items():
        file = data / f"{name}.tsp"
        for seed, solver in product(range(1, seeds + 1), _OURS[:2]):
            yield Case(file.stem, file, solver, seed)
