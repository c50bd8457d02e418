"""eaxtune against irace, stock SMAC and random search with racing, at equal CPU budgets.

    python -m benchmarks.tuners.compare GROUP --out results/tuners
    python -m benchmarks.tuners.compare benchmarks/tuners/surrogates/NAME.json --out DIR

The same command resumes, and several copies of it share the work. Each is one process, and only
CPU time is billed. See docs/tuner.md for the method.
"""

import argparse
import json
import os
import shutil
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
from filelock import FileLock, Timeout
from scipy import stats
from threadpoolctl import threadpool_limits

import eax
import eaxtune
from benchmarks.tuners.contestants import TUNERS, Meter, Problem
from benchmarks.tuners.surrogate import Surrogate
from benchmarks.tuners.synthetic import Synthetic
from eax.config import SEARCH_VERSION, Config
from eaxtune.runs.storage import write_atomically
from eaxtune.scenario.space import load_space

MARKS = {"third": 1 / 3, "full": 1.0}
_PINNED = ("problem", "budget", "cutoff", "space", "clock", "test_seeds")


class Real:
    """The solver, through the public `Scenario`."""

    def __init__(self, options: argparse.Namespace) -> None:
        self._scenario = eaxtune.Scenario(
            options.problem, cutoff=options.cutoff, clock=options.clock, space=options.space
        )
        self._seeds, self.cutoff = range(options.test_seeds), options.cutoff
        self.train = [member.name for member in self._scenario.train]
        eax.warmup()

    def run(self, config: Config, instance: str, seed: int, cap: float) -> tuple[float, bool]:
        run = self._scenario.evaluate(config, instance, seed, cap)
        return run.time, run.solved

    def held_out(self, config: Config) -> float:
        evaluate = partial(self._scenario.evaluate, config, cutoff=self.cutoff)
        costs = [evaluate(each, seed).cost for each in self._scenario.test for seed in self._seeds]
        return float(np.mean(costs))


class Study:
    """Jobs, each stored in a file of its own when it ends."""

    def __init__(self, options: argparse.Namespace) -> None:
        self._options, self._out = options, options.out
        self._real = cache(partial(Real, options))
        self._simulated = options.problem == "synthetic" or options.problem.endswith(".json")
        self._space = load_space(options.space, Config())
        self._out.mkdir(parents=True, exist_ok=True)
        settings = {key: getattr(options, key) for key in _PINNED}
        settings |= {"search_version": SEARCH_VERSION, "fingerprint": self._space.fingerprint}
        for key, value in self._stored("settings", lambda: settings, wait=True).items():
            if settings.get(key) != value:
                raise eax.InputError(f"{self._out} holds a comparison with {key} = {value}.")

    def results(self, *, wait: bool) -> Iterator[dict[str, Any]]:
        """One row a job. Without `wait`, jobs that another process holds are passed over."""
        for seed in range(self._options.repetitions):
            for tuner in self._options.tuners:
                with suppress(Timeout):
                    job = self._stored(f"{tuner}-{seed}", partial(self._tune, tuner, seed), wait)
                    answers = {mark: Config().replace(**job[mark]) for mark in MARKS}
                    yield job | {k: self._held_out(v, seed, wait) for k, v in answers.items()}

    def vanilla(self) -> float:
        seeds = range(self._options.repetitions)
        return float(np.mean([self._held_out(Config(), seed, True) for seed in seeds]))

    def _problem(self, seed: int) -> Problem:
        name, cutoff = self._options.problem, self._options.cutoff
        if name == "synthetic":
            return Synthetic(cutoff=cutoff, seed=seed)
        if self._simulated:
            return Surrogate(json.loads(Path(name).read_text()), cutoff=cutoff, seed=seed)
        return self._real()

    def _tune(self, tuner: str, seed: int) -> dict[str, Any]:
        print(f"Tuning with {tuner}, repetition {seed + 1}", file=sys.stderr)
        extra = {"rscript": self._options.rscript} if tuner == "irace" else {}
        meter = Meter(self._problem(seed), self._options.budget)
        own = TUNERS[tuner](self._space, meter, seed, **extra)
        answers = {mark: meter.answer_at(share).changes() for mark, share in MARKS.items()}
        return {
            "tuner": tuner,
            "runs": len(meter.bills),
            "solver": meter.solver,
            "own": own,
        } | answers

    def _held_out(self, config: Config, seed: int, wait: bool) -> float:
        name = f"test-{config.id}-{seed}" if self._simulated else f"test-{config.id}"
        return self._stored(name, lambda: self._problem(seed).held_out(config), wait)

    def _stored(self, name: str, compute: Callable[[], Any], wait: bool) -> Any:
        path = self._out / f"{name}.json"
        with FileLock(path.with_suffix(".lock"), timeout=-1 if wait else 0):
            if not path.exists():
                write_atomically(path, json.dumps(compute()))
        return json.loads(path.read_text())


