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


def half(group: str, side: Side) -> list[str]:
    """The names in a half of an evolved group, of which the first few are a fair sample."""
    with _SPLIT.open(encoding="utf-8") as lines:
        rows = list(csv.DictReader(lines))
    return [row["instance"] for row in rows if (row["group"], row["half"]) == (group, side)]


def evolved(data: Path, group: str, side: Side) -> list[Path]:
    """The files of that half."""
    return [data / group / f"{name}.tsp" for name in half(group, side)]
