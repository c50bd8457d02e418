"""Writes the scenarios and spaces of the tunings behind `auto`.

    python -m benchmarks.auto.parts DATA FOLDER

Each part tunes the parameters of one of `auto`'s searches, on the runs that use it. No part holds
an instance that `auto` is tested on: the test side of scenario.py, the evolved, VLSI and lattice
cases of benchmarks/hard, or the files of results/published/deadlines. So a part's own test may
decide whether its answer is kept.
"""

import argparse
import os
from pathlib import Path
from typing import Any, NamedTuple

import tomli_w
import yaml

from benchmarks.auto.scenario import SEEDS, TARGETS, Source, listed, sources
from benchmarks.hard.sets import VLSI_DEVELOPED_ON, evolved
from benchmarks.solver.common import KINDS
from eax.space import PARAMETERS
from eaxtune.scenario.space_conditions import declared_space

_PLAIN = "population population_exponent restart_growth elites"
_CROSSOVER = (
    "offspring_stage1 offspring_stage2 filter ratio_threshold neighbors tabu_iterations stagnation "
    "selection"
)
_CHAIN = "lk_candidates lk_depth lk_patience kick_reach ascent"
SHARED = f"{_CROSSOVER} stage2 {_CHAIN}".split()
"""Several searches use these. The values that suit the archive search lengthen the plan's tours."""
_ARCHIVE = (
    "round_population round_growth stock_share stock_renewal stock_kicks result_kicks merge_size "
    "plain_share"
)
_PLAN = (
    "eax_from variants_below window largest_population first_tours_share brood_span "
    "brood_selection repair_reach stage1_generations polish_share"
)
_LARGE_FROM = 800
_EVOLVED = 12
_REAL_AT_A_DEADLINE = "vlsi/fea5557 vlsi/ida8197 vlsi/xmc10150 vlsi/pjh17845 vlsi/fnc19402"


class Part(NamedTuple):
    """A tuning's instances, the names of its parameters, and its other settings.

    A rival has no names here, since its solver file gives its space.
    """

    instances: list[Source]
    parameters: str
    settings: dict[str, Any]


def generated(kinds: tuple[str, ...], sizes: tuple[int, ...], count: int) -> list[Source]:
    return [
        {"generator": kind, "cities": cities, "count": count, "seed": SEEDS["train"]}
        for kind in kinds
        for cities in sizes
    ]


def _cities(source: Source) -> int:
    """The folders of the training side end in their number of cities."""
    return source["cities"] if isinstance(source, dict) else int(source.parent.name.split("-")[-1])


def parts(data: Path) -> dict[str, Part]:
    """Those of `auto`, and then those of its rivals."""
    ordinary = sources(data, "train")
    large = [source for source in ordinary if _cities(source) >= _LARGE_FROM]
    for group in ("lkh-friendly-1000", "eax-friendly-1000"):
        large += evolved(data, group, "train")[:_EVOLVED]
    large += [data / "vlsi" / f"{name}.tsp" for name in VLSI_DEVELOPED_ON.split()[1:]]
    medium: list[Source] = [
        path for kind in KINDS for path in sorted(data.glob(f"{kind}-1000/*.tsp"))[::2]
    ]
    medium += [each for each in ordinary if isinstance(each, dict) and each["cities"] == 1000]
    small = [source for source in ordinary if _cities(source) < _LARGE_FROM]
    small += generated(KINDS, (100,), 4)
    directed = generated(("roads",), (100, 200, 400), 12)
    directed += generated(("asymmetric",), (50, 100), 18)
    real = [data / f"{name}.tsp" for name in _REAL_AT_A_DEADLINE.split()]
    kinds = (*KINDS, "drilling")
    deadlines = {
        "0.1s": generated(kinds, (2100, 5000, 10_000), 4) + real[:3],
        "1s": generated(kinds, (3000, 10_000, 30_000), 3) + real,
        "10s": generated(kinds, (10_000, 30_000, 100_000), 2) + real[2:],
    }
    for_time = {"cutoff": "60s", "keep_targets": True, "test_share": 0.3, "test_seeds": 3}
    rivals = for_time | {"test_seeds": 1}
    archive = f"{_CROSSOVER} {_ARCHIVE}"
    return {
        "large": Part(large, f"{archive} {_CHAIN}", for_time),
        "medium": Part(medium, f"{archive} {_CHAIN} stage2", for_time),
        "large-again": Part(large, archive, for_time),
        "small": Part(small, f"{_PLAIN} archive_from", for_time),
        "asymmetric": Part(
            directed, f"{_PLAIN} {_CROSSOVER} stage2 first_tours", for_time | {"cutoff": "20s"}
        ),
        **{
            f"deadline-{cutoff}": Part(instances, _PLAN, {"objective": "quality", "cutoff": cutoff})
            for cutoff, instances in deadlines.items()
        },
        "peer": Part(medium, "", rivals | {"test_share": 0.15}),
    }


def subspace(names: set[str]) -> dict[str, Any]:
    """These parameters of the space `full`, with its ranges."""
    return declared_space({name: each for name, each in PARAMETERS.items() if name in names})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("folder", type=Path)
    arguments = parser.parse_args()
    folder = arguments.folder
    folder.mkdir(parents=True, exist_ok=True)
    for name, part in parts(arguments.data.resolve()).items():
        scenario = {"instances": listed(part.instances, folder), **part.settings}
        scenario["optima"] = os.path.relpath(TARGETS, folder)
        if part.parameters:
            scenario["space"] = f"{name}.yaml"
            space = subspace({*part.parameters.split()})
            (folder / f"{name}.yaml").write_text(yaml.safe_dump(space))
        (folder / f"{name}.toml").write_text(tomli_w.dumps(scenario))


if __name__ == "__main__":
    main()
