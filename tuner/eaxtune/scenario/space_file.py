"""Reads a space into ConfigSpace's plain data: from YAML, JSON, PCS or a `ConfigurationSpace`."""

import importlib
import re
import warnings
from collections import Counter
from os import PathLike, fspath
from pathlib import Path
from typing import Any

import yaml
from ConfigSpace import ConfigurationSpace

from eax.errors import InputError, did_you_mean
from eax.formats.foreign import irace_form
from eax.formats.paths import user_path
from eax.formats.text import blaming, quoted, read_text, unpacked_name
from eax.problem.limits import MAX_SETTINGS_BYTES
from eaxtune.scenario.builtin import builtin_spaces

_PCS_TYPE = re.compile(r"^\s*[^\s#]+\s+(?:integer|real|categorical|ordinal)\b", re.MULTILINE)
_PCS_LINE = re.compile(r"|\w+:|.*[]}|].*")
"""Blank, a heading, or one that ConfigSpace parses. It would pass over any other in silence."""


class _Loader(yaml.SafeLoader):
    """Reads `off`, `on`, `no` and `yes` as words, as YAML 1.2 does, and refuses a repeated key."""

    def construct_truth(self, node: yaml.ScalarNode) -> object:
        return {"true": True, "false": False}.get(node.value.lower(), node.value)

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        keys = Counter(key.value for key, _ in node.value if isinstance(key, yaml.ScalarNode))
        for key, count in keys.items():
            if count > 1:
                raise yaml.MarkedYAMLError(None, None, f"'{key}' is given twice", node.start_mark)
        return super().construct_mapping(node, deep)


_Loader.add_constructor("tag:yaml.org,2002:bool", _Loader.construct_truth)


def locate_space(source: str | PathLike[str]) -> Path:
    """The file of a built-in space, or the user's."""
    builtin = builtin_spaces()
    if isinstance(source, str) and source in builtin:
        return builtin[source]
    path = user_path(source)
    if not path.exists():
        hint = did_you_mean(fspath(source), builtin)
        raise InputError(f"The space '{fspath(source)}' is neither built in nor a file. {hint}")
    return path


def read_space_file(path: Path) -> Any:
    """What the file holds, unchecked. A name that ends in `.pcs` means PCS."""
    text = read_text(path, limit=MAX_SETTINGS_BYTES)
    with blaming(path):
        if advice := irace_form(text):
            raise InputError(advice)
        return _pcs(text) if unpacked_name(path).suffix.lower() == ".pcs" else _yaml(text)


def serialised(configspace: ConfigurationSpace) -> dict[str, Any]:
    """What a file of this space would hold."""
    try:
        return dict(configspace.to_serialized_dict())
    except ValueError:
        raise InputError("it has a kind of parameter that ConfigSpace cannot write.") from None


def _yaml(text: str) -> Any:
    """Tabs and the spaces of web pages count as spaces, which also makes all JSON valid YAML."""
    try:
        return yaml.load(text.replace("\xa0", " ").expandtabs(4), _Loader)
    except yaml.MarkedYAMLError as error:
        line = f"line {error.problem_mark.line + 1}: " if error.problem_mark else ""
        raise InputError(f"{line}not valid YAML: {error.problem}.") from None
    except (yaml.YAMLError, ValueError, RecursionError):
        raise InputError("this is not a YAML file.") from None


def _pcs(text: str) -> dict[str, Any]:
    """PCS has two dialects, and only the newer one names each parameter's type."""
    lines = [line.partition("#")[0].strip() for line in text.split("\n")]
    for number, line in enumerate(lines, 1):
        if not _PCS_LINE.fullmatch(line):
            raise InputError(f"line {number}: not valid PCS: {quoted(line)}.")
    dialect = "pcs_new" if _PCS_TYPE.search(text) else "pcs"
    with warnings.catch_warnings(action="ignore"):  # both readers are marked as unmaintained
        reader = importlib.import_module(f"ConfigSpace.read_and_write.{dialect}")
        try:
            configspace = reader.read(lines)
        except Exception as error:  # ConfigSpace reports a bad file with many kinds of exception
            cause = f"{error} is unknown." if isinstance(error, KeyError) else str(error)
            raise InputError(f"not valid PCS: {' '.join(cause.split())}") from None
    return serialised(configspace)
