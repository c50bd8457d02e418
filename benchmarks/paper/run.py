"""Runs the parts of plan.py that have no results yet, one after another, on one core.

    python -m benchmarks.paper.run DATA

DATA holds the folders lkh-friendly-1000 and eax-friendly-1000, with FILE.opt and FILE.tour beside
each instance. Stop it at any time: only the part under way is lost.
"""

import argparse
import gzip
import json
import shutil
import tempfile
import time
from itertools import product
from pathlib import Path

import pandas as pd

import eax
import eaxtune
from benchmarks.paper.plan import CUTOFF, Part, parts, run_seed

COUNTS = ["children", "selected", "cycle_gained", "cycle_lost", "repair_gained", "repair_lost"]


def optimum(folder: Path, name: str) -> int:
    return round(float((folder / f"{name}.tsp.opt").read_text()))


def take_census(part: Part, folder: Path) -> bytes:
    """The counts by type over the part's instances, and the time in the check and the repair."""
    with tempfile.TemporaryDirectory() as scratch:
        # Without FILE.opt beside it, the census takes its optimal edges from FILE.tour.
        group, out = Path(scratch, part.group), Path(scratch, "out")
        group.mkdir()
        for name, suffix in product(part.instances, (".tsp", ".tsp.tour")):
            shutil.copyfile(folder / (name + suffix), group / (name + suffix))
        census = eaxtune.census(
            group, seeds=len(part.repeats), cutoff=CUTOFF, clock="work", jobs=1, out=out
        )
        targets = sorted(eaxtune.load(out).instances.target)
    if targets != sorted(optimum(folder, name) for name in part.instances):
        raise SystemExit(f"{part.name}: a FILE.tour does not have the length in its FILE.opt.")
    results = {
        "instances": part.instances,
        "runs": census.runs,
        "solved": census.solved,
        "timing": census.timing.to_dict("records"),
        "types": census.types[["portals", "subtours", *COUNTS]].to_dict("list"),
    }
    return gzip.compress(json.dumps(results, separators=(",", ":")).encode(), mtime=0)


def time_runs(part: Part, folder: Path) -> bytes:
    """One row a run. `excess` is the tour's length less the optimum."""
    rows = []
    for name in part.instances:
        instance, target = eax.read(folder / f"{name}.tsp"), optimum(folder, name)
        for repeat, (variant, config) in product(part.repeats, part.configs.items()):
            seed = run_seed(part.group, name, repeat)
            result = eax.solve(
                instance, config, seed=seed, target=target, cutoff=CUTOFF, clock="work"
            )
            if result.stopped == "interrupt":
                raise KeyboardInterrupt
            rows.append(
                {
                    "instance": name,
                    "seed": seed,
                    "variant": variant,
                    "config": config.id,
                    "work": round(result.work, 4),
                    "cpu": round(result.seconds, 3),
                    "restarts": result.restarts,
                    "excess": instance.length(result.tour) - target,
                }
            )
    return pd.DataFrame(rows).to_csv(index=False, lineterminator="\n").encode()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, metavar="DATA")
    parser.add_argument("--list", action="store_true", help="only name the parts that remain")
    arguments = parser.parse_args()
    for part in parts():
        if part.path.exists():
            continue
        print(part.name, *([] if arguments.list else [time.strftime("%X")]), flush=True)
        if not arguments.list:
            measure = take_census if part.step == "census" else time_runs
            results = measure(part, arguments.data / part.group)
            part.path.parent.mkdir(parents=True, exist_ok=True)
            unfinished = part.path.with_suffix(".unfinished")
            unfinished.write_bytes(results)
            unfinished.replace(part.path)


if __name__ == "__main__":
    main()