def table(rows: list[dict[str, Any]]) -> str:
    """Geometric means over the repetitions, and their ratios with Welch's 95% interval."""

    def column(tuner: str, key: str) -> np.ndarray:
        return np.array([row[key] for row in rows if row["tuner"] == tuner])

    def summary(values: np.ndarray) -> str:
        return f"{stats.gmean(values):.3f} ({values.min():.3f}-{values.max():.3f})"

    def ratio(theirs: np.ndarray, ours: np.ndarray) -> str:
        if min(len(theirs), len(ours)) < 2:
            return ""
        test = stats.ttest_ind(np.log(theirs), np.log(ours), equal_var=False)
        low, high = np.exp(test.confidence_interval())
        return f"{stats.gmean(theirs) / stats.gmean(ours):.2f} [{low:.2f}, {high:.2f}]"

    lines = [
        "| Tuner | PAR10 at a third, s | PAR10 at the end, s | Its end / our end "
        "| Its end / our third | Runs | Solver CPU, s | Own CPU, s |",
        "|---" * 8 + "|",
    ]
    for tuner in dict.fromkeys(row["tuner"] for row in rows):
        full = column(tuner, "full")
        cells = [tuner, summary(column(tuner, "third")), summary(full)]
        for mark in ("full", "third"):
            cells.append("" if tuner == "eaxtune" else ratio(full, column("eaxtune", mark)))
        cells.append(f"{column(tuner, 'runs').mean():.0f}")
        cells += [f"{column(tuner, key).mean():.1f}" for key in ("solver", "own")]
        lines.append(f"| {' | '.join(cells)} |")
    return "\n".join(lines)


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problem", help="a group, a surrogate's .json file, or 'synthetic'")
    parser.add_argument("--out", type=Path, required=True)
    parser.add_argument("--budget", type=float, default=120, help="CPU seconds per repetition")
    parser.add_argument("--cutoff", type=float, default=10)
    parser.add_argument("--repetitions", type=int, default=5)
    parser.add_argument("--test-seeds", type=int, default=3)
    parser.add_argument("--tuners", nargs="+", choices=TUNERS, default=list(TUNERS))
    parser.add_argument("--space", default="full")
    parser.add_argument("--clock", choices=("cpu", "work"), default="cpu")
    parser.add_argument("--rscript", default="Rscript")
    options = parser.parse_args(arguments)
    if "irace" in options.tuners and not shutil.which(options.rscript):
        parser.error(f"{options.rscript} was not found. Give --rscript, or leave irace out.")
    try:
        study = Study(options)
        list(study.results(wait=False))
        print(table(list(study.results(wait=True))))
        print(f"\nVanilla's held-out PAR10: {study.vanilla():.3f} s")
    except eax.InputError as error:
        parser.error(str(error))


if __name__ == "__main__":
    os.environ["LOKY_MAX_CPU_COUNT"] = "1"  # stock SMAC's forest would take every core
    with threadpool_limits(1):
        main()
