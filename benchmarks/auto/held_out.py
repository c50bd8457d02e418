"""`auto` beside a release's and beside the C++ EAX, on instances that chose nothing.

    python -m benchmarks.auto.held_out DATA RUNS OTHER_PYTHON PEER

PEER is the binary of GA-EAX-restart, which runs once on the first instances of each class of points
with known optima. Its set-up is left out. Our times are those of whole calls. A miss counts as the
cutoff. The sides take turns on every instance. Each class's row is printed as it ends.
"""

import argparse
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

import eaxtune
from benchmarks.release import Served, in_turn
from benchmarks.sides import every_second, evolved
from benchmarks.solver.common import KINDS, print_table
from benchmarks.solver.peer_process import run_to_target
from eaxtune.instances.generators import MATRIX_KINDS, Generated, write_group
from eaxtune.instances.member import Member

SEED = 2028
"""No tuning uses it."""
POINTS = {500: (12, 8), 1000: (10, 4), 2000: (4, 1)}
"""Per size, the instances of each kind, and how many of them the C++ EAX meets."""


class Class(NamedTuple):
    name: str
    files: list[Path]
    cutoff: int
    seeds: int = 1
    with_peer: int = 0


def classes(data: Path, runs: Path) -> Iterator[Class]:
    """Real travel times have a benchmark of their own, in benchmarks/matrices."""
    for cities, (count, with_peer) in POINTS.items():
        by_kind = [every_second(data / f"{kind}-{cities}", "test")[:count] for kind in KINDS]
        files = [file for mates in zip(*by_kind, strict=True) for file in mates]
        yield Class(f"points, {cities:,}", files, 30, 2, len(KINDS) * with_peer)
    yield Class("LKH-friendly, 1,000", evolved(data, "lkh-friendly-1000", "test")[:24], 5)
    for kind in ("uniform", "drilling", *MATRIX_KINDS):
        files = write_group(Generated(kind, 200, 16, SEED), runs / kind)
        yield Class(f"{kind}, 200", files, 2, 1 if kind in MATRIX_KINDS else 4)


def times(own: Class, members: list[Member], sides: list[Served], peer: str) -> np.ndarray:
    """A row for each instance: the release's mean time, ours, and the peer's or NaN."""

    def ours(side: Served, member: Member, seed: int) -> float:
        target = member.target.length
        seconds, length = side(member.path, seed=seed, target=target, cutoff=own.cutoff)
        return min(seconds, own.cutoff) if length <= target else own.cutoff

    def theirs(member: Member, runs: bool) -> float:
        if not runs:
            return np.nan
        run = run_to_target(peer, member.instance, int(member.target.length), own.cutoff, 1)
        return min(run["seconds"], own.cutoff) if run["solved"] else own.cutoff

    rows = np.full((len(members), own.seeds, 3), np.nan)
    for place, seed in np.ndindex(rows.shape[:2]):
        member, meets_peer = members[place], place < own.with_peer and not seed
        calls = [partial(ours, side, member, seed) for side in sides]
        rows[place, seed] = in_turn([*calls, partial(theirs, member, meets_peer)], place + seed)
    return np.column_stack([rows[..., :2].mean(axis=1), rows[:, 0, 2]])


def speedups(tables: list[np.ndarray], rival: int) -> str:
    """The geometric mean of the classes' ratios of mean times, with a bootstrap interval."""
    rng, logs = np.random.default_rng(0), []
    for table in tables:
        rows = table[~np.isnan(table[:, rival])]
        draws = np.r_[[np.arange(len(rows))], rng.integers(len(rows), size=(10_000, len(rows)))]
        logs.append(np.log(rows[draws, rival].sum(axis=1) / rows[draws, 1].sum(axis=1)))
    ratios = np.exp(np.mean(logs, axis=0))
    return "{:.2f} ({:.2f} to {:.2f})".format(ratios[0], *np.percentile(ratios[1:], [2.5, 97.5]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name, kind in (("data", Path), ("runs", Path), ("other", str), ("peer", str)):
        parser.add_argument(name, type=kind)
    arguments = parser.parse_args()
    sides, tables, rows = [Served(arguments.other), Served()], [], []
    for place, own in enumerate(classes(arguments.data, arguments.runs)):
        eaxtune.targets(own.files, out=arguments.runs / f"targets-{place}", jobs=1)
        members = sorted(eaxtune.Scenario(own.files).members, key=lambda m: own.files.index(m.path))
        sides[0](own.files[0], cutoff=0.01)  # a release may load more on first use
        tables.append(table := times(own, members, sides, arguments.peer))
        misses = " and ".join(map(str, (table[:, :2] >= own.cutoff).sum(axis=0)))
        means = map("{:.3f}".format, table[:, :2].mean(axis=0))
        rows.append([own.name, len(table), *means, misses, speedups([table], 0)])
        print(*rows[-1], sep="; ", flush=True)
    print_table(["Class", "Instances", "The release, s", "auto, s", "Misses", "Speed-up"], rows)
    print("Over the release, all classes:", speedups(tables, 0))
    print("Over the release, points of 500 to 2,000 cities:", speedups(tables[: len(POINTS)], 0))
    print("Over the C++ EAX on those:", speedups(tables[: len(POINTS)], 2))


if __name__ == "__main__":
    main()
