"""The tables and the figure of docs/auto.md, from the committed runs.

python -m benchmarks.auto.tables
"""

from functools import partial
from pathlib import Path

import pandas as pd

from benchmarks.solver.common import KINDS
from eaxtune.instances.mutations import MUTATIONS
from eaxtune.report.blocks import Chart
from eaxtune.report.figures import draw
from eaxtune.report.plots.axes import rows_size
from eaxtune.report.plots.times import effects
from eaxtune.scoring.par10 import penalised
from eaxtune.scoring.statistics import Effect, speedup

PUBLISHED = Path("results/published/auto")
COLUMNS = ["solver", "instance", "label", "cities", "seed", "cutoff", "time", "solved"]
ORDINARY = (*KINDS, "mutated")


def read(name: str) -> pd.DataFrame:
    """Runs with their PAR10, kind and band of sizes."""
    runs = pd.read_csv(PUBLISHED / f"{name}.csv")
    kind = runs.label.str.replace(r"-\d+$", "", regex=True)
    sizes = runs.cities.where(runs.cities <= 1000, "1500 and 2000").astype(str) + " cities"
    return runs.assign(
        par10=penalised(runs.time, runs.solved, runs.cutoff),
        time=runs.time.clip(upper=runs.cutoff),
        kind=kind.replace(dict.fromkeys(MUTATIONS, "mutated")),
        sizes=sizes,
    ).sort_values("cities", kind="stable")


def gain(runs: pd.DataFrame, rival: str, cost: str = "par10") -> Effect:
    """How many times lower the cost of `auto` is."""
    costs = runs.pivot_table(cost, ["label", "instance"], "solver")
    return speedup(costs[rival], costs["auto"])


def _with_interval(result: Effect) -> str:
    interval = " ({:.2f} to {:.2f})".format(*result.interval) if result.interval else ""
    return f"{result.ratio:.2f}{interval}"


def row(title: str, runs: pd.DataFrame, rival: str) -> str:
    """One line of a Markdown table."""
    sides = [runs[runs.solver == name] for name in (rival, "auto")]
    result = gain(runs, rival)
    cells = [
        title,
        rival,
        runs.groupby(["label", "instance"]).ngroups,
        *(f"{side.time.mean():.3g}" for side in sides),
        " / ".join(str((~side.solved).sum()) for side in sides),
        _with_interval(gain(runs, rival, "time")),
        _with_interval(result),
        f"{result.median:.2f}",
    ]
    return "| " + " | ".join(map(str, cells)) + " |"


def figure(classes: dict[str, pd.DataFrame]) -> None:
    """`auto` against `auto-0.1`, by class."""
    gains = {name: gain(some, "auto-0.1") for name, some in classes.items()}
    ratios = [(name, each.ratio, each.interval) for name, each in gains.items()]
    plot = partial(effects, rows=ratios, title="speed-up over auto-0.1", neutral=1)
    chart = Chart("classes", "", "", plot, rows_size(len(ratios)))
    (PUBLISHED / "classes.svg").write_bytes(draw(chart).svg)


def main() -> None:
    runs = read("held-out")
    ordinary = runs[runs.kind.isin(ORDINARY)]
    classes = dict([*runs.groupby("kind", sort=False), *ordinary.groupby("sizes", sort=False)])
    print("Group | rival | instances | its mean | ours | misses | speed-up | in PAR10 | median")
    for name, some in ({"ordinary": ordinary, "all": runs} | classes).items():
        for rival in some.solver[some.solver != "auto"].unique():
            print(row(name, some, rival))
    figure(classes)


if __name__ == "__main__":
    main()
