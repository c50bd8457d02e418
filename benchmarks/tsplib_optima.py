"""Rebuild the shipped table that ties TSPLIB's published optima to the instances' content.

    python benchmarks/tsplib_optima.py FOLDER

FOLDER holds TSPLIB's .tsp files and an optima.csv of their published lengths.
"""

import argparse
from pathlib import Path

from eax.errors import InputError
from eax.formats import read
from eax.formats.text import write_text
from eaxtune.optima.lookup import PUBLISHED
from eaxtune.optima.tables import read_optima

HEADER = """\
# Optimal lengths from TSPLIB (G. Reinelt, ORSA Journal on Computing 3(4), 1991).
# Made by benchmarks/tsplib_optima.py.
instance,length,hash
"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    rows = []
    for optimum in read_optima(folder / "optima.csv"):
        if (path := folder / f"{optimum.name}.tsp").exists():
            try:
                rows.append(f"{optimum.name},{optimum.target.length},{read(path).hash}\n")
            except InputError as error:
                print(f"Left out: {error}")
    write_text(PUBLISHED, HEADER + "".join(rows))
    print(f"Wrote {len(rows)} optima to {PUBLISHED}")


if __name__ == "__main__":
    main()
