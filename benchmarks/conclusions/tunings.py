"""Whether tunings against `auto` conclude: python -m benchmarks.conclusions.tunings RUNS [MAX_RUNS]

Each class is tuned on one core, with no targets in the cache. Its test is stopped once after its
first look, to note what it says that it needs, and then goes on.
"""

import os
import resource
import sys
from pathlib import Path

import eaxtune

CLASSES = (
    *(("uniform", 60), ("uniform", 200), ("clustered", 100), ("morphed", 150), ("drilling", 120)),
    *(("explosion", 80), ("grid", 140), ("implosion", 180), ("roads", 60), ("asymmetric", 100)),
)


def cpu_seconds() -> float:
    """Of this process, and of the workers that have ended."""
    used = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return sum(each.ru_utime + each.ru_stime for each in used)


def row(kind: str, cities: int, runs: Path, max_runs: int) -> str:
    scenario, began = runs / f"{kind}-{cities}.toml", cpu_seconds()
    scenario.write_text(f'instances = {{ generator = "{kind}", cities = {cities} }}')
    settings = {"out": runs / scenario.stem, "jobs": 1, "clock": "work", "max_runs": max_runs}
    first = last = eaxtune.tune(scenario, test_budget=0.001, **settings)
    if first.needs:
        last = eaxtune.tune(scenario, test_budget="30m", **settings)
    test, same = last.test, last.incumbent == last.auto
    low, high = test.speedup_over_auto_ci or (1, 1)
    cells = (
        f"`{kind}`, {cities}",
        last.conclusion,
        "it chose `auto`" if same else f"{test.speedup_over_auto:.2f} ({low:.2f} to {high:.2f})",
        test.instances,
        first.needs.instances if first.needs else "",
        round(cpu_seconds() - began),
    )
    return "| " + " | ".join(map(str, cells)) + " |"


def main(runs: Path, max_runs: int = 1500) -> None:
    runs.mkdir(parents=True)
    os.environ["EAXTUNE_CACHE"] = str(runs / "cache")
    print("| Class | Conclusion | Speed-up over `auto` | Test instances | Foretold at 20 | CPU s |")
    print("|---" * 6 + "|")
    for kind, cities in CLASSES:
        print(row(kind, cities, runs, max_runs), flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]), *map(int, sys.argv[2:]))
