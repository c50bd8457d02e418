"""The tables and figures of docs/auto.md, from the runs in results/published/auto.

python -m benchmarks.auto.tables                 print them, and draw them
python -m benchmarks.auto.tables --collect RUNS  first copy the test runs out of the run folders
"""

import argparse
import shutil
from functools import partial
from pathlib import Path

import pandas as pd

import eax
import eaxtune
from eaxtune.instances.mutations import MUTATIONS
from eaxtune.report.blocks import Chart
from eaxtune.report.figures import draw
from eaxtune.report.plots.axes import rows_size
from eaxtune.report.plots.times import effects, scatter
from eaxtune.scoring.par10 import penalised
from eaxtune.scoring.statistics import Contrast, speedup

PUBLISHED = Path("results/published/auto")
TUNINGS = {
    "tune": {"baseline": "vanilla", "incumbent": "auto"},
    "ratio": {"baseline": "ratio-based", "incumbent": "best-offspring", "auto": "auto"},
    "paper": {"baseline": "vanilla", "incumbent": "best-of-paper", "auto": "auto"},
}
"""Each tuning's run folder, and the names of the configurations in its test."""
DUELS = [
    ("tune", "vanilla", "auto"),
    ("ratio", "best-offspring", "auto"),
    ("ratio", "ratio-based", "auto"),
    ("peer", "peer", "auto"),
    ("paper", "best-of-paper", "auto"),
    ("paper", "vanilla", "best-of-paper"),
    ("paper", "vanilla", "auto"),
    ("real", "vanilla", "auto"),
]
"""A table of runs, a rival, and the one whose speed-up is given."""
COLUMNS = ["solver", "instance", "label", "cities", "seed", "cutoff", "time", "solved"]


def collect(runs: Path) -> None:
    """One small table for each run folder, and the summary of each tuning."""
    for folder, names in TUNINGS.items():
        results = eaxtune.load(runs / folder)
        configs = {name: getattr(results.tuning, role) for role, name in names.items()}
        _publish(folder, results.runs.query("phase == 'test'"), configs)
        shutil.copy(runs / folder / "summary.json", PUBLISHED / f"{folder}.json")
    configs = {"vanilla": eax.Config(), "auto": eax.Config.load("auto-0.1")}
    _publish("real", eaxtune.load(runs / "real").runs.query("phase == 'compare'"), configs)


def _publish(name: str, runs: pd.DataFrame, configs: dict[str, eax.Config]) -> None:
    runs = runs[~runs.superseded].assign(solved=runs.status == "solved")
    parts = [runs[runs.config_id == c.id].assign(solver=solver) for solver, c in configs.items()]
    pd.concat(parts)[COLUMNS].round(5).to_csv(PUBLISHED / f"{name}.csv", index=False)


def read(name: str) -> pd.DataFrame:
    """Runs with their PAR10, kind and band of sizes."""
    runs = pd.read_csv(PUBLISHED / f"{name}.csv")
    kind = runs.label.str.replace(r"-\d+$", "", regex=True)
    sizes = runs.cities.where(runs.cities <= 1000, "1500 and 2000").astype(str) + " cities"
    return runs.assign(
        par10=penalised(runs.time, runs.solved, runs.cutoff),
        kind=kind.replace(dict.fromkeys(MUTATIONS, "mutated")),
        sizes=sizes,
    ).sort_values("cities", kind="stable")


def gain(runs: pd.DataFrame, rival: str, ours: str = "auto", cost: str = "par10") -> Contrast:
    """How many times lower our cost is."""
    costs = runs.pivot_table(cost, "instance", "solver")
    return speedup(costs[rival], costs[ours])


def _with_interval(result: Contrast) -> str:
    interval = " ({:.2f} to {:.2f})".format(*result.interval) if result.interval else ""
    return f"{result.ratio:.2f}{interval}"


def row(title: str, runs: pd.DataFrame, rival: str, ours: str = "auto") -> str:
    """One line of a Markdown table."""
    sides = [runs[runs.solver == name] for name in (rival, ours)]
    result = gain(runs, rival, ours)
    cells = [
        title,
        runs.instance.nunique(),
        *(f"{side.par10.mean():.3g}" for side in sides),
        " / ".join(str((~side.solved).sum()) for side in sides),
        _with_interval(result),
        _with_interval(gain(runs, rival, ours, "time")),
        f"{result.median:.1f}",
    ]
    return "| " + " | ".join(map(str, cells)) + " |"


def figures(runs: pd.DataFrame, classes: dict[str, pd.DataFrame]) -> None:
    """`auto` against vanilla, by instance and by class."""
    costs = runs.pivot_table("par10", "instance", "solver")
    missed = ~runs.groupby("instance").solved.all()
    marks = list(zip(costs.vanilla, costs.auto, missed, strict=True))
    gains = {name: gain(some, "vanilla") for name, some in classes.items()}
    ratios = [(name, each.ratio, each.interval) for name, each in gains.items()]
    names, cutoff = ("vanilla", "auto"), runs.cutoff.max()
    for chart in (
        Chart(
            "scatter",
            "",
            "",
            partial(scatter, points=marks, names=names, cutoff=cutoff, cost_title="PAR10 (s)"),
            (4.2, 4.2),
        ),
        Chart(
            "classes",
            "",
            "",
            partial(effects, rows=ratios, title="speed-up over vanilla", neutral=1),
            rows_size(len(ratios)),
        ),
    ):
        (PUBLISHED / f"{chart.name}.svg").write_bytes(draw(chart).svg)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--collect", type=Path, metavar="RUNS")
    if runs := parser.parse_args().collect:
        collect(runs)
    print("Instances | rival's PAR10 | ours | misses | speed-up | without the penalty | median")
    for name, rival, ours in DUELS:
        print(row(f"{name}: {ours} against {rival}", read(name), rival, ours))
    tune, real = read("tune"), read("real")
    classes = {
        name: some for key in ("kind", "sizes") for name, some in tune.groupby(key, sort=False)
    }
    bands = pd.cut(
        real.cities, [0, 199, 2000, 5000], labels=["under 200", "200 to 2000", "over 2000"]
    )
    parts = classes | dict(list(real.groupby(bands, observed=True)))
    for name, some in (parts | dict(list(real[real.cities > 1000].groupby("instance")))).items():
        print(row(name, some, "vanilla"))
    figures(tune, classes)


if __name__ == "__main__":
    main()
