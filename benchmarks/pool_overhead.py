"""What the pool and the journal cost per run, and how busy they keep the workers.

    python benchmarks/pool_overhead.py --jobs 2 --seconds 10 [--scheduler ADDRESS]

The runs are real ones on a 500-city instance, stopped after 20 ms, with no search behind them.
"""

import argparse
import itertools
import tempfile
import time

import eax
from eaxtune.instances.generators import Generated
from eaxtune.runs.runner import open_runner, pool_for
from eaxtune.solvers.embedded import EMBEDDED
from eaxtune.store.record import Request
from eaxtune.store.state import State


def main() -> None:
    parser = argparse.ArgumentParser(description="Measure the pool's cost per run.")
    parser.add_argument("--jobs", type=int)
    parser.add_argument("--scheduler")
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--cutoff", type=float, default=0.02)
    options = parser.parse_args()
    [member] = Generated("uniform", 500, 1).members()
    config = eax.Config(population=30)
    requests = (
        Request(config=config, member=member, seed=seed, cutoff=options.cutoff, target=0, phase="")
        for seed in itertools.count()
    )
    with (
        tempfile.TemporaryDirectory() as folder,
        pool_for(EMBEDDED, options.jobs, options.scheduler) as pool,
        open_runner(folder, State(), EMBEDDED, pool) as runner,
    ):
        runner.run(itertools.islice(requests, 4 * runner.workers))  # builds the neighbour lists
        batch = list(
            itertools.islice(requests, round(options.seconds / options.cutoff) * runner.workers)
        )
        cpu, began = time.process_time(), time.monotonic()
        runs = runner.run(batch)
        assert runs is not None
        cpu, available = time.process_time() - cpu, (time.monotonic() - began) * runner.workers
        print(f"{len(runs)} runs on {runner.workers} workers")
    print(f"CPU time of this process per run: {1000 * cpu / len(runs):.2f} ms")
    print(f"Workers in eax.solve: {sum(run.wall_seconds for run in runs) / available:.1%}")
    print(f"Workers in its search: {sum(run.cpu_seconds for run in runs) / available:.1%}")


if __name__ == "__main__":
    main()
