"""Whether vanilla searches like the C++ program GA-EAX-restart: one whole attempt of each.

    python benchmarks/solver/fidelity.py PEER DATA

The peer reports only every 50th generation, so ours is read at the same generations.
"""

from pathlib import Path

import numpy as np
from common import groups, mean_interval, measure, parser_for, print_table, tsplib
from peer_process import REPORT_EVERY, first_attempt

import eax
from eax.engine.improve.attempts import EaxSearch
from eax.engine.prepare.layout import layout_of
from eax.kernel.attempt import START

TSPLIB = "rd400 pcb442 d493 att532 rat575 u724 rat783 pr1002"
INSTANCES = {500: 20, 1000: 4}
_SHORT_SLICE = 5_000_000


def attempt_both(instance: eax.Instance, peer: str, seed: int) -> list:
    """The peer's reports and ours, each a list of the best and the mean length."""
    search, ours = EaxSearch(layout_of(instance).geometry, eax.Config(), seed), []
    while not search.attempt_ended:
        search.advance(search.ticks + _SHORT_SLICE)
        due = search.run.state.generations >= REPORT_EVERY * len(ours)
        if due and search.attempt.state.stage != START:
            lengths = search.attempt.population.lengths
            ours.append((float(lengths.min()), float(lengths.mean())))
    return [first_attempt(peer, instance, seed), ours]


def _measures(reports: list, optimum: float) -> dict[str, float]:
    def excess(report: int) -> float:
        return 100 * (reports[min(report, len(reports) - 1)][1] / optimum - 1)

    return {
        "Generations, rounded down to 50": REPORT_EVERY * (len(reports) - 1),
        "Attempts at the optimum at their last report, %": 100 * (reports[-1][0] <= optimum),
        **{f"Mean excess at generation {REPORT_EVERY * i}, %": excess(i) for i in range(3)},
    }


def main() -> None:
    parser = parser_for("fidelity", __doc__)
    parser.add_argument("peer", type=Path)
    parser.add_argument("data", type=Path)
    parser.add_argument("--seeds", type=int, default=1)
    arguments = parser.parse_args()

    members = tsplib(arguments.data, TSPLIB.split()) + groups(arguments.data, INSTANCES)
    cases = {f"{m.hash} {s}": (m, s) for s in range(1, arguments.seeds + 1) for m in members}
    peer = str(arguments.peer.absolute())
    calls = {key: (member.instance, peer, seed) for key, (member, seed) in cases.items()}
    pairs = [
        [_measures(reports, cases[key][0].target.length) for reports in both]
        for key, both in measure(arguments, attempt_both, calls).items()
    ]
    rows = []
    for name in pairs[0][0]:
        theirs, ours = np.array([[side[name] for side in pair] for pair in pairs]).T
        difference = "{:+.2f} ({:+.2f} to {:+.2f})".format(*mean_interval(ours - theirs))
        rows.append([name, f"{theirs.mean():.2f}", f"{ours.mean():.2f}", difference])
    print_table([f"{len(pairs)} attempts each", "Peer", "Ours", "Difference (95% interval)"], rows)


if __name__ == "__main__":
    main()
