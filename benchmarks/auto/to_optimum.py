"""CPU time to the optimum of `auto`, beside that of `auto-0.1`.

    python -m benchmarks.auto.to_optimum GROUP... [--sample N] [--seeds N] [--cutoff SECONDS]

Both run in one process, one after the other. A miss counts as the cutoff.
"""

import numpy as np

import eax
from benchmarks.solver.common import measure, parser_for, print_table
from eaxtune.instances.group import load_group, sample
from eaxtune.optima.lookup import with_targets
from eaxtune.scoring.statistics import speedup

PRESETS = ("auto-0.1", "auto")
SIZES = {
    "Under 200": range(200),
    "200 to 2,000": range(200, 2001),
    "Over 2,000": range(2001, 10**7),
}


def run_both(instance: eax.Instance, target: float, seed: int, cutoff: float) -> list:
    """The CPU time of each preset, and whether it missed. They take turns at going first."""
    turns = PRESETS if seed % 2 else PRESETS[::-1]
    runs = {
        name: eax.solve(instance, name, seed=seed, target=target, cutoff=cutoff) for name in turns
    }
    return [(runs[name].seconds, not runs[name].reached) for name in PRESETS]


def main() -> None:
    parser = parser_for("to-optimum", __doc__)
    parser.add_argument("group", nargs="+")
    parser.add_argument("--sample", type=int, default=1000, help="instances of each group")
    parser.add_argument("--seeds", type=int, default=2)
    parser.add_argument("--cutoff", type=float, default=20)
    arguments = parser.parse_args()

    groups = (sample(load_group([group]), arguments.sample) for group in arguments.group)
    members = [member for group in groups for member in with_targets(group)]
    seeds, cutoff = range(1, arguments.seeds + 1), arguments.cutoff
    calls = {
        f"{member.hash} {seed} {cutoff}": (member.instance, member.target.length, seed, cutoff)
        for member in members
        for seed in seeds
    }
    results = measure(arguments, run_both, calls)
    figures = np.array([results[key] for key in calls]).reshape(len(members), len(seeds), 2, 2)
    rows = []
    for title, sizes in SIZES.items():
        own = figures[[member.instance.cities in sizes for member in members]]
        if len(own):
            seconds, misses = own[..., 0].mean(axis=1), own[..., 1].sum(axis=(0, 1))
            gain = speedup(*seconds.T)
            interval = " ({:.2f} to {:.2f})".format(*gain.interval) if gain.interval else ""
            means = (f"{mean:.3g} s" for mean in seconds.mean(axis=0))
            missed = "{:.0f} and {:.0f}".format(*misses)
            rows.append([title, len(own), *means, missed, f"{gain.ratio:.2f}{interval}"])
    print_table(["Cities", "Instances", *PRESETS, "Misses", "Speed-up (95% interval)"], rows)


if __name__ == "__main__":
    main()
