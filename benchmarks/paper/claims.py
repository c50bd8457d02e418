"""Prints the figures of docs/paper.md that come from the tables of reproduce.sh."""

from pathlib import Path

import pandas as pd

HERE = Path(__file__).parents[2] / "results" / "published" / "paper"
COMMON = 0.005
"""The least share of all children for a type to be ranked."""


def show(title: str, table: pd.DataFrame | pd.Series) -> None:
    print(f"\n{title}\n{table.round(3).to_string()}")


def census() -> None:
    rows = pd.read_csv(HERE / "census/types.csv.gz")
    types = rows.groupby(["portals", "subtours"], as_index=False).sum(numeric_only=True)
    types["share"] = types.children / types.children.sum()
    types["share_selected"] = types.selected / types.children
    beyond = types[types.subtours > types.portals // 2]
    print(f"{types.children.sum()} children of {len(types)} types")
    show("1. More subtours than portals / 2", beyond[["portals", "subtours", "children"]])
    common = types[types.share >= COMMON].sort_values("share_selected")
    show("2. Common types", common[["portals", "subtours", "share", "share_selected"]])
    most = types[(types.subtours > 1) & (types.portals == 2 * types.subtours)]
    edges = most.groupby(most.portals.clip(upper=12))[["repair_gained", "repair_lost"]].sum()
    show("3. Most subtours, by portals (12 and up)", edges.repair_gained / edges.repair_lost)
    times = pd.read_csv(HERE / "census/timing.csv").groupby("cities").mean(numeric_only=True)
    times["ratio"] = times.repair_seconds / times.check_seconds
    show("4. Seconds a run", times[["check_seconds", "repair_seconds", "ratio"]])


def evolved() -> None:
    for path in sorted(HERE.glob("evolve/*.csv")):
        stages = pd.read_csv(path).groupby("stage")[["slow_par10", "fast_par10", "score"]]
        show(path.stem, stages.agg(["min", "median", "max"]))
        print(stages.apply(lambda rows: f"{(rows.score > 1).sum()} of {len(rows)} score above 1"))


if __name__ == "__main__":
    census()
    evolved()
