"""Finding the instance files that a folder, a glob or a list file stands for."""

import glob
import os
import re
from collections.abc import Iterator, Sequence
from fnmatch import fnmatch
from pathlib import Path
from typing import NamedTuple

from eax.errors import InputError, did_you_mean
from eax.formats.text import PathName, error_at, quoted, warn_about
from eaxtune.instances.list_files import Listed, listed_names
from eaxtune.instances.sniffing import is_instance

_RUN_FOLDER_MARKS = ("runs.jsonl", ".eaxtune.lock")
_JUNK_FOLDERS = ("__MACOSX", "__pycache__")


class Found(NamedTuple):
    """An instance file, and the top folder whose table of optima applies to it."""

    path: Path
    root: Path


def find_files(
    sources: Sequence[PathName], base: Path, exclude: Sequence[str], faults: list[str]
) -> list[Found]:
    """Each file once, in a fixed order. What cannot be found is added to `faults`."""
    found: dict[str, Found] = {}
    for source in sources:
        try:
            for file in _expand(os.fspath(source), base, faults, alone=len(sources) == 1):
                if not _is_excluded(file, exclude):
                    found.setdefault(os.path.realpath(file.path), file)
        except InputError as error:
            faults.append(str(error))
    return list(found.values())


def _expand(source: str, base: Path, faults: list[str], *, alone: bool) -> list[Found]:
    """Among several files, as from a shell's `*`, those that are no instances are passed over."""
    path = _located(source, base)
    if not os.path.isfile(path):  # noqa: PTH113 (never raises)
        return _search(source, base, faults)
    if (names := listed_names(path)) is not None:
        return list(_listed(path, names, faults))
    return [Found(path, path.parent)] if alone or is_instance(path, named=True) else []


def _listed(path: Path, names: list[Listed], faults: list[str]) -> Iterator[Found]:
    if first := next((each for each in names if each.extras), None):
        example = f"{quoted(first.extras)} in line {first.line}"
        warn_about(path, f"What follows a path, such as {example}, is not used.")
    for line, name, _ in names:
        file = _located(name, path.parent)
        try:
            if os.path.isfile(file):  # noqa: PTH113
                yield Found(file, path.parent)
            else:
                yield from _search(name, path.parent, faults)
        except InputError as error:
            faults.append(str(error_at(path, line, str(error))))


def _search(source: str, base: Path, faults: list[str]) -> list[Found]:
    """The instances in a folder, or those that a glob matches."""
    path = _located(source, base)
    if source and os.path.isdir(path):  # noqa: PTH112
        found = [Found(file, path) for file in _walk(path, set(), faults)]
        if not found:
            forms = ".tsp, .atsp, or .csv or .npy of points or distances"
            raise InputError(f"{path}: This folder has no instance ({forms}).")
        return found
    pattern = _spelled(source)
    if not glob.has_magic(pattern):
        raise InputError(f"{path}: No such file or folder.{_close_name(path)}")
    root = base / Path(re.split(r"[*?[]", pattern)[0] + "x").parent
    names = glob.glob(pattern, root_dir=base, recursive=True)  # noqa: PTH207 (may be absolute)
    found = []
    for match in sorted((base / name for name in names), key=natural):
        if match.is_dir():
            found += [Found(file, root) for file in _walk(match, set(), faults)]
        elif not _is_run_folder(match.parent) and is_instance(match):
            found.append(Found(match, root))
    if not found:
        raise InputError(f"{path}: No instance matches this pattern.")
    return found


def _walk(folder: Path, seen: set[Path], faults: list[str]) -> Iterator[Path]:
    """Follows links, each folder once. Hidden folders and the results of runs are left out."""
    if (real := folder.resolve()) in seen:
        return
    seen.add(real)
    if _is_run_folder(folder):
        return
    try:
        entries = [(entry, entry.is_dir()) for entry in sorted(folder.iterdir(), key=natural)]
    except OSError as error:
        faults.append(f"{folder}: Cannot be read: {error.strerror or error}.")
        return
    for entry, is_folder in entries:
        if not is_folder:
            if is_instance(entry):
                yield entry
        elif not entry.name.startswith(".") and entry.name not in _JUNK_FOLDERS:
            yield from _walk(entry, seen, faults)


def _is_run_folder(folder: Path) -> bool:
    return any(os.path.lexists(folder / mark) for mark in _RUN_FOLDER_MARKS)


def _located(source: str, base: Path) -> Path:
    exact = base / source
    return exact if os.path.lexists(exact) else base / _spelled(source)


def _spelled(source: str) -> str:
    """A path as typed on any system: with `~`, or with backslashes."""
    return os.path.expanduser(source.replace("\\", "/").replace("\0", ""))  # noqa: PTH111


def _close_name(path: Path) -> str:
    try:
        hint = did_you_mean(path.name, (entry.name for entry in path.parent.iterdir()))
    except OSError:
        return ""
    return f" {hint}" if hint.startswith("Did") else ""


def _is_excluded(file: Found, patterns: Sequence[str]) -> bool:
    """A pattern names a file, with or without its suffixes, or a folder below the root."""
    below = file.path.relative_to(file.root) if file.path.is_relative_to(file.root) else file.path
    shapes = ("*/{}", "*/{}.*", "*/{}/*")
    return any(
        fnmatch(f"/{(file.path if '/' in pattern else below).as_posix()}", shape.format(pattern))
        for pattern in (_spelled(pattern).removeprefix("./").strip("/") for pattern in patterns)
        for shape in shapes
    )


def natural(name: str | Path) -> list[str]:
    """Sorts `a2` before `a10`, the same way on every platform."""
    text = name.as_posix() if isinstance(name, Path) else name
    return [re.sub(r"\d+", lambda digits: digits[0].zfill(20), text), text]
