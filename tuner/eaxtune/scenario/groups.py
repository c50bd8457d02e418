"""What GROUP means: a scenario's name or file, folders, instance files, or instances in memory."""

import re
from collections import Counter
from collections.abc import Sequence
from os import PathLike
from pathlib import Path

from eax.errors import InputError, did_you_mean
from eax.formats.paths import user_path
from eax.problem.instance import Instance
from eaxtune.instances.generators import Generated
from eaxtune.instances.group import LikeFiles
from eaxtune.instances.member import Member
from eaxtune.scenario.scenario_file import (
    ScenarioFile,
    Source,
    builtin_scenarios,
    read_scenario_file,
)
from eaxtune.scenario.settings import Settings
from eaxtune.store.folder import JOURNAL

Item = str | PathLike[str] | Generated | LikeFiles | Instance | Member
Group = Item | Sequence[Item]


def describe(group: Group) -> tuple[ScenarioFile, list[Member]]:
    """The group as a scenario that names its sources, and the members that need no reading."""
    items = list(group) if isinstance(group, list | tuple) else [group]
    if not items:
        raise InputError("The group has no instances.")
    if all(isinstance(item, Instance | Member) for item in items):
        return ScenarioFile(settings=Settings(name="instances")), _members(items)
    sources: list[Source] = []
    for item in items:
        if isinstance(item, Generated | LikeFiles):
            sources.append(item)
        elif not isinstance(item, str | PathLike) or not str(item):
            raise InputError(f"A group is a scenario, paths, or eax.Instances, not {item!r}.")
        elif (file := _scenario_file(item)) is None:
            sources.append(user_path(item))
        elif len(items) == 1:
            return read_scenario_file(file), []
        else:
            raise InputError(f"{item} is a scenario, so it must be the only GROUP.")
    first = sources[0].paths[0] if isinstance(sources[0], LikeFiles) else sources[0]
    name = first.label if isinstance(first, Generated) else Path(first).resolve().name
    name += f"-and-{len(sources) - 1}-more" * (len(sources) > 1)
    return ScenarioFile(instances=sources, settings=Settings(name=name)), []


def _scenario_file(item: str | PathLike[str]) -> Path | None:
    """The user's own folder comes before a built-in scenario of the same name."""
    path, builtin = user_path(item), builtin_scenarios()
    if str(item) in builtin and (not path.exists() or (path / JOURNAL).exists()):
        return builtin[str(item)]
    if not path.exists() and re.fullmatch(r"[\w-]+", str(item)):
        raise InputError(
            f"'{item}' is no folder, file or built-in scenario. {did_you_mean(str(item), builtin)}"
        )
    return path if path.suffix.lower() == ".toml" and not path.is_dir() else None


def _members(items: Sequence[object]) -> list[Member]:
    """Each instance once, under a name of its own."""
    members: dict[str, Member] = {}
    names: Counter[str] = Counter()
    for item in items:
        if isinstance(item, Member):
            members.setdefault(item.hash, item)
        elif isinstance(item, Instance):
            names[item.name] += 1
            name = item.name + f"#{names[item.name]}" * (names[item.name] > 1)
            members.setdefault(item.hash, Member(name, "instances", item))
    return list(members.values())
