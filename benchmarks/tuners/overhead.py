"""What the search itself costs: python -m benchmarks.tuners.overhead

The solver is simulated, so only the tuner's CPU time is real.
"""

import argparse
import heapq
import itertools
import time

from eax.config import Config
from eaxtune.scenario.space import load_space
from eaxtune.search.history import Trial
from eaxtune.search.search import Search
from eaxtune.solvers.embedded import EMBEDDED
from tests.eaxtune.search.synthetic import BEST, Synthetic, outcome, par10_search

_WINDOW = 1000


def new_search(solver: Synthetic, scale: float = 1.0) -> Search:
    space = load_space("benchmarks/classic.yaml", Config())  # what the simulation knows of
    return par10_search(
        space, solver.train, cutoff=solver.cutoff * scale, initial=EMBEDDED.initial_configs
    )


def cost_per_trial(marks: tuple[int, ...]) -> list[tuple[int, float, float]]:
    """At each mark: the tuner's seconds per trial and per solver second, over the last trials."""
    solver = Synthetic()
    search, own, solving = new_search(solver), [], []
    for _ in range(max(marks)):
        started = time.process_time()
        trial = search.ask()
        asked = time.process_time()
        seconds, solved = solver.run(*trial)
        ran = time.process_time()
        search.tell(*trial[:3], *outcome(seconds, solved, trial.cap, solver.cutoff))
        own.append(time.process_time() - ran + asked - started)
        solving.append(seconds)
    windows = [(mark, slice(mark - _WINDOW, mark)) for mark in marks]
    return [(n, sum(own[w]) / _WINDOW, sum(own[w]) / sum(solving[w])) for n, w in windows]


def feed(workers: int, trials: int, handling: float) -> tuple[float, float, float]:
    """The workers' utilisation, the mean run, and the incumbent's PAR10 over the best one's.

    The loop is that of `tune`: two runs per worker are kept submitted, and one thread asks and
    tells. Its measured CPU time, plus `handling` per run, passes on the simulated clock.
    """
    solver = Synthetic()
    scale = 1 / solver.par10(BEST, solver.train) / 1.25  # which makes the mean run about 1 s
    search = new_search(solver, scale)
    free_at, now, order = [0.0] * workers, 0.0, itertools.count()
    running: list[tuple[float, int, Trial, float, bool]] = []
    spans: list[tuple[float, float]] = []
    for _ in range(trials):
        while len(running) < 2 * workers:
            started = time.process_time()
            trial = search.ask()
            now += time.process_time() - started
            seconds, solved = solver.run(*trial[:3], trial.cap / scale)
            begin = max(now, heapq.heappop(free_at))
            end = begin + seconds * scale
            heapq.heappush(free_at, end)
            heapq.heappush(running, (end, next(order), trial, end - begin, solved))
            spans.append((begin, end))
        end, _, trial, seconds, solved = heapq.heappop(running)
        started = time.process_time()
        search.tell(*trial[:3], *outcome(seconds, solved, trial.cap, search.cutoff))
        now = max(now, end) + time.process_time() - started + handling
    busy = sum(min(end, now) - begin for begin, end in spans if begin < now)
    regret = solver.held_out(search.incumbent) / solver.held_out(BEST)
    return busy / (workers * now), busy / trials, regret


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--workers", type=int, nargs="+", default=[64, 256, 512])
    parser.add_argument("--trials", type=int, default=10_000, help="per simulated pool")
    parser.add_argument(
        "--handling", type=float, default=0.002, help="seconds to submit and journal one run"
    )
    options = parser.parse_args()
    print("| Trials | Tuner's CPU per trial | Share of the solver's time |\n|---|---|---|")
    for mark, seconds, share in cost_per_trial((2000, 20_000)):
        print(f"| {mark:,} | {seconds * 1000:.2f} ms | {share:.1%} |")
    print("\n| Workers | Utilisation | Mean run | Incumbent's PAR10 / best |\n|---|---|---|---|")
    for workers in options.workers:
        utilisation, mean, regret = feed(workers, options.trials, options.handling)
        print(f"| {workers} | {utilisation:.1%} | {mean:.2f} s | {regret:.2f} |")


if __name__ == "__main__":
    main()
