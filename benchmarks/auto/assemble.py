"""Prints the table of `auto`'s tunings, and the values for auto.toml that follow from them.

    python -m benchmarks.auto.assemble

A part's changes are kept if its own test puts them ahead of its baseline by a margin that is
worthwhile. That need not be significant: the held-out test comes afterwards. A part tests one
search, so it does not change the parameters that other searches share.
"""

import json
import tomllib
from pathlib import Path
from typing import Any

import tomli_w

import eax
from benchmarks.auto.parts import SHARED
from benchmarks.solver.common import print_table
from eaxtune.scoring.objective import OBJECTIVES

PARTS = Path("results/published/auto/parts")
ORDER = (
    *("medium", "large", "large-again", "small", "asymmetric"),
    *("deadline-0.1s", "deadline-1s", "deadline-10s"),
)
_OF_AN_EXPORT = (
    "objective cutoff instances min_cities max_cities search_runs test_instances verdict"
)
_FIGURES = {"par10": "speedup", "quality": "gain"}

Table = dict[str, Any]


def changes_to_keep(summary: Table, values: Table) -> Table:
    """None, if the part did not gain, or if an earlier part has replaced what it was tested on."""
    test, baseline = summary["test"], summary["baseline"]
    changes = {
        name: value
        for name, value in summary["incumbent"].items()
        if value != baseline.get(name) and name not in SHARED
    }
    ratio = test["speedup"] or 1 / (1 - test["gain"])
    current = all(values.get(name) == baseline.get(name) for name in changes)
    return changes if current and ratio >= OBJECTIVES[summary["objective"]].worthwhile else {}


def assembled() -> tuple[eax.Config, list[Table]]:
    """The values, and the provenance of each part."""
    values, parts = eax.Config.load(PARTS / "start.toml").to_dict(), []
    for name in ORDER:
        summary = json.loads((PARTS / f"{name}.json").read_text())
        export = tomllib.loads((PARTS / f"{name}.toml").read_text())["provenance"]
        figure, changes = _FIGURES[summary["objective"]], changes_to_keep(summary, values)
        values |= changes
        part = {"name": name, "search_minutes": round(summary["wall_seconds"] / 60)}
        part |= {key: export[key] for key in (*_OF_AN_EXPORT.split(), figure, f"{figure}_ci")}
        parts.append(part | {"kept": list(changes), "versions": export["versions"]})
    return eax.Config(**values), parts


def _row(part: Table) -> list[object]:
    figure = _FIGURES[part["objective"]]
    shape = "{:.2f}" if figure == "speedup" else "{:.4%}"
    numbers = map(shape.format, (part[figure], *part[f"{figure}_ci"]))
    sizes = "{instances} of {min_cities:,} to {max_cities:,}".format(**part)
    search = "{search_minutes} min, {search_runs:,} runs".format(**part)
    kept = "Yes" if part["kept"] else "No"
    return [part["name"], sizes, search, "{} ({} to {})".format(*numbers), kept]


def main() -> None:
    config, parts = assembled()
    print(tomli_w.dumps(config.replace(strategy="archive").changes()))
    print_table(["Part", "Instances", "Search", "Gain in its test", "Kept"], map(_row, parts))


if __name__ == "__main__":
    main()
