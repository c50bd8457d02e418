"""Solver files, and functions as solvers. Reading one runs nothing. See docs/solver-files.md."""

import hashlib
import inspect
import marshal
import math
import os
import re
import shutil
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

from eax.errors import InputError, did_you_mean
from eax.formats.paths import user_path
from eax.formats.text import blaming, warn_about
from eax.formats.toml import read_toml
from eaxtune.scenario.builtin import builtin_solvers
from eaxtune.scenario.checks import Check, checked, switch
from eaxtune.scenario.durations import to_seconds
from eaxtune.solvers.outside import function as functions
from eaxtune.solvers.outside.command import Command, content_hash
from eaxtune.solvers.outside.program import (
    LARGEST_WEIGHT,
    SOLVER_KEY,
    Declaration,
    Program,
    ProgramConfig,
)
from eaxtune.solvers.outside.reaper import require_posix
from eaxtune.solvers.outside.solver import OutsideSolver
from eaxtune.solvers.outside.templates import OF_A_RUN, filled, placeholders

FORMAT = 1
_LEAST_WEIGHT = 10_000
_SCRIPTS = (".py", ".sh", ".jar", ".jl", ".r", ".pl", ".rb", ".js", ".lua")


def _text(value: Any, key: str) -> str:
    if not isinstance(value, str) or not value.strip() or "\0" in value:
        raise InputError(f"'{key}' must be text, not {value!r}.")
    return value


def _words(value: Any, key: str) -> list[str]:
    plain = isinstance(value, list) and all(type(word) in (str, int, float) for word in value)
    if not plain or not value or any("\0" in str(word) for word in value):
        raise InputError(
            f"'{key}' must be a list of words, each in quotes, not {value!r}. There is no shell."
        )
    return list(map(str, value))


def _pattern(value: Any, key: str) -> str:
    try:
        groups = re.compile(_text(value, key)).groups
    except re.error as error:
        raise InputError(f"'{key}' is not a regular expression: {error}.") from None
    if groups > 1:
        raise InputError(f"'{key}' must have one group, around the length. Write others as (?:).")
    return value


def _grace(value: Any, key: str) -> float:
    return 0.0 if value == 0 else to_seconds(value, key)


def _weight(value: Any, key: str) -> int:
    if type(value) not in (int, float) or not _LEAST_WEIGHT <= value < math.inf:
        raise InputError(f"'{key}' must be a number from {_LEAST_WEIGHT:,} up, not {value!r}.")
    return int(value)


def _lists(value: Any, key: str) -> dict[str, list[Any]]:
    if not isinstance(value, dict) or not all(isinstance(each, list) for each in value.values()):
        raise InputError(f"'{key}' must give a list of values for each parameter, not {value!r}.")
    return value


def _format(value: Any, key: str) -> int:
    if value != FORMAT:
        raise InputError(f"It has {key} {value!r}, but this eaxtune reads {key} {FORMAT}.")
    return FORMAT


@dataclass(frozen=True, kw_only=True)
class _SolverDocument:
    command: list[str]
    format: int = FORMAT
    name: str | None = None
    space: str | None = None
    settings: str | None = None
    progress: str | None = None
    grace: float | None = None
    files: list[str] | None = None
    largest_weight: int = LARGEST_WEIGHT
    counts_fixed_edges: bool = True
    needs_coordinates: dict[str, list[Any]] | None = None


_CHECKS: dict[str, Check] = {
    **dict.fromkeys(("command", "files"), _words),
    **dict.fromkeys(("name", "space", "settings"), _text),
    "format": _format,
    "progress": _pattern,
    "grace": _grace,
    "largest_weight": _weight,
    "counts_fixed_edges": switch,
    "needs_coordinates": _lists,
}


def outside_solver(
    source: str | PathLike[str] | Callable[..., Any], space: Any = None
) -> OutsideSolver:
    """That of a built-in name, a solver file or a function. `space` serves one that has none."""
    require_posix()
    return _of_function(source, space) if callable(source) else _of_file(_locate(source), space)


def names_a_solver(source: object) -> bool:
    """Whether it is a function, a built-in solver or a solver file, and so no configuration."""
    if callable(source) or (isinstance(source, str) and source in builtin_solvers()):
        return True
    with suppress(InputError):
        return isinstance(source, str | PathLike) and "command" in read_toml(source)
    return False


def _locate(source: str | PathLike[str]) -> Path:
    builtin, path = builtin_solvers(), user_path(source)
    if isinstance(source, str) and source in builtin:
        return builtin[source]
    if not path.exists():
        hint = did_you_mean(str(source), builtin)
        raise InputError(f"The solver '{source}' is neither built in nor a file. {hint}")
    if path.suffix.lower() != ".toml" and path.is_file() and os.access(path, os.X_OK):
        raise InputError(f"{source} is a program. --solver takes a TOML file with its command.")
    return path


