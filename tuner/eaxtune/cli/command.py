"""What all commands share: `--json`, the options of many runs, errors and exit statuses.

A command is a function with typer's annotations that returns an `Output`. If it has a parameter
`common`, it has the flags that the settings' table gives it, and gets their values there. With a
parameter `as_json`, it is told of `--json`.
"""

import inspect
import io
import os
import shlex
import sys
from collections.abc import Callable, Mapping, Sequence
from contextlib import redirect_stdout
from dataclasses import dataclass
from typing import Annotated, Any

import typer

from eax.errors import InputError
from eaxtune.cli import BAD_INPUT, FAILED, INTERRUPTED, REFUSED, options, terminal
from eaxtune.errors import ExportRefused, RunsFailed
from eaxtune.store.jsontext import to_json

_JSON = inspect.Parameter(
    "as_json",
    inspect.Parameter.KEYWORD_ONLY,
    default=False,
    annotation=Annotated[bool, typer.Option("--json", help="Print one JSON object, and no text.")],
)


@dataclass(frozen=True)
class Output:
    """A command's result: `data` for programs, and `text` for people."""

    data: Mapping[str, Any]
    text: Sequence[str | terminal.TextTable]
    status: int = 0


def add_command(app: typer.Typer, function: Callable[..., Output], fixed: options.Common) -> None:
    """Register `function` under its own name. `fixed` overrides what its options say."""
    own = dict(inspect.signature(function).parameters)
    many_runs = own.pop("common", None) is not None
    is_told = own.pop("as_json", None) is not None
    shared = options.common_parameters(function.__name__) if many_runs else []

    def invoke(as_json: bool, **arguments: Any) -> int:
        def call() -> Output:
            if not many_runs:
                return function(**arguments, **({"as_json": as_json} if is_told else {}))
            common = options.keywords({each.name: arguments.pop(each.name) for each in shared})
            with terminal.progress_bars() as progress:
                return function(**arguments, common=common | {"progress": progress} | fixed)

        return _guarded(call, as_json, resumable=many_runs)

    parameters = [*own.values(), *shared, _JSON]
    invoke.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    invoke.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    app.command(function.__name__, help=function.__doc__)(invoke)


def _guarded(call: Callable[[], Output], as_json: bool, resumable: bool) -> int:
    try:
        with terminal.messages(), redirect_stdout(sys.stderr):
            output = call()
        _print(output, as_json)
    except KeyboardInterrupt:
        again = shlex.join(["eaxtune", *sys.argv[1:]])
        resume = f" Finished runs are kept. To resume, run the same command: {again}"
        terminal.tell("Interrupted." + (resume if resumable else ""))
        return INTERRUPTED
    except Exception as error:
        if os.environ.get("EAXTUNE_DEBUG"):
            raise
        status, message = _diagnosis(error)
        terminal.tell(f"error: {message}")
        return status
    return output.status


def _print(output: Output, as_json: bool) -> None:
    try:
        if as_json:
            print(to_json(output.data))
        else:
            terminal.show(output.text)
        sys.stdout.flush()
    except OSError as error:
        sys.stdout = io.StringIO()  # or the interpreter fails again when it flushes at exit
        if not isinstance(error, BrokenPipeError):  # a reader such as `head` has seen enough
            raise OSError(f"The result cannot be written to stdout: {error.strerror}.") from None


def _diagnosis(error: Exception) -> tuple[int, str]:
    """A user's mistake, a failure of the machine and a bug of ours must look different."""
    if isinstance(error, ExportRefused):
        return REFUSED, str(error)
    if isinstance(error, InputError):
        return BAD_INPUT, str(error)
    if isinstance(error, OSError | RunsFailed):
        return FAILED, str(error)
    if isinstance(error, MemoryError):
        return FAILED, "The machine ran out of memory."
    return FAILED, (
        f"This is a bug in eaxtune: {type(error).__name__}: {error}. "
        "Set EAXTUNE_DEBUG=1 to see the traceback."
    )
