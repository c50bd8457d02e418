"""Where one vanilla attempt spends its CPU time.

    python benchmarks/solver/phases.py FILE...

The kernel notes its phase in the meter, and another thread samples that while it runs. The last
column is the same attempt with all distances in a table, as a multiple of the time without.
A table pays only under GEO, which gets one up to 1,000 cities.

Before optimising the kernels further:

- The repair's time goes to finding a subtour's border, bounding each pair of neighbours there, and
  pricing the few that survive. The profile within it is flat.
- The hot loops hold no reference counts, index checks or calls. Unpredictable branches are replaced
  by compaction (`count += flag`) and `choose`.
- Vector code helps in comparing two parents. In the repair it is slower: the loops are about ten
  long, and gathers cost more than scalar loads. `keep_loops_plain` turns it off.
- The cache misses are in parent A's arcs and the neighbour lists, hence the packed copy in
  `Repair`. Software prefetching and huge pages gain nothing measurable.
- Waking fewer neighbours in 2-opt halves the start, but its tours lag those of GA-EAX-restart by
  several generations, which is no longer vanilla.
"""

import argparse
import threading
import time

import numpy as np
from common import print_table

import eax
from eax.engine.improve.attempts import EaxSearch
from eax.engine.prepare.layout import layout_of
from eax.kernel.distance import EXPLICIT, METRICS, Geometry
from eax.kernel.meter import OUTSIDE, PHASE, PHASES, TICKS_PER_SECOND
from eax.problem.metrics import edge_lengths


def shares(geometry: Geometry) -> tuple[float, np.ndarray]:
    """An attempt's CPU seconds, and each phase's share of them."""
    search, samples = EaxSearch(geometry, eax.Config(), seed=0), np.zeros(len(PHASES))

    def sample() -> None:
        while not search.attempt_ended:
            samples[search.run.meter[PHASE]] += 1
            time.sleep(0.0005)

    sampler = threading.Thread(target=sample)
    sampler.start()
    began = time.thread_time()
    while not search.attempt_ended:
        search.advance(search.ticks + TICKS_PER_SECOND)
    seconds = time.thread_time() - began
    sampler.join()
    samples = np.delete(samples, OUTSIDE)
    return seconds, samples / samples.sum()


def table_ratio(instance: eax.Instance) -> float:
    """Both searches take turns, so that they meet the same load."""
    layout = layout_of(instance)
    table = edge_lengths(instance, layout.rows[:, None], layout.rows).astype(np.int32).ravel()
    table.setflags(write=False)
    with_table = layout.geometry._replace(metric=EXPLICIT, matrix=table)
    without = layout.geometry._replace(metric=METRICS.index(instance.metric))
    searches = [EaxSearch(geometry, eax.Config(), seed=0) for geometry in (with_table, without)]
    seconds = [0.0, 0.0]
    while not searches[0].attempt_ended:
        for index, search in enumerate(searches):
            began = time.thread_time()
            search.advance(search.ticks + TICKS_PER_SECOND // 20)
            seconds[index] += time.thread_time() - began
    return seconds[0] / seconds[1]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+")
    eax.warmup()
    rows = []
    for instance in map(eax.read, parser.parse_args().files):
        seconds, parts = shares(layout_of(instance).geometry)
        cells = [f"{part:.0%}" for part in parts]
        rows.append([instance.name, f"{seconds:.2f}", *cells, f"{table_ratio(instance):.2f}"])
    print_table(["Instance", "Seconds", *map(str.capitalize, PHASES[1:]), "With a table"], rows)


if __name__ == "__main__":
    main()
