"""Times to the target on a scenario's test instances, for configurations and the C++ EAX.

    python -m benchmarks.auto.held_out SCENARIO CONFIG... [--peer BINARY [--peer-tuned EXPORT]]

The peer is GA-EAX-restart, at its defaults and at those of an export. Its runs are long, so it has
one seed. All take turns on each instance, so that they meet the same load, and no time includes
set-up. Prints a CSV table of the runs, for `benchmarks.auto.tables`.
"""

import sys
import tomllib
from itertools import product
from pathlib import Path

import pandas as pd

import eax
import eaxtune
from benchmarks.auto.tables import COLUMNS
from benchmarks.solver.common import measure, parser_for
from benchmarks.solver.peer_process import run_to_target

Outcome = tuple[float, bool]
"""CPU seconds, and whether the target was reached."""


def time_to_target(
    instance: eax.Instance, solver: eax.Config | dict, target: int, cutoff: int, seed: int
) -> Outcome:
    """A `dict` has the peer's binary and its settings."""
    if isinstance(solver, eax.Config):
        ours = eax.solve(instance, solver, seed=seed, target=target, cutoff=cutoff)
        return ours.seconds, ours.reached
    theirs = run_to_target(instance=instance, target=target, cutoff=cutoff, seed=seed, **solver)
    return theirs["seconds"], theirs["solved"] and theirs["seconds"] <= cutoff


def main() -> None:
    parser = parser_for("held-out", __doc__)
    parser.add_argument("scenario")
    parser.add_argument("configs", nargs="+")
    parser.add_argument("--peer")
    parser.add_argument("--peer-tuned", type=Path)
    parser.add_argument("--seeds", type=int, default=1)
    arguments = parser.parse_args()

    solvers: dict[str, eax.Config | dict] = {
        Path(name).name.removesuffix(".toml"): eax.Config.load(name) for name in arguments.configs
    }
    if arguments.peer:
        solvers["peer"] = {"binary": arguments.peer}
    if arguments.peer_tuned:
        values = tomllib.loads(arguments.peer_tuned.read_text())["config"]
        solvers["peer-tuned"] = {"binary": arguments.peer, **values}
    scenario = eaxtune.Scenario(arguments.scenario)
    cutoff, rows, calls = int(scenario.cutoff), [], {}
    for member in scenario.test:
        instance, target = member.instance, int(member.target.length)
        for seed, (name, solver) in product(range(1, arguments.seeds + 1), solvers.items()):
            if seed == 1 or isinstance(solver, eax.Config):
                key = f"{member.hash} {target} {getattr(solver, 'id', solver)} {name} {seed}"
                calls[key] = instance, solver, target, cutoff, seed
                rows.append((name, member.name, member.label, instance.cities, seed, cutoff))
    results = measure(arguments, time_to_target, calls)
    table = [(*row, *results[key]) for row, key in zip(rows, calls, strict=True)]
    pd.DataFrame(table, columns=COLUMNS).round(4).to_csv(sys.stdout, index=False)


if __name__ == "__main__":
    main()
