"""Kill `eaxtune tune` with SIGKILL at random moments, and check that nothing is lost.

    python -m benchmarks.stress_kill --kills 50

Tunings of two kinds take turns. One is repeatable (work clock, one job), and has to end with the
journal and the incumbent of a tuning that was never killed. The other has two jobs and a budget
of wall time, which all its sittings have to share.
"""

import argparse
import random
import tempfile
from collections import Counter
from pathlib import Path

from tests.eaxtune.processes import (
    COMMON,
    REPEATABLE,
    complete,
    generate,
    journal,
    kill_once,
    repeatable_part,
)

BUDGET = 3.0
TIMED = (*COMMON, "--jobs", "2", "--budget", str(BUDGET))
_IN_FLIGHT = 6


def stress(folder: Path, kills: int, rng: random.Random) -> Counter[str]:
    """How many kills followed a run of each phase."""
    generate(folder)
    reference = complete(folder, REPEATABLE, "reference")
    phases: Counter[str] = Counter()
    tunings = 0
    while phases.total() < kills:
        arguments, out = (REPEATABLE, TIMED)[tunings % 2], f"tuning-{tunings}"
        while phases.total() < kills:
            before = len(journal(folder / out))
            starting = rng.random() < 0.25
            runs = 0 if starting else rng.randint(1, max(30, before // 3))
            if not kill_once(folder, arguments, out, runs, rng.uniform(0, 2 if starting else 0.1)):
                break
            made = journal(folder / out)[before:]
            phases[made[-1]["phase"] if made else "start-up"] += 1
        result = complete(folder, arguments, out)
        assert result["test"]["looks"] == 1, "a resume counted as a look at the test set"
        if arguments is REPEATABLE:
            assert repeatable_part(folder / out) == repeatable_part(folder / "reference")
            assert result["incumbent"] == reference["incumbent"]
        else:
            searched = [run for run in journal(folder / out) if run["phase"] == "search"]
            late = sum(run["spent"]["search"] > BUDGET for run in searched)
            assert result["wall_seconds"] >= BUDGET and late <= _IN_FLIGHT, "the budget is off"
        tunings += 1
        print(f"{out}: {len(journal(folder / out))} runs, {phases.total()} kills so far")
    return phases


def main() -> None:
    parser = argparse.ArgumentParser(description="Kill `eaxtune tune` at random moments.")
    parser.add_argument("--kills", type=int, default=50)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        phases = stress(Path(folder), options.kills, random.Random(options.seed))
    print(f"Nothing was lost in {phases.total()} kills: {dict(phases)}")


if __name__ == "__main__":
    main()
