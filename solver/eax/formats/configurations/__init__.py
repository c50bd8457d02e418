"""Reading a configuration that was exported or typed, in any format of an export."""

import json
import os
import re
from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from eax.errors import InputError, did_you_mean
from eax.formats.configurations.snippets import parse_arguments, parse_snippet
from eax.formats.paths import user_path
from eax.formats.text import PathName, blaming, read_text
from eax.formats.toml import parse_toml
from eax.problem.limits import MAX_SETTINGS_BYTES

FORMAT = 1
PROGRAM = "program"
"""The table in which an export describes the outside solver that it is for."""
SHIPPED = "shipped"
"""The value of `ratio_table` that stands for the table in the package."""
_TABLES = ("config", "provenance")


def read_document(path: PathName, presets: Iterable[str] = ()) -> dict[str, Any]:
    """The parsed file. `presets` are what a word that names no file may have been meant for."""
    _check_exists(path, presets)
    return _read_document(path)


def values_in(document: Mapping[str, Any], path: PathName) -> dict[str, object]:
    """A file's parameters, from its `config` table or its top level, not yet checked."""
    if "selector" in document:
        raise InputError(
            f"{path} holds a selector, which only solve and compare take. This needs one "
            "configuration: export it without --selector."
        )
    if isinstance(document.get(PROGRAM), dict):
        raise InputError(f"{path} holds values for another program than EAX.")
    bare = {key: value for key, value in document.items() if key not in ("format", *_TABLES)}
    table = document.get("config", {})
    with blaming(path):
        for key, value in bare.items():
            if isinstance(value, dict):
                raise InputError(f"Unknown table '{key}'. {did_you_mean(key, _TABLES)}")
            if key in table:
                raise InputError(f"'{key}' is set twice: at the top and in 'config'.")
        return {key: _tidied(key, value, path) for key, value in (bare | table).items()}


def read_provenance(path: PathName) -> dict[str, Any]:
    """What an exported file says about its tuning; empty for a hand-typed one."""
    return _read_document(path).get("provenance", {})


def names_a_file(text: str) -> bool:
    """Whether a value of `ratio_table` is a path, as opposed to a table."""
    return text != SHIPPED and not re.match(r"((\d+|any)/\d+|other):", text)


def anchored(key: str, value: object, path: PathName) -> object:
    """A ratio table's path is relative to the file that names it."""
    if key != "ratio_table" or not isinstance(value, str):
        return value
    word = value.strip().lower()
    return Path(path).parent / user_path(value) if word and names_a_file(word) else word


def _tidied(key: str, value: object, path: PathName) -> object:
    """Words lose their case."""
    value = anchored(key, value, path)
    return value.strip().lower() if isinstance(value, str) else value


def _read_document(path: PathName) -> dict[str, Any]:
    text = read_text(path, limit=MAX_SETTINGS_BYTES)
    if not text.strip():
        raise InputError(f"{path}: The file is empty.")
    document = _parse(text, path)
    with blaming(path):
        _check_format(document.get("format", FORMAT))
        for name in _TABLES:
            if not isinstance(document.get(name, {}), dict):
                raise InputError(f"'{name}' must be a table of keys and values.")
    return document


def _parse(text: str, path: PathName) -> dict[str, Any]:
    """The content tells the format, since an export may be given any name."""
    start = text.lstrip()
    if start.startswith(("--set", "--config")):
        return parse_arguments(text, path)
    if re.search(r"^config *= *eax\.Config\(", text, re.MULTILINE):
        return parse_snippet(text, path)
    named_json = Path(path).suffix.lower() == ".json" and not start.startswith("#")
    return _parse_json(text, path) if start[0] == "{" or named_json else parse_toml(text, path)


def _check_exists(path: object, presets: Iterable[str]) -> None:
    """A bare word that names no file is most likely a mistyped preset."""
    if not isinstance(path, str | PathLike):
        raise InputError(f"A configuration is a Config, a preset's name or a file, not {path!r}.")
    word = str(path)
    if os.path.isfile(Path(word, "runs.jsonl")):  # noqa: PTH113 (never raises)
        raise InputError(f"{word} is a run folder. `eaxtune export` makes a configuration of it.")
    if re.fullmatch(r"[\w-]{0,60}(-\d+\.\d+)?", word) and not (word and Path(word).exists()):
        raise InputError(f"'{word}' is no preset and no file. {did_you_mean(word, presets)}")


def _check_format(version: object) -> None:
    if not (number := re.fullmatch(r"([1-9]\d{0,8})(\.0)?", str(version))):
        raise InputError(f"'format' must be a version number such as {FORMAT}, not {version!r}.")
    if int(number[1]) > FORMAT:
        raise InputError(
            f"It has format {version}, from a newer release; this one reads up to format "
            f"{FORMAT}. Upgrade eaxtune."
        )


def _parse_json(text: str, path: PathName) -> dict[str, Any]:
    try:
        document = json.loads(text, object_pairs_hook=_without_repeats)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: Not valid JSON: {error}") from None
    if not isinstance(document, dict):
        raise InputError(f"{path}: Expected a JSON object of parameters.")
    return document


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    table: dict[str, Any] = {}
    for key, value in pairs:
        if key in table:
            raise ValueError(f"'{key}' is set twice.")
        table[key] = value
    return table
