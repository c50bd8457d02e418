"""What capping saves at a deadline, and what it costs: the same searches with and without it.

    python -m benchmarks.quality.capping [--repetitions N] [--out DIR]

Both make the same number of runs, on the work clock. The same command resumes.
"""

from pathlib import Path
from unittest import mock

import numpy as np

import eaxtune
from benchmarks.solver.common import mean_interval, parser_for, print_table
from eaxtune.instances.generators import generate
from eaxtune.scoring.lengths import Quality
from eaxtune.scoring.objective import OBJECTIVES

CITIES, INSTANCES, DEADLINE, RUNS = 1200, 20, 0.05, 200


class Uncapped(Quality):
    def cap(self, affordable: float, cutoff: float, again: bool) -> float:
        return cutoff


def tune(objective: Quality, seed: int, out: Path) -> tuple[float, float]:
    """The search's nominal seconds, and by how many percent its choice beats `auto`."""
    group = [generate("clustered", CITIES, seed, index) for index in range(INSTANCES)]
    settings = {"objective": "quality", "cutoff": DEADLINE, "clock": "work", "seed": seed}
    with (
        mock.patch.dict(OBJECTIVES, quality=objective),
        mock.patch("eaxtune.commands.tune.try_to_report"),
    ):
        result = eaxtune.tune(group, **settings, baseline="auto", max_runs=RUNS, jobs=1, out=out)
    runs = eaxtune.load(result.out).runs
    return runs.work[runs.phase == "search"].sum(), 100 * result.test.gain


def main() -> None:
    parser = parser_for("capping", __doc__)
    parser.add_argument("--repetitions", type=int, default=8)
    arguments = parser.parse_args()
    arms = {"capped": Quality(), "uncapped": Uncapped()}
    capped, uncapped = np.array(
        [
            [tune(arm, seed, arguments.out / f"{name}-{seed}") for name, arm in arms.items()]
            for seed in range(arguments.repetitions)
        ]
    ).transpose(1, 2, 0)
    figures = {
        "Search time saved, %": 100 * (1 - capped[0] / uncapped[0]),
        "Gain over auto with capping, % of the length": capped[1],
        "Without capping": uncapped[1],
        "Difference": capped[1] - uncapped[1],
    }
    rows = [[k, "{:.3f} ({:.3f} to {:.3f})".format(*mean_interval(v))] for k, v in figures.items()]
    print_table([f"{arguments.repetitions} repetitions", "Mean (95% interval)"], rows)


if __name__ == "__main__":
    main()
