"""The tables of docs/performance.md, from the committed runs: python -m benchmarks.hard.tables

A miss counts as the cutoff.
"""

from pathlib import Path

import pandas as pd

from benchmarks.hard.sets import CUTOFF
from eaxtune.scoring.statistics import speedup

RUNS = Path(__file__).parents[2] / "results" / "published" / "hard" / "runs.csv"


def comparison(title: str, runs: pd.DataFrame, rival: str) -> str:
    """`auto` against a rival, on the instances that both ran."""
    runs = runs[runs.instance.isin(runs.instance[runs.solver == rival])]
    seconds = runs.pivot_table("seconds", "instance", "solver")
    gain = speedup(seconds[rival], seconds["auto"])
    assert gain.interval is not None
    sides = [
        f"{seconds[solver].mean():.2f} s, {seconds[solver].median():.2f} s, "
        f"{(runs.excess[runs.solver == solver] > 0).sum()}"
        for solver in (rival, "auto")
    ]
    ratio = "{:.1f} ({:.1f} to {:.1f})".format(gain.ratio, *gain.interval)
    return _row(title, len(seconds), rival, *sides, ratio, f"{gain.median:.1f}")


def successes(title: str, own: pd.DataFrame) -> str:
    """The runs of one solver within the cutoff."""
    reached = ((own.excess <= 0) & (own.seconds < CUTOFF)).sum()
    times = (f"{seconds:.2g} s" for seconds in (own.seconds.median(), own.seconds.max()))
    return _row(title, f"{reached} of {len(own)}", *times)


def _row(*cells: object) -> str:
    return "| " + " | ".join(map(str, cells)) + " |"


def main() -> None:
    runs = pd.read_csv(RUNS)
    runs["seconds"] = runs.seconds.clip(upper=CUTOFF)
    groups = {str(name): own for name, own in runs.groupby("group", sort=False)}
    singles = runs[runs.groupby("group").instance.transform("nunique") == 1]
    classes = {name: own for name, own in groups.items() if own.instance.nunique() > 1}
    print("Instances, count, rival, its and auto's mean, median and misses, speed-up, median one")
    for title, own in (classes | {"lattices": singles}).items():
        for rival in own.solver[own.solver != "auto"].unique():
            print(comparison(title, own, rival))
    print("\nInstances, runs at the optimum, median, slowest")
    for title, own in groups.items():
        for solver in ("start", "auto"):
            print(successes(f"{title}, {solver}", own[own.solver == solver]))


if __name__ == "__main__":
    main()
