"""Which of the real instances may choose anything, and which are held out for figures."""

import csv
from pathlib import Path
from typing import Literal

Side = Literal["train", "test"]

DELIVERY_TARGETS = Path("results/published/matrices/delivery-targets.csv")
_SPLIT = Path(__file__).parent / "paper" / "split.csv"


def every_second(folder: Path, side: Side, pattern: str = "*.tsp") -> list[Path]:
    """Training takes the first of the sorted files, the third, and so on."""
    return sorted(folder.glob(pattern))[side == "test" :: 2]


def delivery(data: Path, side: Side) -> list[Path]:
    """The one matrix that is there twice is on the training side both times."""
    return every_second(data / "delivery", side, "*.atsp*")


def evolved(data: Path, group: str, side: Side) -> list[Path]:
    """A half of a group, of which the first few are a fair sample."""
    with _SPLIT.open(encoding="utf-8") as lines:
        rows = [
            row for row in csv.DictReader(lines) if (row["group"], row["half"]) == (group, side)
        ]
    return [data / group / f"{row['instance']}.tsp" for row in rows]
