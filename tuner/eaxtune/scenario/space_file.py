"""Reads a space into ConfigSpace's plain data: from YAML, JSON, PCS or a `ConfigurationSpace`."""

from collections import Counter
from os import PathLike, fspath
from pathlib import Path
from typing import Any

import yaml
from ConfigSpace import ConfigurationSpace

from eax.errors import InputError, did_you_mean
from eax.formats.foreign import foreign_form
from eax.formats.paths import user_path
from eax.formats.text import blaming, read_text, unpacked_name
from eax.problem.limits import MAX_SETTINGS_BYTES
from eaxtune.scenario.builtin import builtin_spaces
from eaxtune.scenario.pcs import pcs_space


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
    if isinstance(source, str) and (file := builtin.get(source)):
        return file
    path = user_path(source)
    if not path.exists():
        hint = did_you_mean(fspath(source), builtin)
        raise InputError(f"The space '{fspath(source)}' is neither built in nor a file. {hint}")
    return path


def read_space_file(path: Path) -> Any:
    """What the file holds, unchecked. A name that ends in `.pcs` means PCS."""
    text = read_text(path, limit=MAX_SETTINGS_BYTES)
    with blaming(path):
        if advice := foreign_form(text, only_irace=True):
            raise InputError(advice)
        return pcs_space(text) if unpacked_name(path).suffix.lower() == ".pcs" else _yaml(text)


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
