"""Real run times, for the simulations in `errors`: python -m benchmarks.conclusions.times RUNS

`auto` and a small population, which is quick but stalls now and then, run on each of two classes.
"""

import sys
import tempfile
from pathlib import Path

import pandas as pd

import eax
import eaxtune

TIMES = Path("results/published/conclusions/times.csv")
CUTOFF = 1.0
_CLASSES = {"clustered": 120, "roads": 60}
_INSTANCES, _SEEDS = 200, {"auto": 15, "small": 5}


def measure(kind: str, cities: int, runs: Path) -> pd.DataFrame:
    """A row for each configuration and instance, with each seed's time. A miss has none."""
    configs = {"auto": "auto", "small": eax.Config(population=12, offspring_stage1=10)}
    tables = []
    for name, config in configs.items():
        with tempfile.TemporaryDirectory() as folder:
            scenario = Path(folder, f"{kind}.toml")
            scenario.write_text(
                f'instances = {{ generator = "{kind}", cities = {cities}, count = {_INSTANCES} }}'
            )
            out = runs / f"{kind}-{name}"
            eaxtune.compare(
                scenario, [config], seeds=_SEEDS[name], cutoff=CUTOFF, clock="work", jobs=1, out=out
            )
        made = eaxtune.load(out).runs.query("phase == 'compare' and not superseded")
        made = made.assign(
            time=made["time"].where(made["status"] == "solved"),
            turn=made.groupby("instance").cumcount(),
        )
        table = made.pivot(index="instance", columns="turn", values="time").reset_index()
        tables.append(table.assign(kind=kind, config=name))
    return pd.concat(tables).set_index(["kind", "config", "instance"])


if __name__ == "__main__":
    found = [measure(kind, cities, Path(sys.argv[1])) for kind, cities in _CLASSES.items()]
    pd.concat(found).to_csv(TIMES, float_format="%.3g")
