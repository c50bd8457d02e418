"""Files that list instances: one file, folder or glob a line."""

import os
import re
from pathlib import Path
from typing import NamedTuple

from eax.errors import InputError
from eax.formats.foreign import foreign_form
from eax.formats.numbers import is_number
from eax.formats.text import INSTANCE_SUFFIXES, read_text, unpacked_name
from eax.formats.tsplib.sections import looks_like_tsplib
from eax.problem.limits import MAX_SETTINGS_BYTES
from eax.problem.titles import column_name
from eaxtune.instances.optima_headers import TABLE_NAMES

_LIST_SUFFIXES = (".list", ".lst")
_HEADERS = ("instance", "instances", "file", "files", "filename", "path", "name")
_SAMPLE = 20
_MOST_WORDS = 12
_QUOTED = re.compile(r"""(["'])(.+?)\1(?:\s+(.*))?""")


class Listed(NamedTuple):
    """A line of a list."""

    line: int
    path: str
    extras: str
    """What follows the path. irace and SMAC pass that on to the program that they tune."""


def listed_names(path: Path) -> list[Listed] | None:
    """The lines of a list file that name something; None if `path` is no list file."""
    suffix = path.suffix.lower()
    if suffix not in ("", ".txt", ".csv", *_LIST_SUFFIXES) or path.stem.lower() in TABLE_NAMES:
        return None
    try:
        text = read_text(path, limit=MAX_SETTINGS_BYTES)
    except InputError:
        return None
    if looks_like_tsplib(text) or foreign_form(text) or text.lstrip()[:1] in ("{", "["):
        return None
    folder = path.parent
    lines = [(n, _without_remark(line, folder)) for n, line in enumerate(text.split("\n"), 1)]
    lines = [(number, line) for number, line in lines if line]
    if lines and column_name(lines[0][1]) in _HEADERS and not _is_path(lines[0][1], folder):
        lines = lines[1:]
    sample = [_path_and_extras(line, folder)[0] for _, line in lines[:_SAMPLE]]
    paths = sum(_is_path(name, folder) for name in sample)
    if suffix not in _LIST_SUFFIXES and not (paths and 2 * paths >= len(sample)):
        return None
    return [Listed(number, *_path_and_extras(line, folder)) for number, line in lines]


def _without_remark(line: str, folder: Path) -> str:
    """Nor a spreadsheet's empty cells. A `#` in the name of a file that exists is no remark."""
    line = line.strip().rstrip(",;\t ")
    if "#" not in line or _exists(line.strip("\"'"), folder):
        return line
    return re.split(r"(?:^|\s)#", line, maxsplit=1)[0].rstrip(",;\t ")


def _path_and_extras(line: str, folder: Path) -> tuple[str, str]:
    """A path may hold spaces: it is the longest start that exists, or the first with a suffix."""
    if quoted := _QUOTED.fullmatch(line):
        return quoted[2], quoted[3] or ""
    gaps = [gap.start() for gap in re.finditer(r"\s+", line[:4096])][:_MOST_WORDS]
    starts = [line[:gap] for gap in gaps if not is_number(line[:gap])] + [line]
    existing = [start for start in starts if _exists(start, folder)]
    path = existing[-1] if existing else next(filter(_has_instance_suffix, starts), line)
    return path.strip("\"'"), line[len(path) :].strip()


def _is_path(name: str, folder: Path) -> bool:
    return _has_instance_suffix(name) or _exists(name, folder) or ("*" in name and " " not in name)


def _has_instance_suffix(name: str) -> bool:
    file = Path(name.replace("\\", "/"))
    return bool(file.name) and unpacked_name(file).suffix.lower() in INSTANCE_SUFFIXES


def _exists(name: str, folder: Path) -> bool:
    return os.path.lexists(folder / name.replace("\\", "/"))
