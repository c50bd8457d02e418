"""The list of commands."""

import shlex
from collections.abc import Sequence
from typing import Annotated, Any

import typer

import eaxtune
from eaxtune.cli import (
    census,
    check,
    compare,
    evolve,
    export,
    generate,
    report,
    solve,
    study,
    sweep,
    targets,
    terminal,
    tune,
)
from eaxtune.cli.command import add_command
from eaxtune.experiment.invocation import invoked_as

COMMANDS = (
    solve.solve,
    tune.tune,
    compare.compare,
    study.study,
    export.export,
    report.report,
    check.check,
    targets.targets,
    generate.generate,
    census.census,
    sweep.sweep,
    evolve.evolve,
)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"eaxtune {eaxtune.__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Solve travelling salesperson problems with EAX, and tune it on your own instances.

    Example: eaxtune tune quickstart
    """


def application(**fixed: Any) -> Any:
    """The group of all commands."""
    app = typer.Typer(
        add_completion=False,
        rich_markup_mode=None,
        callback=_root,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    for function in COMMANDS:
        add_command(app, function, fixed)
    return typer.main.get_command(app)


def run(arguments: Sequence[str], **fixed: Any) -> int:
    """Run one command line and return its exit status.

    `fixed` are keywords for a command that makes many runs, such as a `solver` of the caller's.
    """
    command = application(**fixed)
    try:
        with invoked_as(shlex.join(["eaxtune", *arguments])):
            status = command.main(list(arguments) or ["--help"], "eaxtune", standalone_mode=False)
        return status or 0
    except typer.TyperException as error:
        message = error.format_message()
        terminal.tell(f"error: {message}{'' if message[-1:] in '.?)' else '.'} See --help.")
        return error.exit_code
