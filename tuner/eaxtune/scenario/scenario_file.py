"""Scenario files: which instances, and which settings. See docs/scenarios.md."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from eax.errors import InputError, did_you_mean
from eax.formats.paths import user_path
from eax.formats.text import blaming
from eax.formats.toml import read_toml
from eaxtune.instances.generators import Generated
from eaxtune.instances.group import LikeFiles
from eaxtune.scenario import checks
from eaxtune.scenario.builtin import builtin_folder, builtin_solvers, builtin_spaces
from eaxtune.scenario.checks import checked, whole
from eaxtune.scenario.settings import SETTINGS, Settings, checks_of, overridden
from eaxtune.solvers.embedded import EMBEDDED
from eaxtune.solvers.outside.solver import DEFAULTS

FORMAT = 1
Source = str | Path | Generated | LikeFiles

SOURCE_KEYS = ("instances", "train", "test")
_SIZES = {"cities": whole(1), "count": whole(1), "seed": whole(0)}
_GENERATOR: dict[str, Any] = {"generator": checks.text}
_LIKE: dict[str, Any] = {
    "like": lambda value, key: _paths(value, key),
    "regions": checks.switch,
}


@dataclass(frozen=True, kw_only=True)
class ScenarioFile:
    """Either `instances` to be split, or `train` and `test`. Their paths start at `base`."""

    base: Path | None = None
    instances: list[Source] = field(default_factory=list)
    train: list[Source] = field(default_factory=list)
    test: list[Source] = field(default_factory=list)
    settings: Settings = field(default_factory=Settings)


def builtin_scenarios() -> dict[str, Path]:
    """The scenarios that ship with eaxtune, by name."""
    return {path.stem: path for path in sorted(builtin_folder("scenarios").glob("*.toml"))}


def read_scenario_file(path: Path) -> ScenarioFile:
    """The file's checked content, with its paths made independent of the working folder."""
    document = read_toml(path)
    with blaming(path):
        check_format(document)
        if "groups" in document:
            raise InputError("This is a study file: give it to `eaxtune study`, on its own.")
        values = {"name": path.stem} | anchored_paths(document, path.parent)
        known = checks_of(SETTINGS) | dict.fromkeys(SOURCE_KEYS, read_sources)
        values = checked(values, known | {"format": checks.as_given})
        values.pop("format", None)
        sources = {key: values.pop(key) for key in SOURCE_KEYS if key in values}
        if sources.keys() not in ({"instances"}, {"train", "test"}):
            raise InputError("A scenario needs either 'instances', or both 'train' and 'test'.")
        if "train" in sources and (unused := document.keys() & {"test_share", "split_seed"}):
            raise InputError(f"'{min(unused)}' has no effect beside 'train' and 'test'.")
        return ScenarioFile(base=path.parent, settings=overridden(Settings(), values), **sources)


def check_format(document: dict[str, Any]) -> None:
    """Refuse a run folder's own scenario.toml, and a format from the future."""
    if "folder_format" in document:
        raise InputError("This is the record of a run. To resume it, repeat its command.")
    version = whole(1)(document.get("format", FORMAT), "format")
    if version > FORMAT:
        raise InputError(f"It has format {version}, which needs a newer eaxtune.")


def anchored_paths(document: dict[str, Any], base: Path) -> dict[str, Any]:
    """Settings that name a file, as opposed to a preset or a built-in space, start at `base`."""
    names: dict[str, list[str]] = {
        **{key: [] for key, setting in SETTINGS.items() if setting.check is checks.path},
        "space": list(builtin_spaces()),
        "solver": list(builtin_solvers()),
        "baseline": [*EMBEDDED.presets, *[DEFAULTS] * ("solver" in document)],
    }
    anchored = dict(document)
    for key, known in names.items():
        value = document.get(key)
        if isinstance(value, str) and value.strip() and value not in known:
            path = base / _portable(value)
            if known and not path.exists() and not path.suffix:
                raise InputError(f"{key} cannot be {value!r}. {did_you_mean(value, known)}")
            anchored[key] = path
    return anchored


def _portable(path: str) -> Path:
    return user_path(path.strip().replace("\\", "/"))


def read_sources(value: Any, key: str) -> list[Source]:
    """A path or a generator, or a list of them. `key` is what an error blames."""
    items = value if isinstance(value, list) else [value]
    if not items:
        raise InputError(f"'{key}' is empty.")
    return [_source(item, key) for item in items]


def _paths(value: Any, key: str) -> list[Path]:
    items = value if isinstance(value, list) and value else [value]
    return [_portable(checks.text(item, key)) for item in items]


def _source(item: Any, key: str) -> Source:
    if isinstance(item, str) and item.strip():
        return _portable(item)
    if not isinstance(item, dict):
        raise InputError(f"'{key}' takes paths and generators, not {item!r}.")
    unknown = (
        f"Unknown key '{{key}}' in a generator of '{key}'. {{hint}} "
        "Settings go above the first [table]."
    )
    kind, own = ("like", _LIKE) if "like" in item else ("generator", _GENERATOR)
    table = checked(item, own | _SIZES, unknown)
    for needed in (kind, "cities", *["count"] * (key in ("train", "test"))):
        if needed not in table:
            raise InputError(f"A generator in '{key}' lacks '{needed}'.")
    return (LikeFiles if kind == "like" else Generated)(table.pop(kind), **table)
