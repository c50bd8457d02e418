"""`eaxtune export`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from eaxtune.cli import terminal
from eaxtune.cli.command import Output
from eaxtune.store.jsontext import to_json


class Format(StrEnum):
    toml = "toml"
    json = "json"
    python = "python"
    args = "args"


def export(
    folder: Annotated[Path, Argument(metavar="DIR", help="The folder of a tuning or a study.")],
    form: Annotated[
        Format | None, Option("--format", help="[default: toml, or by the suffix of --to]")
    ] = None,
    to: Annotated[Path | None, Option(metavar="FILE", help="Write here, not to stdout.")] = None,
    class_name: Annotated[
        str | None, Option("--class", metavar="NAME", help="One class of a study.")
    ] = None,
    force: Annotated[bool, Option("--force", help="Export against the advice.")] = False,
    selector: Annotated[
        bool, Option("--selector", help="A study's rule that picks one for each instance.")
    ] = False,
) -> Output:
    """Write a tuned configuration with its provenance.

    It refuses, with exit status 3, unless the advice is to use it.

    Example: eaxtune export results/tune-quickstart --to tuned.toml
    """
    from eaxtune.commands.export import format_for, read_exported, write_export
    from eaxtune.report.exports import render
    from eaxtune.scenario.leaks import TRAINED_ON

    found = read_exported(folder, class_name=class_name, force=force, selector=selector)
    advice = found.provenance.get("advice", found.explanation)
    terminal.tell("warning: " * (not found.advised) + advice)
    if class_name is not None and found.provenance.get("tuned_for") == "overall":
        terminal.tell(f"This is the overall configuration, as recommended for {class_name}.")
    chosen = form.value if form else format_for(to)
    text = render(found, chosen)
    if to is not None:
        write_export(to, text)
    if chosen == "args":  # a shell would take a comment among them for more arguments
        brief = {key: value for key, value in found.provenance.items() if key != TRAINED_ON}
        terminal.tell(f"provenance: {to_json(brief)}")
    data = {"config": found.config, "provenance": found.provenance, "text": text, "to": to}
    return Output(data, [f"Wrote {to}" if to else text.rstrip("\n")])
