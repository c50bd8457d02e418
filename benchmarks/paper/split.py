"""Prints split.csv, the halves of the two evolved groups: python -m benchmarks.paper.split DATA

They are the halves that `eaxtune tune DATA/GROUP` takes by default. Each is listed in the order of
its names' hashes, so that its first few instances are a fair sample.
"""

import hashlib
import sys
from pathlib import Path

import eaxtune
from benchmarks.paper.plan import GROUPS


def main(data: Path) -> None:
    print("group,half,instance")
    for group in GROUPS:
        scenario = eaxtune.Scenario(data / group)
        for half, members in (("train", scenario.train), ("test", scenario.test)):
            names = [Path(str(member.path)).stem for member in members]
            for name in sorted(names, key=lambda name: hashlib.sha256(name.encode()).digest()):
                print(f"{group},{half},{name}")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
