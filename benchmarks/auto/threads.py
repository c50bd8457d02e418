"""The excess of `auto` at a deadline, for several numbers of threads.

    python -m benchmarks.auto.threads FILE... [--runs 1x10 1x6 2x6 16x1] [--seeds N] [--clock wall]

`2x6` is two threads for 6 s. The wall clock needs a free core for each thread. The other clocks do
not: they count the busiest thread, and the work clock leaves out that threads slow each other.
"""

import numpy as np

import eax
from benchmarks.solver.common import mean_interval, measure, parser_for, print_table
from eaxtune.instances.group import load_group
from eaxtune.optima.lookup import with_targets


def length_after(instance: eax.Instance, run: str, seed: int, clock: str) -> float:
    """The length that a run such as `2x6` gives."""
    threads, seconds = run.split("x")
    result = eax.solve(
        instance, seed=seed, cutoff=float(seconds), clock=clock, threads=int(threads)
    )
    return instance.length(result.tour)


def main() -> None:
    parser = parser_for("threads", __doc__)
    parser.add_argument("files", nargs="+")
    parser.add_argument("--runs", nargs="+", default=["1x10", "1x6", "2x6", "16x1"])
    parser.add_argument("--seeds", type=int, default=2)
    parser.add_argument("--clock", choices=["cpu", "wall", "work"], default="cpu")
    arguments = parser.parse_args()

    members, clock = with_targets(load_group(arguments.files)), arguments.clock
    calls = {
        f"{member.hash} {run} {seed} {clock}": (member.instance, run, seed, clock)
        for member in members
        for seed in range(1, arguments.seeds + 1)
        for run in arguments.runs
    }
    results = measure(arguments, length_after, calls)
    lengths = np.reshape([results[key] for key in calls], (len(members), arguments.seeds, -1))
    best = np.array([[member.target.length] for member in members])
    excess = 100 * (lengths.mean(axis=1) / best - 1).T
    rows = [
        [
            *run.split("x"),
            *(f"{value:.3f}" for value in (*own, own.mean())),
            "{:+.3f} ({:+.3f} to {:+.3f})".format(*mean_interval(own - excess[0])) if row else "",
        ]
        for row, (run, own) in enumerate(zip(arguments.runs, excess, strict=True))
    ]
    names = (member.instance.name for member in members)
    print_table(["Threads", "Seconds", *names, "Mean", "Less the first row's (95% interval)"], rows)


if __name__ == "__main__":
    main()
