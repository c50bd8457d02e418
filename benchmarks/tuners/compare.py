"""eaxtune against other tuners and against `auto`, at equal CPU budgets. See docs/tuner.md.

    python -m benchmarks.tuners.compare benchmarks/tuners/groups/roads.toml --to FILE.jsonl

The file gets the settings, and then a line for each tuning. With an existing file the command
makes only the tunings that it lacks, with its settings, its space and its `auto`.
"""

import argparse
import json
import os
import shutil
import sys
from collections.abc import Callable, Iterator
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
from scipy import stats
from threadpoolctl import threadpool_limits

import eaxtune
from benchmarks.tuners.contestants import TUNERS, Meter, Problem, Start
from benchmarks.tuners.real import Real
from eax.config import PRESETS, SEARCH_VERSION, Config
from eaxtune.scenario.scenario import search_space
from eaxtune.scenario.space import load_space, restore_space
from tests.eaxtune.search.synthetic import Synthetic

Row = dict[str, Any]

_DEFAULTS = {"budget": 5.0, "test_seeds": 4, "without_auto": False}


def new_settings(options: argparse.Namespace) -> Row:
    if options.problem == "synthetic":
        space = load_space("benchmarks/classic.yaml", Config())  # what the simulation knows of
    else:
        space = search_space(eaxtune.Scenario(options.problem))
    given = {key: getattr(options, key) or default for key, default in _DEFAULTS.items()}
    pinned = {"search_version": SEARCH_VERSION, "auto": PRESETS["auto"].changes()}
    return {"problem": Path(options.problem).stem} | given | pinned | space.stored()


def tunings(options: argparse.Namespace, settings: Row, done: list[Row]) -> Iterator[Row]:
    """Those that are not `done`, a repetition at a time. The caller adds each to `done`."""
    auto = Config().replace(**settings["auto"])
    space = restore_space("stored", settings["space"], settings["space_rules"], Config())
    start = Start(space, None if settings["without_auto"] else auto)
    real = cache(lambda: Real(eaxtune.Scenario(options.problem), auto, settings["test_seeds"]))
    made = {(row["tuner"], row["repetition"]) for row in done}
    for repetition in range(options.repetitions):
        for tuner in options.tuners:
            if (tuner, repetition) in made:
                continue
            if settings["search_version"] != SEARCH_VERSION:
                raise SystemExit(f"{options.to} was made by another version of the solver.")
            print(f"Tuning with {tuner}, repetition {repetition + 1}", file=sys.stderr)
            problem = Synthetic(seed=repetition) if options.problem == "synthetic" else real()
            row = {"tuner": tuner, "repetition": repetition}
            if tuner == "auto":
                yield row | {"cost": problem.held_out(auto, repetition)}
                continue
            tune = partial(TUNERS[tuner], start)
            if tuner == "irace":
                tune = partial(tune, rscript=options.rscript, solver_share=solver_share(done))
            yield row | _scored(tune, problem, settings["budget"], repetition, tuner == "eaxtune")


def solver_share(rows: list[Row]) -> float:
    """The share of irace's CPU time that went to the solver so far; all of it, at first."""
    spent = [(row["solver"], row["own"]) for row in rows if row["tuner"] == "irace"]
    solver, own = np.sum(spent, axis=0) if spent else (1, 0)
    return float(solver / (solver + own))


def _scored(tune: Callable, problem: Problem, budget: float, seed: int, third: bool) -> Row:
    meter = Meter(problem, budget)
    own = tune(meter, seed)
    held_out = cache(lambda config: problem.held_out(config, seed))
    row = {"runs": len(meter.bills), "solver": round(meter.solver, 2), "own": round(own, 2)}
    row |= {"third": held_out(meter.answer_at(1 / 3))} if third else {}
    return row | {"cost": held_out(meter.answer_at(1)), "config": meter.answer_at(1).changes()}


def table(rows: list[Row]) -> str:
    """Geometric means over the repetitions, and paired ratios with their 95% t-interval."""
    ours = {row["repetition"]: row for row in rows if row["tuner"] == "eaxtune"}

    def ratio(own: list[Row], key: str) -> str:
        shared = [row for row in own if row["repetition"] in ours and row["tuner"] != "eaxtune"]
        logs = np.log([row["cost"] / ours[row["repetition"]][key] for row in shared])
        if len(logs) < 2:
            return ""
        low, high = np.exp(stats.ttest_1samp(logs, 0).confidence_interval())
        return f"{np.exp(logs.mean()):.2f} ({low:.2f} to {high:.2f})"

    lines = [
        "| Tuner | Repetitions | Held-out cost | Times eaxtune's | Times eaxtune's after a third "
        "| Runs | Solver, s | Tuner, s |",
        "|---" * 8 + "|",
    ]
    for tuner in dict.fromkeys(row["tuner"] for row in rows):
        own = [row for row in rows if row["tuner"] == tuner]
        cells = [tuner, str(len(own)), f"{stats.gmean([row['cost'] for row in own]):.3g}"]
        cells += [ratio(own, "cost"), ratio(own, "third")]
        for key, digits in (("runs", 0), ("solver", 1), ("own", 1)):
            cells.append(f"{np.mean([r[key] for r in own]):.{digits}f}" if key in own[0] else "")
        lines.append(f"| {' | '.join(cells)} |")
    return "\n".join(lines)


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problem", help="a scenario with a cutoff and targets, or 'synthetic'")
    parser.add_argument("--to", type=Path, required=True)
    parser.add_argument("--repetitions", type=int, default=20, help="0 prints the table")
    parser.add_argument(
        "--tuners", nargs="+", choices=[*TUNERS, "auto"], default=["eaxtune", "random", "auto"]
    )
    parser.add_argument("--budget", type=float, help="CPU seconds of a tuning; 5 in a new file")
    parser.add_argument("--test-seeds", type=int, help="4 in a new file")
    parser.add_argument("--without-auto", action="store_true", help="among the starters")
    parser.add_argument("--rscript", default="Rscript")
    options = parser.parse_args(arguments)
    if "irace" in options.tuners and not shutil.which(options.rscript):
        parser.error(f"{options.rscript} was not found. Give --rscript, or leave irace out.")
    if not options.to.exists():
        options.to.write_text(json.dumps(new_settings(options)) + "\n")
    settings, *rows = map(json.loads, options.to.read_text().splitlines())
    given = {key: getattr(options, key) for key in _DEFAULTS}
    for key, value in (given | {"problem": Path(options.problem).stem}).items():
        if value and value != settings[key]:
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
