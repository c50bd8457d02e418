"""What a study is asked to do: its groups and settings, from a study file or from a call."""

from collections.abc import Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Annotated, Any

import pydantic

from eax.errors import InputError, did_you_mean
from eax.formats.paths import user_path
from eax.formats.text import blaming
from eax.formats.toml import read_toml
from eaxtune.scenario.builtin import builtin_folder
from eaxtune.scenario.scenario_file import (
    FORMAT,
    SOURCE_KEYS,
    Source,
    anchored_paths,
    builtin_scenarios,
    check_format,
    read_sources,
)
from eaxtune.scenario.settings import Count, Settings, whole
from eaxtune.scenario.validation import (
    KNOWN_KEYS_ONLY,
    checked_by,
    given_values,
    keys_of,
    validated,
)
from eaxtune.store.folder import JOURNAL

SELECTION_RUNS = 60
"""The most that a study makes unless told."""
_WAYS = ("folder", "size")


def _by(value: Any, key: str) -> tuple[str, ...]:
    if value == ():
        return ()
    parts = value if isinstance(value, list | tuple) else str(value).split(",")
    ways = [str(part).strip().lower() for part in parts]
    for way in ways or [""]:
        if way not in _WAYS:
            raise InputError(f"{key} cannot be {way!r}. {did_you_mean(way, _WAYS)}")
    return tuple(way for way in _WAYS if way in ways)


@pydantic.dataclasses.dataclass(frozen=True, kw_only=True, config=KNOWN_KEYS_ONLY)
class Design:
    """The settings that only a study has; None is sized by the searches. See docs/studies.md."""

    by: Annotated[tuple[str, ...], checked_by(_by)] = ()
    repetitions: Annotated[int, checked_by(whole(1, 100))] = 2
    selection_runs: Annotated[int, checked_by(whole(1, 100_000))] | None = None
    ablation_runs: Annotated[int, checked_by(whole(0, 100_000))] | None = None


@pydantic.dataclasses.dataclass(frozen=True, kw_only=True, config=KNOWN_KEYS_ONLY)
class _StudySettings(Design, Settings):
    pass


@pydantic.dataclasses.dataclass(frozen=True, kw_only=True, config=KNOWN_KEYS_ONLY)
class _StudyDocument(_StudySettings):
    format: Count = FORMAT
    groups: Any = None


def checked_values(values: Mapping[str, Any]) -> dict[str, Any]:
    """Those of a `Design` and those of a scenario, in their proper types. None is left out."""
    return _checked(_StudySettings, values)


def _checked(model: type[_StudySettings], values: Mapping[str, Any]) -> dict[str, Any]:
    """The baseline stays as it was given, so that the scenario knows its file."""
    checked = given_values(validated(model, values), values)
    return checked | {"baseline": values["baseline"]} if "baseline" in checked else checked


def take_design(values: dict[str, Any]) -> Design:
    """Remove the design from checked values, which leaves the settings of a scenario."""
    return Design(**{key: values.pop(key) for key in keys_of(Design) if key in values})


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
        values = _checked(_StudyDocument, given)
        values.pop("format", None)
        listed = values.pop("groups", None)
        if not listed:
            raise InputError("A study needs 'groups': a list of folders or scenarios.")
        if not isinstance(listed, dict):
            items = listed if isinstance(listed, list) else [listed]
            return StudyFile([_group(item, path.parent) for item in items], values)
        for name in listed:
            if name in keys_of(_StudySettings):
                raise InputError(f"'{name}' is a setting, so it goes above the [groups] table.")
        return StudyFile({name: _group(item, path.parent) for name, item in listed.items()}, values)


def _group(item: Any, base: Path) -> list[Source]:
    """A folder beside the file comes before a built-in scenario of the same name."""
    builtin = builtin_scenarios()
    group: list[Source] = []
    for source in read_sources(item, "groups"):
        if not isinstance(source, Path):
            group.append(source)
        elif str(source) in builtin and not (base / source).exists():
            group.append(builtin[str(source)])
        else:
            group.append(base / source)
    return group
