"""All that is needed to repeat a run: its command, settings, space, software and instances."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from eax.config import Config
from eaxtune.experiment.words import counted
from eaxtune.report.blocks import Block, Command, Section, Table
from eaxtune.report.folder import Folder
from eaxtune.report.pages.configs import MEANINGS

_SETTINGS = {
    "cutoff": "cutoff (s)",
    "clock": "clock",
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


def repeat_section(folder: Folder, parts: Sequence[Folder]) -> Section:
    """`parts` are the tunings inside a study, which share one space."""
    stored = folder.stored
    exact = (
        "The work clock gives the same time for the same run on any machine. A search repeats "
        "exactly with --jobs 1 and --max-runs."
        if stored.get("clock") == "work"
        else "CPU times differ from one machine and run to the next; --clock work repeats exactly."
    )
    return Section(
        "How to repeat it",
        [
            *_command(stored),
            exact,
            Table("settings", "Settings and software", ("name", "value"), _settings(folder, parts)),
            *_space(parts[0].stored if parts else stored),
            *_instances(folder),
        ],
    )


def _command(stored: Mapping[str, Any]) -> list[Block]:
    """With the limits that it left to the pilot or the folder: a new folder would get others."""
    if (line := stored.get("invocation")) is None:
        return []
    if not line.startswith("eaxtune "):
        return [Command("The call. It resumes in the same folder, and repeats in another.", line)]
    for key, flag in _FLAGS.items():
        if key in stored and not re.search(f" {flag}[ =]", line):
            line += f" {flag} {stored[key]:.15g}"
    return [Command("The command. It resumes in the same folder; another --out repeats it.", line)]


def _settings(folder: Folder, parts: Sequence[Folder]) -> list[tuple[str, str]]:
    stored = folder.stored
    rows = [(name, str(stored[key])) for key, name in _SETTINGS.items() if key in stored]
    rows += [(key.replace("_", " "), str(value)) for key, value in stored.get("design", {}).items()]
    if versions := stored.get("versions"):
        rows.append(("software", ", ".join(f"{name} {each}" for name, each in versions.items())))
    machines = Counter(run.cpu_model for each in (folder, *parts) for run in each.runs)
    return rows + [
        ("processor", f"{model} ({counted(runs, 'run')})")
        for model, runs in machines.most_common(_MACHINES_SHOWN)
        if model
    ]


def _space(stored: Mapping[str, Any]) -> list[Table]:
    if not isinstance(space := stored.get("space"), dict):
        return []
    rows = [
        (name, str(value), _range(space.get(name)), MEANINGS.get(name, ""))
        for name, value in Config().replace(**stored["baseline"]).to_dict().items()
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


def _instances(folder: Folder) -> list[Table]:
    targets = {
        row["hash"]: (f"{row['length']:.15g}", row["kind"])
        for row in folder.stored.get("targets", [])
    }
    keys = ("name", "label", "cities", "split")
    rows = [
        (*(row[key] for key in keys), *targets.get(row["hash"], (None, None)), row["hash"])
        for row in folder.instances
    ]
    header = ("instance", "class", "cities", "side", "target", "kind", "hash")
    title = "Each instance, with its target and content hash"
    return [Table("instances", title, header, rows, folded=True)] if rows else []
