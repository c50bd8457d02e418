"""All that is needed to repeat a run: its command, settings, space, software and instances."""

import re
import shlex
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from eaxtune.experiment.records import Records
from eaxtune.report.blocks import Block, Command, Section, Table, TableCell
from eaxtune.store.state import SpaceState, State
from eaxtune.text import counted

_SETTINGS = {
    "cutoff": "cutoff (s)",
    "scored_by": "objective",
    "clock": "clock",
    "threads": "threads of a run",
    "seed": "seed",
    "gap": "gap",
    "budget": "budget (s)",
    "max_runs": "most runs of the search",
    "test_seeds": "seeds per test instance",
    "space_name": "space",
    "ablation_runs": "runs per step of the ablation",
    "search_version": "search version",
}
_FLAGS = {"cutoff": "--cutoff", "budget": "--budget", "max_runs": "--max-runs"}
_MACHINES_SHOWN = 5


def repeat_section(folder: Records, parts: Sequence[Records]) -> Section:
    """`parts` are the tunings inside a study."""
    exact = (
        "The work clock gives the same time for the same run on any machine. A search repeats "
        "exactly with --jobs 1 and --max-runs."
        if folder.state.clock == "work"
        else "CPU times differ from one machine and run to the next."
        if folder.state.programs
        else "CPU times differ from one machine and run to the next; --clock work repeats exactly."
    )
    return Section(
        "How to repeat it",
        [
            *_command(folder.state),
            exact,
            Table("settings", "Settings and software", ("name", "value"), _settings(folder, parts)),
            *_space(folder),
            *_instances(folder),
        ],
    )


def _command(state: State) -> list[Block]:
    """With the limits that it left to the pilot or the folder: a new folder would get others."""
    if (line := state.invocation) is None:
        return []
    if not line.startswith("eaxtune "):
        return [Command("The call. It resumes in the same folder, and repeats in another.", line)]
    for key, flag in _FLAGS.items():
        if (value := getattr(state, key, None)) is not None and not re.search(f" {flag}[ =]", line):
            line += f" {flag} {value:.15g}"
    return [Command("The command. It resumes in the same folder; another --out repeats it.", line)]


def _settings(folder: Records, parts: Sequence[Records]) -> list[tuple[str, str]]:
    stored = folder.state.to_dict()
    rows = [(name, str(stored[key])) for key, name in _SETTINGS.items() if key in stored]
    rows += [(key.replace("_", " "), str(value)) for key, value in stored.get("design", {}).items()]
    for name, program in folder.state.programs.items():
        hashes = ", ".join(f"{word} {digest}" for word, digest in program.content.items())
        rows.append((f"program {name}", f"{shlex.join(program.command)} (SHA-256: {hashes})"))
    if versions := folder.state.versions:
        rows.append(("software", ", ".join(f"{name} {each}" for name, each in versions.items())))
    machines = Counter(run.cpu_model for each in (folder, *parts) for run in each.runs)
    return rows + [
        ("processor", f"{model} ({counted(runs, 'run')})")
        for model, runs in machines.most_common(_MACHINES_SHOWN)
        if model
    ]


def _space(folder: Records) -> list[Table]:
    if not isinstance(folder.state, SpaceState) or not (space := folder.state.space):
        return []
    rows = [
        (name, str(value), _range(space.get(name)), folder.solver.parameters[name].meaning)
        for name, value in folder.baseline.to_dict().items()
    ]
    header = ("parameter", "baseline", "searched", "meaning")
    return [Table("space", "The baseline and the space searched", header, rows, folded=True)]


def _range(parameter: Mapping[str, Any] | None) -> str:
    if parameter is None:
        return "not tuned"
    if "lower" in parameter:
        scale = ", log scale" if parameter.get("log") else ""
        return f"{parameter['lower']:g} to {parameter['upper']:g}{scale}"
    values = parameter.get("choices") or parameter.get("sequence") or [parameter.get("value")]
    return ", ".join(map(str, values))


def _instances(folder: Records) -> list[Table]:
    targets = {row.hash: (f"{row.length:.15g}", row.kind) for row in folder.state.targets}
    rows: list[Sequence[TableCell]] = [
        (row.name, row.label, row.cities, row.split, *targets.get(row.hash, (None, None)), row.hash)
        for row in folder.state.instances
    ]
    header = ("instance", "class", "cities", "side", "target", "kind", "hash")
    title = "Each instance, with its target and content hash"
    return [Table("instances", title, header, rows, folded=True)] if rows else []
