"""Whether this solver is as fast as another release, to a target and at a deadline.

    python benchmarks/solver/side_by_side.py DATA OTHER_PYTHON

OTHER_PYTHON has the release installed. Each side is one warm process that runs this file, and the
two take turns on every run. Times are the CPU time of a whole call on a newly read instance. Ratios
are geometric means over instances, with their 95% intervals.
"""

import json
import subprocess
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np

import eax

MISS_SECONDS = 5
TO_TARGET = {"auto": {500: 6, 1000: 3}, "vanilla": {500: 2}}
ASYMMETRIC = ("ft53", "ftv33", "ftv47", "ftv64", "kro124p", "p43", "rbg323", "rbg403")
DEADLINES = {
    0.2: (
        "u2319",
        "pr2392",
        "pcb3038",
        "fl3795",
        "fnl4461",
        "rl5915",
        "pla7397",
        "usa13509",
        "d18512",
    )
}


def serve() -> None:
    """Answer each line of arguments by a time and a length. It uses only public names."""
    eax.warmup()
    for line in sys.stdin:
        path, keywords = json.loads(line)
        data = np.load(path) if path.endswith(".npy") else eax.read(path)
        began = time.process_time()
        if isinstance(data, np.ndarray):
            data = (eax.Instance.from_points if data.shape[1] == 2 else eax.Instance.from_matrix)(
                data
            )
        length = eax.solve(data, **keywords).length
        print(json.dumps([time.process_time() - began, length]), flush=True)


class Sides:
    """The other release, then this one."""

    def __init__(self, other: str) -> None:
        pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        self._sides = [
            subprocess.Popen([python, __file__, "--serve"], **pipes)
            for python in (other, sys.executable)
        ]

    def run(self, path: Path, seed: int, **keywords: object) -> list[list[float]]:
        """Each side's seconds and length."""
        answers = {}
        for index in (seed % 2, 1 - seed % 2):
            side = self._sides[index]
            print(json.dumps([str(path), keywords | {"seed": seed}]), file=side.stdin, flush=True)
            answers[index] = json.loads(side.stdout.readline())
        return [answers[0], answers[1]]


def main() -> None:
    from common import groups, mean_interval, parser_for, print_table, tsplib

    from eaxtune.instances.group import load_group
    from eaxtune.optima.lookup import with_targets

    parser = parser_for("side-by-side", __doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("other")
    parser.add_argument("--seeds", type=int, default=4)
    arguments = parser.parse_args()
    data, sides, seeds = arguments.data, Sides(arguments.other), range(arguments.seeds)

    def row(name: str, costs: np.ndarray, unit: str) -> list[object]:
        ratio, low, high = np.exp(mean_interval(np.log(costs[:, 1] / costs[:, 0])))
        means = [f"{mean:.3f}{unit}" for mean in costs.mean(axis=0)]
        return [name, len(costs), *means, f"{ratio:.2f} ({low:.2f} to {high:.2f})"]

    def means(members: list, column: int, **keywords: object) -> np.ndarray:
        def limits(member: Any) -> dict[str, object]:
            return keywords if column else keywords | {"target": member.target.length}

        runs = [[sides.run(each.path, seed, **limits(each)) for seed in seeds] for each in members]
        return np.array(runs)[..., column].mean(axis=1)

    directed = with_targets(load_group([data / "atsp" / f"{name}.atsp" for name in ASYMMETRIC]))
    sides.run(directed[-1].path, 0, cutoff=0.01)  # a release may load more on first use
    sides.run(data / "tsplib" / "pr1002.tsp", 0, cutoff=0.01)
    cases = [
        (f"`{config}` to the optimum, {cities} cities", groups(data, {cities: count}), config)
        for config, counts in TO_TARGET.items()
        for cities, count in counts.items()
    ]
    cases.append(("`auto` to the optimum, asymmetric", directed, "auto"))
    rows = [
        row(name, means(members, 0, config=config, cutoff=MISS_SECONDS), " s")
        for name, members, config in cases
    ]
    for cutoff, names in DEADLINES.items():
        members = tsplib(data, names)
        optima = np.array([[member.target.length] for member in members])
        excess = 100 * (means(members, 1, cutoff=cutoff) / optima - 1)
        rows.append(row(f"`auto`'s excess after {cutoff} s", excess, "%"))
    print_table(["", "Instances", "The release", "This one", "This one over the release"], rows)


if __name__ == "__main__":
    serve() if sys.argv[1:] == ["--serve"] else main()
