"""The tables and the plot, from the rows of `benchmarks.deadlines.run`.

    python -m benchmarks.deadlines.report CSV BEST... [--plot SVG]

BEST are tables of `instance,length` with the best lengths known. Only the seeds that every program
has run on an instance count for a deadline.
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter

from eaxtune.report.blocks import Chart
from eaxtune.report.figures import draw

OURS, PEER = "eaxtune", "linkern"
_MARKS = {OURS: ("#0072b2", "o"), PEER: ("#d55e00", "s"), "LKH": ("#009e73", "^")}
_RESAMPLES = 10_000


def read_runs(table: Path, best: list[Path]) -> pd.DataFrame:
    """The rows, with each tour's `excess` in percent."""
    known = pd.concat(map(pd.read_csv, best)).groupby("instance").length.min()
    runs = pd.read_csv(table)
    return runs.assign(excess=100 * (runs.length / known[runs.instance].to_numpy() - 1))


def _means(runs: pd.DataFrame) -> pd.DataFrame:
    """Per instance and program, for the rows of one deadline."""
    paired = runs.pivot_table("excess", ["instance", "seed"], "program").dropna()
    return paired.groupby("instance").mean()


def _ratio(ours: pd.Series, theirs: pd.Series) -> str:
    """Of the means, with a 95% bootstrap interval over the instances."""
    draws = np.random.default_rng(0).integers(len(ours), size=(_RESAMPLES, len(ours)))
    ratios = ours.to_numpy()[draws].mean(axis=1) / theirs.to_numpy()[draws].mean(axis=1)
    low, high = np.quantile(ratios, [0.025, 0.975])
    return f"{ours.mean() / theirs.mean():.2f} ({low:.2f} to {high:.2f})"


def _print_table(rows: list[list[object]]) -> None:
    for row in (rows[0], ["---"] * len(rows[0]), *rows[1:]):
        print("| " + " | ".join(map(str, row)) + " |")
    print()


def print_tables(runs: pd.DataFrame) -> None:
    """The ratios for each deadline, then each instance's excess. LKH has only the last one."""
    deadlines = sorted(set(runs.deadline[runs.program == OURS]))
    runs = runs[(runs.program != "LKH") | (runs.deadline == deadlines[-1])]
    means = {deadline: _means(runs[runs.deadline == deadline]) for deadline in deadlines}
    header = ["Deadline", "Peer", "Instances", "Our excess, %", "Its excess, %"]
    summary: list[list[object]] = [[*header, "Ratio (95% interval)", "Worst instance's ratio"]]
    for deadline, table in means.items():
        for peer in (name for name in _MARKS if name != OURS and name in table):
            ours, theirs = table[OURS], table[peer]
            figures = f"{ours.mean():.3f}", f"{theirs.mean():.3f}", _ratio(ours, theirs)
            worst = f"{(ours / theirs).max():.2f}"
            summary.append([f"{deadline:g} s", peer, len(table), *figures, worst])
    _print_table(summary)
    columns = {
        f"{name}, {deadline:g} s": table[name]
        for deadline, table in means.items()
        for name in _MARKS
        if name in table
    }
    excess = pd.DataFrame(columns).loc[runs.instance.unique()]
    cells = excess.map(lambda value: "" if np.isnan(value) else f"{value:.3f}")
    _print_table([["Instance", *columns], *cells.reset_index().to_numpy().tolist()])


def plot(runs: pd.DataFrame, axes: Axes) -> None:
    """The instances that ran to the last deadline. A point needs a tour of each of them."""
    names = set(runs.instance[runs.deadline == runs.deadline.max()])
    for name, own in runs[runs.instance.isin(names)].groupby("program"):
        means = own.pivot_table("excess", "deadline", "instance").dropna().mean(axis=1)
        colour, marker = _MARKS[name]
        axes.loglog(means.index, means, color=colour, marker=marker, label=name)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axes.set_xticks(sorted(set(runs.deadline[runs.program == OURS])))
    axes.set_xlabel("Deadline, CPU seconds")
    axes.set_ylabel("Mean excess over the best known length, %")
    axes.legend()


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("table", type=Path)
    parser.add_argument("best", nargs="+", type=Path)
    parser.add_argument("--plot", type=Path)
    arguments = parser.parse_args()
    runs = read_runs(arguments.table, arguments.best)
    print_tables(runs)
    if arguments.plot:
        chart = Chart("excess", "Excess over time", "", lambda axes: plot(runs, axes), (6.0, 3.8))
        arguments.plot.write_bytes(draw(chart).svg)


if __name__ == "__main__":
    main()
