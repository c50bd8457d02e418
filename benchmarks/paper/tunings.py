"""The paper's prediction: a tuning of its own space from vanilla, on each of its kinds of group.

    python -m benchmarks.paper.tunings DATA RUNS [GROUP...]

`tune` would advise `auto`, which is far ahead of both sides. So its choice is compared with vanilla
alone, on the held-out half of the group. Prints a row of a table for each group.
"""

import sys
from pathlib import Path

import eax
import eaxtune
from benchmarks.sides import every_second, evolved

GROUPS = {
    **dict.fromkeys(("uniform-500", "clustered-500", "morphed-500"), (300, 5, 6, 10)),
    "eax-friendly-1000": (200, 5, 4, 30),
    "lkh-friendly-1000": (120, 3, 1, 10),
}
"""The runs and the cutoff of the search, and the seeds and the cutoff of the comparison."""


def row(data: Path, runs: Path, group: str) -> str:
    max_runs, cutoff, seeds, test_cutoff = GROUPS[group]
    train, test = (
        evolved(data, group, side) if "friendly" in group else every_second(data / group, side)
        for side in ("train", "test")
    )
    shared = {"clock": "work", "jobs": 1, "keep_targets": True}
    own = {"space": "paper", "baseline": "vanilla", "test_seeds": 1, "test_share": 0.1}
    own |= {"cutoff": cutoff}
    tuned = eaxtune.tune(train, max_runs=max_runs, out=runs / group, **own, **shared).incumbent
    if tuned == eax.Config():
        return f"| {group} | {max_runs} | Those of vanilla | | | keep |"
    sizes = {"seeds": seeds, "cutoff": test_cutoff, "test_budget": "1h"}
    result = eaxtune.compare(
        test, ["vanilla", tuned], out=runs / f"{group}-test", **sizes, **shared
    )
    values = ", ".join(f"`{name}={value}`" for name, value in tuned.changes().items())
    ours = result.configs[1]
    speedup = "{:.2f} ({:.2f} to {:.2f})".format(ours.speedup, *ours.speedup_ci)
    cells = (group, max_runs, values, result.instances, speedup, result.conclusion)
    return f"| {' | '.join(map(str, cells))} |"


if __name__ == "__main__":
    for name in sys.argv[3:] or GROUPS:
        print(row(Path(sys.argv[1]), Path(sys.argv[2]), name), flush=True)
