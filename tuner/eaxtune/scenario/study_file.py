"""What a study is asked to do: its groups and settings, from a study file or from a call."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any

from eax.errors import InputError
from eax.formats.paths import user_path
from eax.formats.text import blaming
from eax.formats.toml import read_toml
from eaxtune.instances.group import LikeFiles
from eaxtune.scenario.builtin import builtin_folder
from eaxtune.scenario.checks import Check, as_given, checked
from eaxtune.scenario.scenario_file import (
    SOURCE_KEYS,
    Source,
    anchored_paths,
    builtin_scenarios,
    check_format,
    read_sources,
)
from eaxtune.scenario.settings import (
    SETTINGS,
    STUDY_SETTINGS,
    Design,
    Settings,
    checks_of,
    overridden,
)
from eaxtune.store.folder import JOURNAL

SELECTION_RUNS = 60
"""The most that a study makes unless told."""


def checked_values(values: Mapping[str, Any], **other_keys: Check) -> dict[str, Any]:
    """Those of a `Design` and those of a scenario, in their proper types. None is left out.

    The solver is loaded, once for all groups. The baseline stays as it was given, so that the
    scenario knows its file.
    """
    given = checked(values, checks_of(STUDY_SETTINGS) | other_keys)
    settings = overridden(Settings(), {key: given[key] for key in given if key in SETTINGS})
    return given | {"solver": settings.solver} if "solver" in given else given


def take_design(values: dict[str, Any]) -> Design:
    """Remove the design from checked values, which leaves the settings of a scenario."""
    return Design(**{key: values.pop(key) for key in list(values) if key not in SETTINGS})


@dataclass(frozen=True)
class StudyFile:
    """Groups, with their names if the file gives any, and checked values."""

    groups: list[list[Source]] | dict[str, list[Source]]
    values: dict[str, Any]


def builtin_studies() -> dict[str, Path]:
    """The studies that ship with eaxtune, by name."""
    folder = builtin_folder("scenarios") / "studies"
    return {path.stem: path for path in sorted(folder.glob("*.toml"))}


def find_study_file(item: object) -> Path | None:
    """The study file that `item` names. A TOML file is one unless it lists instances."""
    if not isinstance(item, str | PathLike):
        return None
    path, builtin = user_path(item), builtin_studies()
    if str(item) in builtin and (not path.exists() or (path / JOURNAL).exists()):
        return builtin[str(item)]
    if path.suffix.lower() != ".toml" or path.is_dir():
        return None
    keys = read_toml(path).keys()
    return path if "groups" in keys or not keys & SOURCE_KEYS else None


def read_study_file(path: Path) -> StudyFile:
    """The file's checked content, with its paths made independent of the working folder."""
    document = read_toml(path)
    with blaming(path):
        check_format(document)
        given = {"name": path.stem} | anchored_paths(document, path.parent)
        values = checked_values(given, format=as_given, groups=as_given)
        values.pop("format", None)
        listed = values.pop("groups", None)
        if not listed:
            raise InputError("A study needs 'groups': a list of folders or scenarios.")
        if not isinstance(listed, dict):
            items = listed if isinstance(listed, list) else [listed]
            return StudyFile([_group(item, path.parent) for item in items], values)
        for name in listed:
            if name in STUDY_SETTINGS:
                raise InputError(f"'{name}' is a setting, so it goes above the [groups] table.")
        return StudyFile({name: _group(item, path.parent) for name, item in listed.items()}, values)


def _group(item: Any, base: Path) -> list[Source]:
    """A folder beside the file comes before a built-in scenario of the same name."""
    builtin = builtin_scenarios()
    group: list[Source] = []
    for source in read_sources(item, "groups"):
        if isinstance(source, LikeFiles):
            group.append(replace(source, paths=[base / path for path in source.paths]))
        elif not isinstance(source, Path):
            group.append(source)
        elif str(source) in builtin and not (base / source).exists():
            group.append(builtin[str(source)])
        else:
            group.append(base / source)
    return group
