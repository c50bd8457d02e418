"""Writes summary.txt, ratio-table.csv and the figures, from the parts of plan.py that have ended.

    python -m benchmarks.paper.analyse DATA

DATA holds GROUP-published.csv for both groups, with the columns `instance` and `eax_par10`.
"""

import argparse
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import pandas as pd

from benchmarks.paper import census_tables, run_tables
from benchmarks.paper.figures import draw_curves, draw_scatter
from benchmarks.paper.plan import GROUPS, RESULTS, Part, parts

Section = tuple[str, pd.DataFrame]


def progress() -> Section:
    rows = pd.DataFrame(
        {"step": p.step, "group": p.group, "ended": p.path.exists()} for p in parts()
    )
    counts = rows.groupby(["step", "group"], sort=False).ended.agg(ended="sum", planned="size")
    return "Parts", pd.DataFrame(counts)


def census_sections(ended: Sequence[Part]) -> Iterator[Section]:
    types, totals = census_tables.read_census(ended)
    claims = {
        str(group): census_tables.claims(rows, totals[totals.group == group])
        for group, rows in types.groupby("group", sort=False)
    }
    yield "Census of training instances", _side_by_side(claims)
    table = RESULTS / "ratio-table.csv"
    census_tables.write_ratio_table(types, table)
    both = census_tables.beside_shipped(table)
    alike = f"{both.alike.sum()} of {len(both)} entries on the same side of 1"
    yield f"Ratio table of both groups, by portals/subtours: {alike}", both


def timed_sections(ended: Sequence[Part], data: Path) -> Iterator[Section]:
    by_group = {group: [part for part in ended if part.group == group] for group in GROUPS}
    runs = {group: run_tables.read_runs(own) for group, own in by_group.items() if own}
    filters, ranks, curves = {}, {}, {}
    for group, own in runs.items():
        published = pd.read_csv(data / f"{group}-published.csv", index_col="instance")
        filters[group] = run_tables.filters(own)
        ranks[group] = run_tables.rank_correlation(own, published)
        curves[group] = run_tables.curves(own)
    yield "Vanilla against ratio-based, on test instances", _side_by_side(filters)
    yield "Rank correlation", _side_by_side(ranks)
    draw_scatter({g: run_tables.filter_costs(runs[g]) for g in runs}, RESULTS / "scatter.svg")
    if begun := [group for group in runs if curves[group]]:
        yield "Offspring, with speed-ups over vanilla at 30", _side_by_side(curves)
        draw_curves({g: run_tables.curve_costs(runs[g]) for g in begun}, RESULTS / "curves.svg")


def _side_by_side(figures: Mapping[str, Mapping[str, object]]) -> pd.DataFrame:
    return pd.DataFrame(figures, dtype=object).fillna("")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, metavar="DATA")
    data = parser.parse_args().data
    ended = [part for part in parts() if part.path.exists()]
    sections = [progress()]
    if counted := [part for part in ended if part.step == "census"]:
        sections += census_sections(counted)
    if timed := [part for part in ended if part.step != "census"]:
        sections += timed_sections(timed, data)
    summary = "\n".join(f"{title}\n{table.to_string()}\n" for title, table in sections)
    (RESULTS / "summary.txt").write_text(summary)
    print(summary)


if __name__ == "__main__":
    main()
