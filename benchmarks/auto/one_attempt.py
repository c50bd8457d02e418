"""The tour that `solve` gives with no target and no cutoff, against one attempt of another.

python -m benchmarks.auto.one_attempt GROUP... [--split test] [--seeds N] [--configs A B]
"""

import numpy as np

import eax
import eaxtune
from benchmarks.solver.common import mean_interval, measure, parser_for, print_table


def attempt_each(instance: eax.Instance, configs: list[eax.Config], seed: int) -> list:
    """The length and the CPU time of each configuration's attempt."""
    results = (eax.solve(instance, config, seed=seed) for config in configs)
    return [(result.length, result.seconds) for result in results]


def main() -> None:
    parser = parser_for("one-attempt", __doc__)
    parser.add_argument("group", nargs="+")
    parser.add_argument("--split", choices=("train", "test"))
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--configs", nargs=2, default=["vanilla", "auto"])
    arguments = parser.parse_args()

    members = getattr(eaxtune.Scenario(arguments.group), arguments.split or "members")
    names = arguments.configs
    configs = [eax.Config.load(name) for name in names]
    cases = {
        f"{member.hash} {configs[0].id} {configs[1].id} {seed}": (member, seed)
        for seed in range(1, arguments.seeds + 1)
        for member in members
    }
    calls = {key: (member.instance, configs, seed) for key, (member, seed) in cases.items()}
    results = measure(arguments, attempt_each, calls)
    lengths, seconds = np.array([results[key] for key in calls]).transpose(2, 1, 0)
    excess = 100 * (lengths / [member.target.length for member, _ in cases.values()] - 1)
    rows = [
        [
            name,
            f"{(own <= 0).sum()} of {len(own)}",
            f"{own.mean():.4f}",
            "{:.4f} ({:.4f} to {:.4f})".format(*mean_interval(own - excess[0])) if i else "",
            f"{times.mean():.2f}",
        ]
        for i, (name, own, times) in enumerate(zip(names, excess, seconds, strict=True))
    ]
    header = ["", "At the target", "Mean excess, %", "Less the first's (95% interval)", "CPU, s"]
    print_table(header, rows)


if __name__ == "__main__":
    main()
