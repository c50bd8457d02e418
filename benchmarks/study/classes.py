"""Writes the published study's files: python -m benchmarks.study.classes DATA FOLDER

DATA holds lkh-friendly-1000, eax-friendly-1000, clustered-1000 and vlsi, with their optima. Each
class lists its two sides, so that `--sample` moves no instance across. The evolved groups have
those of benchmarks/paper/split.csv. In the others, every second instance, in order, is held out.
"""

import csv
import re
import shutil
import sys
from pathlib import Path

import tomli_w

HERE = Path(__file__).parent
MOST_VLSI_CITIES = 2800

Sides = dict[str, list[Path]]


def evolved(folder: Path) -> Sides:
    with (HERE.parent / "paper" / "split.csv").open(newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["group"] == folder.name]
    return {
        side: [folder / f"{row['instance']}.tsp" for row in rows if row["half"] == side]
        for side in ("train", "test")
    }


def alternating(files: list[Path]) -> Sides:
    return {"train": files[::2], "test": files[1::2]}


def vlsi(folder: Path) -> Sides:
    """A name such as xqf131 ends in the number of cities."""
    cities = {path: int(re.sub(r"\D", "", path.stem)) for path in folder.glob("*.tsp")}
    return alternating(
        sorted((path for path in cities if cities[path] <= MOST_VLSI_CITIES), key=cities.get)
    )


def main(data: Path, folder: Path) -> None:
    classes = {
        "lkh-friendly": evolved(data / "lkh-friendly-1000"),
        "eax-friendly": evolved(data / "eax-friendly-1000"),
        "vlsi": vlsi(data / "vlsi"),
        "clustered": alternating(sorted((data / "clustered-1000").glob("*.tsp"))),
    }
    folder.mkdir(parents=True, exist_ok=True)
    for name, sides in classes.items():
        listed = {side: list(map(str, files)) for side, files in sides.items()}
        (folder / f"{name}.toml").write_text(tomli_w.dumps(listed))
    shutil.copy(HERE / "study.toml", folder)


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve(), Path(sys.argv[2]))
