"""eaxtune against other tuners, at equal CPU budgets. See docs/tuner.md.

    python -m benchmarks.tuners.compare benchmarks/tuners/groups/uniform.toml --to FILE.jsonl

The file gets the settings, and then a line for each tuning. With an existing file the command
makes only the tunings that it lacks, with the file's settings.
"""

import argparse
import json
import os
import shutil
import sys
from collections.abc import Iterator
from functools import cache, partial
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
from scipy import stats
from threadpoolctl import threadpool_limits

from benchmarks.tuners.contestants import TUNERS, Meter, Problem
from benchmarks.tuners.problems import Real, Simulation
from eax.config import SEARCH_VERSION

Row = dict[str, Any]

_DEFAULTS = {"budget": 5.0, "test_seeds": 1, "from_auto": False}


def tunings(options: argparse.Namespace, settings: Row, done: list[Row]) -> Iterator[Row]:
    """Those that are not `done`, a repetition at a time. The caller adds each to `done`."""
    real = cache(lambda group: Real(group, settings["test_seeds"]))
    made = {(row["repetition"], row["group"], row["tuner"]) for row in done}
    for seed, group, tuner in product(range(options.repetitions), options.groups, options.tuners):
        row = {"repetition": seed, "group": Path(group).stem, "tuner": tuner}
        if tuple(row.values()) in made:
            continue
        if settings["search_version"] != SEARCH_VERSION:
            raise SystemExit(f"{options.to} was made by another version of the solver.")
        print(f"Tuning {row['group']} with {tuner}, repetition {seed + 1}", file=sys.stderr)
        problem: Problem = Simulation(seed=seed) if group == "synthetic" else real(group)
        tune = TUNERS[tuner]
        if tuner == "irace":
            own = [each for each in done if each["group"] == row["group"]]
            tune = partial(tune, rscript=options.rscript, solver_share=solver_share(own))
        meter = Meter(problem, settings["budget"], from_auto=settings["from_auto"])
        own_seconds = tune(meter, seed)
        yield row | {
            "runs": meter.runs,
            "solver": round(meter.solver, 2),
            "own": round(own_seconds, 2),
            "cost": problem.held_out(meter.answer, seed),
            "config": meter.answer.changes(),
        }


def solver_share(rows: list[Row]) -> float:
    """The share of irace's CPU time that went to the solver so far; half, at first."""
    spent = [(row["solver"], row["own"]) for row in rows if row["tuner"] == "irace"]
    solver, own = np.sum(spent, axis=0) if spent else (1, 1)
    return float(solver / (solver + own))


def table(rows: list[Row]) -> str:
    """Geometric means over the repetitions, and paired ratios with their 95% t-interval."""
    ours = {(r["group"], r["repetition"]): r["cost"] for r in rows if r["tuner"] == "eaxtune"}

    def ratio(own: list[Row]) -> str:
        paired = [(r["cost"], ours.get((r["group"], r["repetition"]))) for r in own]
        logs = np.log([cost / our for cost, our in paired if our])
        if len(logs) < 2 or not logs.any():
            return ""
        low, high = np.exp(stats.ttest_1samp(logs, 0).confidence_interval())
        return f"{np.exp(logs.mean()):.2f} ({low:.2f} to {high:.2f})"

    lines = [
        "| Group | Tuner | Tunings | Held-out cost | Times eaxtune's | Runs | Solver, s "
        "| Tuner, s |",
        "|---" * 8 + "|",
    ]
    groups, tuners = (list(dict.fromkeys(row[key] for row in rows)) for key in ("group", "tuner"))
    for group, tuner in product([*groups, *["all"] * (len(groups) > 1)], tuners):
        if own := [row for row in rows if row["tuner"] == tuner and group in (row["group"], "all")]:
            cost = stats.gmean([row["cost"] for row in own])
            cells = [group, tuner, str(len(own)), f"{cost:.3g}", ratio(own)]
            for key, digits in (("runs", 0), ("solver", 1), ("own", 1)):
                cells.append(f"{np.mean([row[key] for row in own]):.{digits}f}")
            lines.append(f"| {' | '.join(cells)} |")
    return "\n".join(lines)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("groups", nargs="*", help="scenarios with a cutoff, or 'synthetic'")
    parser.add_argument("--to", type=Path, required=True)
    parser.add_argument("--repetitions", type=int, default=20)
    parser.add_argument("--tuners", nargs="+", choices=TUNERS, default=["eaxtune", "random"])
    parser.add_argument("--budget", type=float, help="CPU seconds of a tuning; 5 in a new file")
    parser.add_argument("--test-seeds", type=int, help="1 in a new file")
    parser.add_argument("--from-auto", action="store_true", help="and not the baseline alone")
    parser.add_argument("--rscript", default="Rscript")
    options = parser.parse_args()
    if "irace" in options.tuners and not shutil.which(options.rscript):
        parser.error(f"{options.rscript} was not found. Give --rscript, or leave irace out.")
    given = {key: value for key in _DEFAULTS if (value := getattr(options, key))}
    if not options.to.exists():
        head = _DEFAULTS | given | {"search_version": SEARCH_VERSION}
        options.to.write_text(json.dumps(head) + "\n")
    settings, *rows = map(json.loads, options.to.read_text().splitlines())
    for key in given:
        if given[key] != settings[key]:
            parser.error(f"{options.to} holds a comparison with {key} = {settings[key]}.")
    for row in tunings(options, settings, rows):
        rows.append(row)
        with options.to.open("a") as file:
            file.write(json.dumps(row) + "\n")
    print(table(rows))


if __name__ == "__main__":
    os.environ["LOKY_MAX_CPU_COUNT"] = "1"  # stock SMAC's forest would take every core
    with threadpool_limits(1):
        main()
