"""The exports that are code: a Python snippet and command-line arguments. Neither is run."""

import ast
import shlex
from typing import Any

from eax.formats.text import PathName, error_at


def parse_arguments(text: str, path: PathName) -> dict[str, Any]:
    """The parameters in `--config vanilla --set KEY=VALUE --set ...`. The start is optional."""
    try:
        words = shlex.split(text)
    except ValueError as error:
        raise error_at(path, None, f"Not valid arguments: {error}.") from None
    if words[:2] == ["--config", "vanilla"]:
        del words[:2]
    pairs = [word.partition("=") for word in words[1::2]]
    if words[::2] != ["--set"] * len(pairs) or not all(equals for _, equals, _ in pairs):
        raise error_at(path, None, "Expected nothing but --set KEY=VALUE, repeated.")
    return {key: value for key, _, value in pairs}


def parse_snippet(text: str, path: PathName) -> dict[str, Any]:
    """The tables in `config = eax.Config(...)` and `provenance = {...}`."""
    try:
        statements = ast.parse(text).body
    except (SyntaxError, ValueError, RecursionError, MemoryError) as error:
        raise error_at(path, getattr(error, "lineno", None), "Not valid Python.") from None
    document: dict[str, Any] = {}
    for statement in statements:
        try:
            document |= _table_in(statement)
        except (ValueError, TypeError):
            cause = "The file is not run, so it may only assign plain values, as an export does."
            raise error_at(path, statement.lineno, cause) from None
    return document


def _table_in(statement: ast.stmt) -> dict[str, Any]:
    match statement:
        case ast.Import():
            return {}
        case ast.Assign([ast.Name("config")], ast.Call(ast.Attribute(_, "Config"), [], keywords)):
            return {"config": {str(each.arg): ast.literal_eval(each.value) for each in keywords}}
        case ast.Assign([ast.Name("provenance")], value):
            return {"provenance": ast.literal_eval(value)}
    raise ValueError
