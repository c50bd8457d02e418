"""What the solver's benchmarks share: their instances, a resumable pool, and tables."""

import argparse
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from scipy import stats

from eaxtune.instances.group import load_group, sample
from eaxtune.instances.member import Member
from eaxtune.optima.lookup import with_targets
from eaxtune.runs.results import journalled_map
from eaxtune.runs.runner import open_runner, pool_for
from eaxtune.runs.solving import cpu_model
from eaxtune.solvers.embedded import EMBEDDED
from eaxtune.store.state import State

KINDS = ("uniform", "clustered", "morphed")


def parser_for(name: str, description: str | None) -> argparse.ArgumentParser:
    """A command line with `--out` and `--jobs`."""
    parser = argparse.ArgumentParser(
        description=description, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--out", type=Path, default=Path(f"results/benchmark-{name}"))
    parser.add_argument("--jobs", type=int, default=1)
    return parser


def tsplib(data: Path, names: Iterable[str]) -> list[Member]:
    """TSPLIB instances with their optima."""
    members = with_targets(load_group([data / "tsplib" / f"{name}.tsp" for name in names]))
    return [replace(member, label="TSPLIB") for member in members]


def groups(data: Path, counts: Mapping[int, int]) -> list[Member]:
    """A seeded sample of each kind of group, with so many instances for each number of cities."""
    return [
        member
        for cities, count in counts.items()
        for kind in KINDS
        for member in with_targets(sample(load_group([data / f"{kind}-{cities}"]), count))
    ]


def measure(
    arguments: argparse.Namespace, function: Callable[..., Any], calls: Mapping[str, Sequence[Any]]
) -> dict[str, Any]:
    """The result of each call. The same command resumes."""
    pool = pool_for(EMBEDDED, arguments.jobs, None)
    blank = State(command=function.__name__)
    with pool, open_runner(arguments.out, blank, EMBEDDED, pool) as runner:
        return journalled_map(runner, function, calls)


def mean_interval(values: Sequence[float]) -> tuple[float, float, float]:
    """A mean with its 95% t-interval."""
    mean = float(np.mean(values))
    half = stats.t.ppf(0.975, len(values) - 1) * stats.sem(values) if len(values) > 1 else math.nan
    return mean, mean - half, mean + half


def ratio_of_means(above: np.ndarray, below: np.ndarray, digits: int) -> str:
    """With a 95% bootstrap interval over the instances."""
    draws = np.random.default_rng(0).integers(len(below), size=(10_000, len(below)))
    low, high = np.percentile(above[draws].sum(axis=1) / below[draws].sum(axis=1), [2.5, 97.5])
    return f"{above.sum() / below.sum():.{digits}f} ({low:.{digits}f} to {high:.{digits}f})"


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """A Markdown table, and the processor it was measured on."""
    for row in (header, ["---"] * len(header), *rows):
        print("| " + " | ".join(map(str, row)) + " |")
    print(f"\n{cpu_model()}\n")
