"""TOML from any editor, with errors that name the file and the line."""

import re
import tomllib
from typing import Any

from eax.errors import InputError
from eax.formats.text import PathName, read_text
from eax.problem.limits import MAX_SETTINGS_BYTES

_PASTED = {"\xa0": " ", "\u200b": ""}
_STRING_OR_PASTED = re.compile(r""""[^"\n]*"|'[^'\n]*'|[\xa0\u200b]""")
_HINTS = {
    r"[\u201c\u201d\u2018\u2019]": 'Use straight quotes (").',
    r'"[^"]*\\': "Write paths with / or in 'single quotes'.",
    r"=\s*\d+,\d+\s*$": "Write decimals with a point.",
    r"=\s*[^\s\"'\[{]*[^\W\d]": 'Text needs quotes, as in key = "text".',
    r"^\s*[\w-]+\s*:": "Write key = value.",
}


def read_toml(path: PathName) -> dict[str, Any]:
    """The tables of a TOML file."""
    return parse_toml(read_text(path, limit=MAX_SETTINGS_BYTES), path)


def parse_toml(text: str, path: PathName) -> dict[str, Any]:
    """The tables in `text`. Outside strings, spaces pasted from a web page count as spaces."""
    text = _STRING_OR_PASTED.sub(lambda match: _PASTED.get(match[0], match[0]), text) + "\n"
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: Not valid TOML: {error}.{_hint(text, str(error))}") from None


def _hint(text: str, message: str) -> str:
    place = re.search(r"at line (\d+)", message)
    if place is None or "overwrite" in message:
        return ""
    line = text.split("\n")[int(place[1]) - 1][:200]
    return next((f" {hint}" for sign, hint in _HINTS.items() if re.search(sign, line)), "")
