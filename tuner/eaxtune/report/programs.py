"""How a program is run with a configuration, for people and for exports."""

import shlex
from collections.abc import Sequence
from typing import Any

from eaxtune.solvers.outside.program import ProgramConfig
from eaxtune.solvers.outside.templates import placeholders


def command_text(words: Sequence[str], settings: str | None) -> str:
    """For a shell, with the file of settings below it as comments. Placeholders stay bare."""
    line = " ".join(
        word if [word[1:-1]] == placeholders(word) else shlex.quote(word) for word in words
    )
    if settings is None:
        return line
    return "\n#   ".join([f"{line}\n# where {{settings}} is a file with:", *settings.splitlines()])


def use_of(config: ProgramConfig) -> str:
    """The command, or for a function its values."""
    if config.program.command:
        return command_text(config.words(), config.settings())
    pairs = (f"{name}={value}" for name, value in config.own_values().items())
    return shlex.join([config.name, *pairs])


def program_table(config: ProgramConfig) -> dict[str, Any]:
    """What an export says of the program."""
    table = {
        "name": config.name,
        "command": config.words(),
        "settings": config.settings(),
        "content": config.program.content,
    }
    return {key: value for key, value in table.items() if value}
