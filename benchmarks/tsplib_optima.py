"""Rebuild the shipped table that ties TSPLIB's published optima to the instances' content.

    python benchmarks/tsplib_optima.py FOLDER...

Each FOLDER holds TSPLIB's .tsp or .atsp files and an optima.csv of their published lengths. TSPLIB
lists a length without its fixed edges, and the table has it with them.
"""

import argparse
from pathlib import Path

from eax.formats import read
from eax.formats.text import write_text
from eaxtune.optima.published import PUBLISHED, fixed_length
from eaxtune.optima.tables import read_optima

HEADER = """\
# Optimal lengths from TSPLIB (G. Reinelt, ORSA Journal on Computing 3(4), 1991).
# Made by benchmarks/tsplib_optima.py.
instance,length,hash
"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folders", type=Path, nargs="+")
    rows = []
    for folder in parser.parse_args().folders:
        for optimum in read_optima(folder / "optima.csv"):
            for path in folder.glob(f"{optimum.name}.*tsp"):
                instance = read(path)
                length = optimum.target.length + fixed_length(instance)
                rows.append(f"{optimum.name},{length},{instance.hash}\n")
    write_text(PUBLISHED, HEADER + "".join(rows))
    print(f"Wrote {len(rows)} optima to {PUBLISHED}")


if __name__ == "__main__":
    main()
