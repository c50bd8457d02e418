"""Does `--from` match a fresh tuning in a fifth of the budget, after a quarter more instances came?

    python -m benchmarks.tuning_again KIND CITIES --out DIR

Each repetition tunes on its own draw of instances with the real solver and work clock. The choices
are then judged on instances that no tuning has seen. The same command resumes.
"""

import argparse
import shutil
import warnings
from functools import cache
from pathlib import Path
from statistics import fmean
from unittest.mock import patch

import numpy as np
import pandas as pd
from scipy import stats

import eax
import eaxtune
from eaxtune.instances.generators import generate
from eaxtune.instances.split import Split
from eaxtune.runs.runner import pool_for
from eaxtune.scenario.scenario import Assembled
from eaxtune.solvers.embedded import EMBEDDED
from eaxtune.store.folder import read_runs
from eaxtune.workers.pool import Pool

EARLIER, ADDED, HELD_OUT, POOL = 20, 5, 40, 60
"""Training instances before and since; instances to judge on; those that repetitions draw from."""
_VALIDATED = 2
"""A tuning's own test plays no part here, so it is as small as it can be."""
ARMS = {
    "again": "`--from`, a fifth of the runs",
    "fifth": "Fresh, a fifth of the runs",
    "earlier": "The earlier choice, not tuned again",
    "auto": "`auto`",
}


class Trial:
    """The instances, with their targets, and the worker that all tunings share."""

    def __init__(self, options: argparse.Namespace, pool: Pool) -> None:
        self._options, self._pool = options, pool
        count = POOL + _VALIDATED + HELD_OUT
        instances = [generate(options.kind, options.cities, 19, place) for place in range(count)]
        eaxtune.targets(instances, out=options.out / "targets", scheduler=pool)
        shutil.rmtree(options.out / "targets")  # the cache has them now
        self._scenario = eaxtune.Scenario(
            instances, clock="work", cutoff=options.cutoff, space=options.space, baseline="auto"
        )
        self.held_out = cache(self._held_out)

    def repetition(self, seed: int) -> list[dict[str, object]]:
        """One row for each way to get a configuration."""
        members, runs = self._scenario.members, self._options.runs
        order = np.random.default_rng(seed).permutation(POOL)[: EARLIER + ADDED]
        train, test = tuple(members[place] for place in order), members[POOL : POOL + _VALIDATED]
        folder = self._options.out / f"repetition-{seed}"
        today, start = Split(train, test), folder / "earlier"
        tunings = {
            "earlier": self._tune(Split(train[:EARLIER], test), start, runs, 2 * seed),
            "again": self._tune(today, folder / "again", runs // 5, 2 * seed, start),
            "fresh": self._tune(today, folder / "fresh", runs, 2 * seed + 1),
            "fifth": self._tune(today, folder / "fifth", runs // 5, 2 * seed + 1),
        }
        rows: list[dict[str, object]] = [
            {
                "arm": arm,
                "par10": self.held_out(result.incumbent),
                "reused_runs": result.reused_runs,
                "search_work": sum(r.work for r in read_runs(result.out) if r.phase == "search"),
            }
            for arm, result in tunings.items()
        ]
        shutil.rmtree(folder)
        rows.append({"arm": "auto", "par10": self.held_out(eax.Config.load("auto"))})
        return [{"repetition": seed} | row for row in rows]

    def _tune(
        self, sides: Split, out: Path, runs: int, seed: int, start_from: Path | None = None
    ) -> eaxtune.TuneResult:
        placed = frozenset(member.hash for side in sides for member in side)
        return eaxtune.tune(
            Assembled(sides, self._scenario.settings, placed),
            out=out,
            scheduler=self._pool,
            max_runs=runs,
            seed=seed,
            test_seeds=1,
            start_from=start_from,
        )

    def _held_out(self, config: eax.Config) -> float:
        members, seeds = self._scenario.members[-HELD_OUT:], range(self._options.seeds)
        return fmean(
            self._scenario.evaluate(config, m, seed).cost for m in members for seed in seeds
        )


def table(rows: pd.DataFrame) -> str:
    """Each arm against the fresh tuning: a geometric mean over repetitions, with a t-interval."""
    costs = np.log(rows.pivot(index="repetition", columns="arm", values="par10"))
    work = rows.groupby("arm")["search_work"].mean()
    reused = rows.groupby("arm")["reused_runs"].mean()["again"]
    lines = [
        f"{len(costs)} repetitions; {reused:.0f} reused",
        "| Configuration | Held-out PAR10 over a fresh tuning's (95% interval) | Search's work |",
        "|---|---|---|",
    ]
    for arm, title in ARMS.items():
        excess = costs[arm] - costs["fresh"]
        low, high = np.exp(stats.t.interval(0.95, len(costs) - 1, excess.mean(), excess.sem()))
        share = f"{work[arm] / work['fresh']:.0%}" if arm in ("again", "fifth") else "none"
        lines.append(
            f"| {title} | {np.exp(excess.mean()):.2f} ({low:.2f} to {high:.2f}) | {share} |"
        )
    return "\n".join(lines)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kind")
    parser.add_argument("cities", type=int)
    parser.add_argument("--out", type=Path, required=True)
    parser.add_argument("--runs", type=int, default=500, help="of a fresh tuning")
    parser.add_argument("--repetitions", type=int, default=14)
    parser.add_argument("--seeds", type=int, default=4, help="on each held-out instance")
    parser.add_argument("--cutoff", type=float, default=0.3)
    parser.add_argument("--space", default="full")
    options = parser.parse_args()
    file = options.out / "repetitions.csv"
    rows = pd.read_csv(file).to_dict("records") if file.exists() else []
    warnings.filterwarnings("ignore", "With 2 test instances")
    with pool_for(EMBEDDED, 1, None) as pool, patch("eaxtune.commands.tune.try_to_report"):
        trial = cache(lambda: Trial(options, pool))
        for seed in range(len({row["repetition"] for row in rows}), options.repetitions):
            rows += trial().repetition(seed)
            pd.DataFrame(rows).to_csv(file, index=False, float_format="%.6g")
    print(table(pd.DataFrame(rows)))


if __name__ == "__main__":
    main()