def _of_file(path: Path, space: Any) -> OutsideSolver:
    table, folder = read_toml(path), path.absolute().parent
    with blaming(path):
        if "command" not in (values := checked(table, _CHECKS)):
            raise InputError("'command' is missing.")
        document = _SolverDocument(**values)
        if document.space is not None:
            space = path.parent / user_path(document.space.replace("\\", "/"))
            if not space.is_file():
                raise InputError(f"Its space, {space}, is not a file.")
    parameters = _parameters(space, OF_A_RUN)
    with blaming(path):
        used = _checked_placeholders(document, parameters)
        paths = _paths(document, folder)
        own = [document.command[0], *filter(_is_code, paths), *(document.files or ())]
        content = {word: _hash_of(paths[word]) for word in own}
        defaults = ProgramConfig("It", Program(parameters=parameters), {})
        needs_coordinates = {
            key: [defaults.replace(**{key: value})[key] for value in values]
            for key, values in (document.needs_coordinates or {}).items()
        }
    for name in parameters.keys() - used:
        warn_about(path, f"{{{name}}} is never used, so that parameter has no effect.")
    program = Program(
        command=document.command,
        settings=document.settings,
        progress=document.progress,
        grace=document.grace,
        largest_weight=document.largest_weight,
        counts_fixed_edges=document.counts_fixed_edges,
        needs_coordinates=needs_coordinates,
        content=content,
        parameters=parameters,
    )
    command = Command(program, paths, folder)
    return OutsideSolver(document.name or path.stem, program, command, space and _absolute(space))


def _absolute(space: Any) -> Any:
    return user_path(space).absolute() if isinstance(space, str | PathLike) else space


def _parameters(space: Any, reserved: tuple[str, ...]) -> dict[str, Declaration]:
    if space is None:
        return {}
    from eaxtune.scenario.program_space import declared_by  # ConfigSpace is slow to import

    return declared_by(space, (*reserved, SOLVER_KEY))


def _checked_placeholders(document: _SolverDocument, parameters: dict[str, Any]) -> set[str]:
    in_command, known = placeholders(*document.command), [*OF_A_RUN, *parameters]
    used = [*in_command, *placeholders(document.settings or "")]
    for name in used:
        if name not in known:
            raise InputError(
                f"{{{name}}} is no parameter of its space, and nothing that eaxtune fills in. "
                f"{did_you_mean(name, known)}"
            )
    if ("settings" in in_command) != (document.settings is not None):
        raise InputError("The key 'settings' and {settings} in the command need each other.")
    for name, purpose in (("instance", "reads"), ("tour", "writes its tour to")):
        if name not in used:
            raise InputError(f"It needs {{{name}}}, the file that the program {purpose}.")
    return set(used)


def _paths(document: _SolverDocument, folder: Path) -> dict[str, str]:
    """A run has a folder of its own, so words that name files beside the solver file are mended."""
    first, *others = document.command
    words = first, *others, *(document.files or ())
    beside = {word: folder / user_path(filled(word, {"folder": folder})) for word in words}
    paths = {word: str(path) for word, path in beside.items() if os.path.isfile(path)}  # noqa: PTH113 (never raises)
    for word in document.files or ():
        if word not in paths:
            raise InputError(f"'files' names {beside[word]}, which is not a file.")
    found = shutil.which(beside[first]) or ("/" not in first and shutil.which(first))
    if not found and first in paths:
        raise InputError(f"{paths[first]} is not executable. Try chmod +x.")
    if not found:
        where = "" if "/" in first else ", or on the PATH"
        raise InputError(f"There is no program '{first}' in {folder}{where}.")
    return paths | {first: str(Path(found).absolute())}


def _is_code(word: str) -> bool:
    """Another file that the command names may be a log, which changes."""
    return word.lower().endswith(_SCRIPTS)


def _hash_of(path: str) -> str:
    try:
        return content_hash(Path(path))
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None


def _of_function(function: Callable[..., Any], space: Any) -> OutsideSolver:
    inner: Any = function.func if isinstance(function, partial) else function
    name = getattr(inner, "__name__", type(inner).__name__).strip("<>")
    parameters = _parameters(space, functions.ARGUMENTS)
    _check_signature(function, name, parameters)
    program = Program(
        progress=functions.PROGRESS if inspect.isgeneratorfunction(function) else None,
        content={name: hashlib.sha256(_source(inner) + _bound(function)).hexdigest()[:16]},
        parameters=parameters,
    )
    return OutsideSolver(name, program, functions.Function(function), space and _absolute(space))


def _check_signature(function: Callable[..., Any], name: str, parameters: dict[str, Any]) -> None:
    signature, offered = inspect.signature(function), [*functions.ARGUMENTS, *parameters]
    asked = signature.parameters
    takes_all = "config" in asked or any(each.kind is each.VAR_KEYWORD for each in asked.values())
    keywords = [key for key in offered if key in asked or (key in parameters and not takes_all)]
    try:
        signature.bind(None, **dict.fromkeys(keywords))
    except TypeError as error:
        raise InputError(
            f"The function {name} cannot be a solver: {error}. It takes the instance first, then "
            f"the parameters of `space`, and any of {', '.join(functions.ARGUMENTS)}."
        ) from None


def _source(function: Any) -> bytes:
    """One that was typed at a prompt has only its compiled form."""
    code = function if hasattr(function, "__code__") else type(function)
    try:
        return inspect.getsource(code).encode()
    except (OSError, TypeError):
        compiled = getattr(code, "__code__", None)
        return marshal.dumps((compiled.co_code, compiled.co_consts), 2) if compiled else b""


def _bound(function: Callable[..., Any]) -> bytes:
    """The plain values of a `partial`. Other objects have no text that lasts."""
    given = [*function.args, *function.keywords.values()] if isinstance(function, partial) else []
    return repr([each for each in given if isinstance(each, str | int | float)]).encode()
