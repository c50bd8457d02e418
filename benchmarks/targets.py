"""How often computed targets equal the true optimum, and what they cost.

    python benchmarks/targets.py DATA/{uniform,clustered,morphed}-{500,1000}

Each folder needs its optima, which are hidden from the computation. The same command resumes.
"""

import argparse
import json
import os
import statistics
from collections import Counter
from dataclasses import replace
from pathlib import Path

import eaxtune
from eaxtune.cache import CACHE_VARIABLE
from eaxtune.instances.generators import Generated
from eaxtune.instances.group import load_group, sample
from eaxtune.instances.supply import Supply
from eaxtune.optima.lookup import with_targets
from eaxtune.runs.solving import cpu_model
from eaxtune.store.folder import read_runs

_DRAWN = 100


def measure(folder: Path, out: Path, per_class: int | None, jobs: int | None) -> dict:
    """One folder's row. The cost comes from the journal, so that it covers every resumed call."""
    members = with_targets(load_group([folder]))
    members = sample(members, per_class or len(members))
    optima = {member.hash: member.target.length for member in members}
    hidden = [replace(member, target=None, path=None, root=None) for member in members]
    os.environ[CACHE_VARIABLE] = str(out / "cache")
    result = eaxtune.targets(hidden, out=out / "run", jobs=jobs)
    if set(result.kinds) != {"best-known"}:
        raise SystemExit(f"{folder}: the optima could not be hidden: {result.kinds}")
    runs = read_runs(out / "run" / "targets")
    attempts = Counter(run.instance_hash for run in runs)
    return {
        "group": folder.name,
        "instances": len(members),
        "optimal": sum(row.target == optima[row.hash] for row in result.targets),
        "cpu_seconds": sum(run.cpu_seconds for run in runs),
        "mean_attempts": statistics.fmean(attempts.values()),
        "excess": {
            row.instance: row.target / optima[row.hash] - 1
            for row in result.targets
            if row.target != optima[row.hash]
        },
    }


def measure_drawn(supply: Supply, out: Path, jobs: int | None) -> str:
    """The targets of a group without an end, against those that it would get with a count."""
    drawn = [supply.member(index) for index in range(_DRAWN)]
    results = []
    for name, members in (("one", drawn), ("full", [replace(m, drawn=None) for m in drawn])):
        os.environ[CACHE_VARIABLE] = str(out / name / "cache")
        result = eaxtune.targets(members, out=out / name / "run", jobs=jobs)
        seconds = sum(run.cpu_seconds for run in read_runs(result.out / "targets"))
        results.append((result.table["target"], seconds / _DRAWN))
    (one, cheap), (full, dear) = results
    return (
        f"| {supply.label} | {(one == full).sum()} of {_DRAWN} | {(one / full).max() - 1:.2%} "
        f"| {cheap:.2f} | {dear:.2f} |"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="*", type=Path)
    parser.add_argument("--out", type=Path, default=Path("results/benchmark-targets"))
    parser.add_argument("--sample", type=int, help="instances per folder")
    parser.add_argument("--jobs", type=int)
    parser.add_argument("--drawn", nargs="+", metavar="KIND-CITIES", help="such as roads-100")
    arguments = parser.parse_args()
    if arguments.drawn:
        print("| Group | Equal | Worst excess | CPU s, one attempt | CPU s, in full |")
        for label in arguments.drawn:
            kind, cities = label.split("-")
            print(
                measure_drawn(Generated(kind, int(cities)), arguments.out / label, arguments.jobs)
            )
        return

    print("| Group | Equal to the optimum | Attempts each | CPU seconds each | Worst excess |")
    print("|---|---|---|---|---|")
    rows = []
    for folder in arguments.folders:
        row = measure(folder, arguments.out / folder.name, arguments.sample, arguments.jobs)
        rows.append(row)
        print(
            f"| {row['group']} | {row['optimal']} of {row['instances']} "
            f"| {row['mean_attempts']:.1f} | {row['cpu_seconds'] / row['instances']:.2f} "
            f"| {max(row['excess'].values(), default=0):.4%} |",
            flush=True,
        )
    optimal, instances, seconds = (
        sum(row[key] for row in rows) for key in ("optimal", "instances", "cpu_seconds")
    )
    print(
        f"\n{optimal} of {instances} ({optimal / instances:.1%}) in {seconds / 60:.1f} CPU "
        f"minutes on {cpu_model()}."
    )
    summary = {"format": 1, "cpu_model": cpu_model(), "groups": rows}
    (arguments.out / "summary.json").write_text(json.dumps(summary, indent=2) + "\n")


if __name__ == "__main__":
    main()
