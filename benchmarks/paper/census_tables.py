"""What the ended parts of the census say. Intervals are jackknifed over parts."""

import gzip
import json
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from benchmarks.paper.intervals import ratio_of_sums
from benchmarks.paper.plan import SHIPPED_TABLE, Part, table_word

TYPE = ["portals", "subtours"]
REPAIR = ["repair_gained", "repair_lost"]
COMMON = 0.005
"""The least share of all children for a type to be ranked."""


def read_census(ended: Sequence[Part]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """One row for each part and type, and one row for each part."""
    types, totals = [], []
    for part in ended:
        stored = json.loads(gzip.decompress(part.path.read_bytes()))
        types.append(pd.DataFrame(stored["types"]).assign(group=part.group, part=part.number))
        totals.append(stored["timing"][0] | {"group": part.group, "solved": stored["solved"]})
    return pd.concat(types, ignore_index=True), pd.DataFrame(totals)


def claims(types: pd.DataFrame, totals: pd.DataFrame) -> dict[str, object]:
    """The figures behind the paper's claims 1 to 4, for one group."""
    pooled = types.groupby(TYPE)[["children", "selected"]].sum()
    pooled["share"] = pooled.children / pooled.children.sum()
    pooled["share_selected"] = pooled.selected / pooled.children
    common = pooled[pooled.share >= COMMON].sort_values("share_selected")
    others = common.share_selected.drop((4, 2))
    figures: dict[str, object] = {
        "runs": totals.runs.sum(),
        "solved": totals.solved.sum(),
        "children": pooled.children.sum(),
        "types": len(pooled),
        "1. types with subtours > portals / 2": sum(s > p // 2 for p, s in pooled.index),
        "2. commonest type": "(" + ",".join(map(str, pooled.share.nlargest(1).index[0])) + ")",
        "2. (4,2): share of children": f"{pooled.share[4, 2]:.1%}",
        "2. (4,2): selected": f"{pooled.share_selected[4, 2]:.1%}",
        "2. common types": len(common),
        "2. of those, selected less often": (others < pooled.share_selected[4, 2]).sum(),
        "2. the others: selected": f"{others.min():.1%} to {others.max():.1%}",
    }
    most = types[(types.subtours > 1) & (types.portals == 2 * types.subtours)]
    for portals, rows in most.groupby(most.portals.clip(upper=12)):
        edges = rows.groupby("part")[REPAIR].sum()
        label = f"3. repair ratio, most subtours, {portals}{'+' * (portals == 12)} portals"
        figures[label] = ratio_of_sums(edges.repair_gained, edges.repair_lost)
    figures["4. repair time / check time"] = ratio_of_sums(
        totals.repair_seconds, totals.check_seconds
    )
    return figures


def write_ratio_table(types: pd.DataFrame, path: Path) -> None:
    """In the form that the parameter `ratio_table` reads."""
    repaired = types[(types.subtours > 1) & (types.selected > 0)]
    repaired.groupby(TYPE)[REPAIR].sum().to_csv(path, lineterminator="\n")


def beside_shipped(path: Path) -> pd.DataFrame:
    """The entries that both tables have, and whether a threshold of 1 treats them alike."""
    both = pd.DataFrame({"evolved": _ratios(path), "shipped": _ratios(SHIPPED_TABLE)}).dropna()
    return both.assign(alike=(both.evolved > 1) == (both.shipped > 1))


def _ratios(path: Path) -> dict[str, float]:
    entries = (entry.split(":") for entry in table_word(path).split(","))
    return {name: float(ratio) for name, ratio in entries}
