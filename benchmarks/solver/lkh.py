"""LKH through `elkai` beside one vanilla attempt: CPU time and distance from the optimum.

    python benchmarks/solver/lkh.py DATA

elkai takes no target, seed or cutoff, so each solver makes one run to its own end, set-up included.
"""

import time
from pathlib import Path

import pandas as pd
from common import groups, measure, parser_for, print_table, tsplib

import eax

TSPLIB = "rd400 pcb442 d493 rat575 u724 rat783 pr1002 vm1084"
INSTANCES = {500: 4, 1000: 2}


def run_both(instance: eax.Instance, optimum: float) -> list[dict]:
    """One run of each solver."""
    import elkai

    def lkh() -> float:
        cities = dict(enumerate(map(tuple, instance.points.tolist())))
        return instance.length(elkai.Coordinates2D(cities).solve_tsp(runs=1)[:-1])

    rows = []
    for solver, run in (("LKH", lkh), ("ours", lambda: eax.solve(instance, "vanilla").length)):
        began = time.process_time()
        excess = run() / optimum - 1
        rows.append({"solver": solver, "seconds": time.process_time() - began, "excess": excess})
    return rows


def main() -> None:
    parser = parser_for("lkh", __doc__)
    parser.add_argument("data", type=Path)
    arguments = parser.parse_args()

    members = tsplib(arguments.data, TSPLIB.split()) + groups(arguments.data, INSTANCES)
    calls = {member.hash: (member.instance, member.target.length) for member in members}
    results = measure(arguments, run_both, calls)
    runs = pd.DataFrame({"group": m.label, **row} for m in members for row in results[m.hash])
    rows = []
    for group, some in runs.groupby("group", sort=False):
        sides = [side for _, side in some.groupby("solver", sort=False)]
        cells = [
            " / ".join(f"{side.seconds.mean():.2f}" for side in sides),
            " / ".join(f"{(side.excess <= 0).sum()}" for side in sides),
            " / ".join(f"{100 * side.excess.mean():.3f}" for side in sides),
        ]
        rows.append([group, len(sides[0]), *cells])
    print_table(["LKH / ours", "Instances", "CPU seconds", "Optimal", "Mean excess, %"], rows)


if __name__ == "__main__":
    main()
