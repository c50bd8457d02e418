"""How the choice of `tune` does on fresh instances, here and in another release.

    python -m benchmarks.tuners.choices --to FILE.jsonl --other PYTHON_OF_THAT_RELEASE

Each repetition tunes on 30 of 240 uniform instances. Its choice and `auto` then solve the 200 that
the tuning never saw, on the same seeds. The releases take turns, and run this file by the public
API alone. With an existing file the command makes only the tunings that it lacks.
"""

import argparse
import json
import logging
import random
import subprocess
import sys
import tempfile
from contextlib import ExitStack
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

import eax
import eaxtune

Row = dict[str, Any]

_POOL, _TRAIN, _TEST = 240, 30, 10
_CUTOFF = 1.0
_SLOWER = 1.1


def prepare(folder: Path, cities: int) -> None:
    """Write the instances and their targets, which all releases share."""
    generate = f"generate uniform --cities {cities} --count {_POOL} --seed 28 --out".split()
    subprocess.run([sys.executable, "-m", "eaxtune", *generate, folder / "pool"], check=True)
    found = eaxtune.targets(folder / "pool", out=folder / "run", jobs=1)
    # Without their kinds, since an earlier release does not know them all.
    targets = pd.Series({row.instance: row.target for row in found.targets}, name="target")
    targets.to_csv(folder / "optima.csv", index_label="instance")


def serve(folder: Path, runs: int, seeds: int) -> None:
    """Answer each repetition's number on stdin with a row on stdout."""
    files = sorted((folder / "pool").glob("*.tsp"))
    targets = pd.read_csv(folder / "optima.csv", index_col="instance")["target"].to_dict()
    instances = {file: eax.read(file) for file in files}
    eax.warmup()

    @cache
    def costs(config: eax.Config | str, file: Path) -> tuple[float, float]:
        """The PAR10 on the work clock, and the mean CPU time."""
        limits = {"target": targets[file.stem], "cutoff": _CUTOFF, "clock": "work"}
        results = [eax.solve(instances[file], config, seed=s, **limits) for s in range(seeds)]
        par10 = np.mean([each.work if each.reached else 10 * _CUTOFF for each in results])
        return par10, np.mean([each.seconds for each in results])

    for repetition in map(int, sys.stdin):
        seen = random.Random(repetition).sample(files, _TRAIN + _TEST)
        with tempfile.TemporaryDirectory() as out:
            result = eaxtune.tune(
                seen,
                optima=folder / "optima.csv",
                test_share=_TEST / len(seen),
                max_runs=runs,
                test_seeds=1,
                cutoff=_CUTOFF,
                clock="work",
                seed=repetition,
                out=out,
                jobs=1,
            )
        fresh = [file for file in files if file not in seen]
        row = {"repetition": repetition, "config": result.incumbent.changes()}
        for name, config in (("choice", result.incumbent), ("auto", "auto")):
            row[name], row[f"{name}_cpu"] = np.mean([costs(config, file) for file in fresh], axis=0)
        print(json.dumps(row), flush=True)


def table(rows: list[Row]) -> str:
    """Geometric means over the repetitions, with 95% t-intervals."""

    def mean(ratios: list[float]) -> str:
        logs = np.log(ratios)
        half = stats.t.ppf(0.975, len(logs) - 1) * stats.sem(logs)
        low, middle, high = np.exp(logs.mean() + half * np.array([-1, 0, 1]))
        return f"{middle:.2f} ({low:.2f} to {high:.2f})"

    lines = [
        "| Release | Tunings | The choice's PAR10 over auto's | Choices 10% slower than auto "
        "| Slowest, over auto | The choice's CPU ms | auto's CPU ms |",
        "|---" * 7 + "|",
    ]
    for side in dict.fromkeys(row["side"] for row in rows):
        own = [row for row in rows if row["side"] == side]
        ratios = [row["choice"] / row["auto"] for row in own]
        cells = [side, len(own), mean(ratios), sum(ratio >= _SLOWER for ratio in ratios)]
        cells += [f"{max(ratios):.2f}"]
        cells += [mean([1000 * row[key] for row in own]) for key in ("choice_cpu", "auto_cpu")]
        lines.append(f"| {' | '.join(map(str, cells))} |")
    return "\n".join(lines)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--to", type=Path, help="gets a line for each tuning")
    parser.add_argument("--other", help="the Python of another release")
    parser.add_argument("--repetitions", type=int, default=10, help="0 prints the table")
    parser.add_argument("--cities", type=int, default=150)
    parser.add_argument("--runs", type=int, default=800, help="of each search")
    parser.add_argument("--seeds", type=int, default=3, help="on each fresh instance")
    parser.add_argument("--serve", type=Path, help=argparse.SUPPRESS)
    options = parser.parse_args()
    logging.disable(logging.INFO)
    if options.serve:
        serve(options.serve, options.runs, options.seeds)
        return
    if options.to is None:
        parser.error("--to is required")
    options.to.touch()
    rows = [json.loads(line) for line in options.to.read_text().splitlines()]
    made = {(row["side"], row["repetition"]) for row in rows}
    pythons = {"this": sys.executable} | ({"other": options.other} if options.other else {})
    wanted = [(side, number) for number in range(options.repetitions) for side in pythons]
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:

        @cache
        def server(side: str) -> subprocess.Popen:
            if not Path(folder, "pool").exists():
                prepare(Path(folder), options.cities)
            python = [pythons[side], "-I" if side == "other" else "-P"]
            command = [*python, __file__, *sys.argv[1:], "--serve", folder]
            pipe = subprocess.PIPE
            return stack.enter_context(
                subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True)
            )

        for side, number in (each for each in wanted if each not in made):
            print(number, file=server(side).stdin, flush=True)
            rows.append({"side": side} | json.loads(server(side).stdout.readline()))
            with options.to.open("a") as file:
                file.write(json.dumps(rows[-1]) + "\n")
    print(table(rows))


if __name__ == "__main__":
    main()
