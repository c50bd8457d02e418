"""The experiment on the paper's evolved instances, as a fixed list of small parts.

The census takes training instances, and all timed runs take test instances. A configuration runs
once on each instance and seed, so the curves reuse the runs of the filters where they meet.
"""

import hashlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

import eax
from benchmarks.sides import half

HERE = Path(__file__).resolve().parent
RESULTS = HERE.parents[1] / "results/published/paper/evolved-1000"
SHIPPED_TABLE = HERE.parents[1] / "solver/eax/ratio-table.csv"

LKH_FRIENDLY, EAX_FRIENDLY = GROUPS = ("lkh-friendly-1000", "eax-friendly-1000")
CUTOFF = 30
"""Seconds on the work clock."""
INSTANCES_PER_PART = 4
CENSUS_INSTANCES = 12
TIMED_INSTANCES = 60
OFFSPRING_COUNTS = (10, 20, 30, 50)
FILTER_REPEATS = {LKH_FRIENDLY: (0,), EAX_FRIENDLY: (0, 1)}
"""A repeat is one seed on each instance. Runs on EAX-friendly instances cost a tenth as much."""


def table_word(path: Path) -> str:
    """A census's ratio table as a configuration holds it."""
    return eax.Config(filter="ratio", ratio_table=str(path)).ratio_table


def _curves() -> dict[str, dict[int, eax.Config]]:
    return {
        "vanilla": {
            count: eax.Config(offspring_stage1=count, offspring_stage2=count)
            for count in OFFSPRING_COUNTS
        },
        "stage II at 20": {
            count: eax.Config(offspring_stage1=count, offspring_stage2=20)
            for count in OFFSPRING_COUNTS
        },
    }


CURVES = _curves()
VANILLA = CURVES["vanilla"][30]
FILTERS = {"ratio filter": eax.Config.load("ratio-based")}


@dataclass(frozen=True)
class Part:
    """A few CPU minutes of work, whose results are one file."""

    step: str
    group: str
    number: int
    instances: tuple[str, ...]
    repeats: tuple[int, ...]
    configs: Mapping[str, eax.Config]

    @property
    def name(self) -> str:
        return f"{self.step}/{self.group}-{self.number:02}"

    @property
    def path(self) -> Path:
        return RESULTS / (self.name + (".json.gz" if self.step == "census" else ".csv"))


def run_seed(group: str, instance: str, repeat: int) -> int:
    """The seed that all configurations share."""
    return int.from_bytes(
        hashlib.sha256(f"{group}/{instance}/{repeat}".encode()).digest()[:3], "big"
    )


def parts() -> list[Part]:
    """In the order in which they run."""
    filters = {"vanilla": VANILLA, **FILTERS}
    offspring = _points("vanilla", (10, 20, 50)) | _points("stage II at 20", (10, 30, 50))
    return [
        *_step("census", dict.fromkeys(GROUPS, (0,)), {"vanilla": VANILLA}),
        *_step("filters", FILTER_REPEATS, filters),
        *_step("offspring", {EAX_FRIENDLY: (0,)}, offspring),
    ]


def _points(curve: str, counts: tuple[int, ...]) -> dict[str, eax.Config]:
    return {f"{curve}: {count}": CURVES[curve][count] for count in counts}


def _step(
    step: str, repeats: Mapping[str, tuple[int, ...]], configs: Mapping[str, eax.Config]
) -> Iterator[Part]:
    side, count = ("train", CENSUS_INSTANCES) if step == "census" else ("test", TIMED_INSTANCES)
    for number, first in enumerate(range(0, count, INSTANCES_PER_PART), start=1):
        for group in repeats:
            instances = tuple(half(group, side)[first : first + INSTANCES_PER_PART])
            yield Part(step, group, number, instances, repeats[group], configs)
