"""Runs the study and the tunings of parts.py against start.toml, and joins their exports.

Run it through make.sh, which first puts start.toml in force. The results go to
results/published/auto. Whatever concludes with a switch gets rules in front of those of start.toml.
With PARTs only those run, and the others' results are kept. Run folders resume.
"""

import argparse
import json
import math
import subprocess
import sys
import tomllib
from collections.abc import Iterator
from pathlib import Path

import tomli_w

import eax
import eaxtune
from benchmarks.auto.parts import STUDY, Table, study, tunings
from eax.config import resolved
from eax.engine.strategies.strategy import RunProfile
from eax.formats.configurations.selectors import Rule
from eax.problem.features import QUICK_FEATURES

AUTO, START = Path("solver/eax/auto.toml"), Path("benchmarks/auto/start.toml")
PUBLISHED = Path("results/published/auto")
_HEADING = """\
# The preset auto: the first rule that holds names the configuration. See docs/auto.md.
# Written by benchmarks/auto/make.py. A rule bounds what `facts` in auto.py lists.
"""
_KEPT = ("conclusion", "test", "conclusions", "selector", "importance", "fits")
_ROOM, _SIZE_ROOM = 0.1, math.log10(1.5)
"""A rule reaches beyond its instances by this share of their range, and this in size."""
_BELOW = 1e-3
"""A rule's lower bounds are strict."""

Member = tuple[Table, Table]
"""A rule, and the values that it names."""


def start_for(name: str) -> Table:
    """The study begins without the rules for matrices, so that its single best is one search."""
    document = tomllib.loads(START.read_text())
    rules = document["selector"]["rules"]
    rules[:] = [rule for rule in rules if name != STUDY or "matrix_from" not in rule["at_most"]]
    return document


def run(name: str, scenario: Table, runs: Path) -> None:
    """In a new process, which reads the `auto` that is in force."""
    command, out = STUDY if name == STUDY else "tune", runs / name
    (file := runs / f"{name}.toml").write_text(tomli_w.dumps(scenario))
    program = [sys.executable, "-m", "eaxtune"]
    jobs = "--jobs=2" if name == STUDY else "--jobs=1"
    AUTO.write_text(tomli_w.dumps(start_for(name)))
    text = subprocess.check_output([*program, command, file, jobs, "--out", out], text=True)
    (PUBLISHED / f"{name}.txt").write_text(text.replace(str(out), name))
    export = ["export", out, "--force", "--to", PUBLISHED / f"{name}.toml"]
    (PUBLISHED / f"{name}.toml").unlink(missing_ok=True)
    subprocess.run([*program, *export, *["--selector"] * (name == STUDY)], check=True)
    _drop_training_lists(PUBLISHED / f"{name}.toml")
    summary = json.loads((out / "summary.json").read_text().replace(str(out), name))
    kept = {key: summary[key] for key in _KEPT if key in summary}
    kept |= {"ranges": ranges(out)} if name == STUDY else {}
    (PUBLISHED / f"{name}.json").write_text(json.dumps(kept, indent=1) + "\n")


def _drop_training_lists(export: Path) -> None:
    document = tomllib.loads(export.read_text())
    del document["provenance"]["trained_on"]
    export.write_text(tomli_w.dumps(document))


def ranges(folder: Path) -> Table:
    """By class, the least and the greatest of each quick feature among its training instances."""
    results = eaxtune.load(folder)
    labels = results.instances.query("split == 'train'").set_index("hash")["label"]
    return {
        label: {name: [own[name].min(), own[name].max()] for name in QUICK_FEATURES}
        for label, own in results.features.groupby(labels)
    }


def published(name: str) -> tuple[Table, Table]:
    """A part's summary and its export."""
    summary, export = ((PUBLISHED / f"{name}.{suffix}").read_text() for suffix in ("json", "toml"))
    return json.loads(summary), tomllib.loads(export)


def from_study() -> Iterator[Member]:
    """The configuration of each class that switched, if its features tell it from the others.

    The selector's own rules reach too far: they give one configuration to most asymmetric matrices,
    and a service time in every entry moves a matrix across their bounds.
    """
    summary, export = published(STUDY)
    start = tomllib.loads(START.read_text())
    known = [eax.Config(**each) for each in start["selector"]["portfolio"].values()]
    middles = [
        {"target": 1.0} | {name: sum(ends) / 2 for name, ends in own.items()}
        for own in summary["ranges"].values()
    ]
    for label, values in export["selector"]["portfolio"].items():
        if summary["conclusions"].get(label, {}).get("use") == label:
            rule = {"use": label, **_bounds(summary["ranges"][label])}
            if sum(map(Rule(**rule).holds, middles)) == 1 and eax.Config(**values) not in known:
                yield rule, values


def _bounds(extremes: Table) -> Table:
    above, at_most = {"target": 0.0}, {}
    for name, (low, high) in extremes.items():
        room = _SIZE_ROOM if name == "log_cities" else _ROOM * (high - low)
        above |= {name: round(low - room - _BELOW, 3)} if low > room else {}
        at_most[name] = round(high + room, 3)
    return {"above": above, "at_most": at_most}


def from_tunings(data: Path) -> Iterator[Member]:
    for name, part in tunings(data).items():
        summary, export = published(name)
        if summary["conclusion"] == "switch":
            yield {"use": name, "above": part.above, "at_most": part.at_most}, export["config"]


def _largest_run(rule: Table) -> RunProfile:
    above, at_most = rule["above"], rule["at_most"]
    asymmetric, target = "asymmetric" in above, "target" in above
    return RunProfile(
        cities=int(at_most.get("cities") or 10 ** at_most["log_cities"]),
        asymmetric=asymmetric,
        matrix=asymmetric or "scatter" in above,
        target=target,
        cutoff="deadline" in above,
        seconds=at_most.get("seconds", math.inf),
        scatter=above.get("scatter", 0),
    )


def assemble(data: Path) -> None:
    """An export may be `auto` with changes, and is stored as what that picks.

    The new rules give way to the bounds and the population that a user sets.
    """
    document = tomllib.loads(START.read_text())
    selector, members = document["selector"], [*from_study(), *from_tunings(data)]
    for rule, values in members:
        config = resolved(eax.Config(**values), _largest_run(rule))
        selector["portfolio"][rule["use"]] = {"strategy": config.strategy, **config.changes()}
        rule["above"], rule["at_most"] = dict(rule["above"]), dict(rule["at_most"])
        if "asymmetric" in rule["above"] or "scatter" in rule["above"]:
            rule["at_most"]["matrix_from"] = "cities"
        elif "deadline" not in rule["above"]:
            rule["above"]["plan_always_from"] = "nodes"
        if config.strategy == "iterated":
            rule["at_most"]["population_given"] = 0
    selector["rules"][:0] = [rule for rule, _ in members]
    AUTO.write_text(_HEADING + tomli_w.dumps(document))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=lambda text: Path(text).resolve())
    parser.add_argument("runs", type=lambda text: Path(text).resolve())
    parser.add_argument("parts", nargs="*")
    arguments = parser.parse_args()
    if AUTO.read_text() != START.read_text():
        parser.error("Run benchmarks/auto/make.sh instead.")
    scenarios = {name: part.scenario for name, part in tunings(arguments.data).items()}
    scenarios[STUDY] = study(arguments.data)
    for folder in (arguments.runs, PUBLISHED):
        folder.mkdir(parents=True, exist_ok=True)
    for name in arguments.parts or scenarios:
        run(name, scenarios[name], arguments.runs)
    assemble(arguments.data)


if __name__ == "__main__":
    main()
