"""The arguments and options that several commands take. Flags follow from the settings' table."""

import inspect
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from eax.errors import InputError
from eaxtune.scenario import checks
from eaxtune.scenario.settings import STUDY_SETTINGS

Common = dict[str, Any]
"""Keywords for the library: the settings that were given as flags, and where to run."""

Jobs = Annotated[
    int | None, Option(metavar="N", min=1, help="Runs at once.  [default: the cores available]")
]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask cluster.")]
_RESOURCES = {
    "out": Annotated[
        Path | None, Option(metavar="DIR", help="The run folder.  [default: under results/]")
    ],
    "jobs": Jobs,
    "scheduler": Scheduler,
}


def flag(key: str) -> str:
    """The flag that gives a keyword."""
    own = STUDY_SETTINGS[key].flag if key in STUDY_SETTINGS else ""
    return own or "--" + key.replace("_", "-")


def _option(key: str, **limits: Any) -> Any:
    setting = STUDY_SETTINGS[key]
    return Option(flag(key), metavar=setting.metavar or None, help=setting.meaning, **limits)


Group = Annotated[
    list[str],
    Argument(metavar="GROUP", help="A scenario's name or file, a folder, or instance files."),
]
Cutoff = Annotated[str | None, _option("cutoff")]
Metric = Annotated[str | None, _option("metric")]
Scale = Annotated[float | None, _option("scale")]
Threads = Annotated[int | None, _option("threads", min=1)]


def common_parameters(command: str) -> list[inspect.Parameter]:
    """The flags of a command that makes many runs, as typer wants them."""
    kinds: dict[checks.Check, Any] = {checks.switch: bool | None, checks.texts: list[str] | None}
    annotations: dict[str, Any] = {
        key: Annotated[kinds.get(setting.check, str | None), _option(key)]
        for key, setting in STUDY_SETTINGS.items()
        if command in setting.commands
    }
    return [
        inspect.Parameter(key, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation)
        for key, annotation in (annotations | _RESOURCES).items()
    ]


def keywords(flags: Mapping[str, Any]) -> Common:
    """The flags that were given, checked."""
    return {
        key: STUDY_SETTINGS[key].check(value, flag(key)) if key in STUDY_SETTINGS else value
        for key, value in flags.items()
        if value is not None
    }


def as_flags(common: Common) -> list[str]:
    """The words of a command line that give these keywords."""
    return [
        word
        for key, values in common.items()
        for value in (values if isinstance(values, tuple) else [values])
        if isinstance(value, str | Path | int | float)
        for word in [flag(key), *[str(value)] * (value is not True)]
    ]


def assignments(texts: list[str] | None) -> dict[str, str]:
    """The values of `--set`, by parameter."""
    values = {}
    for text in texts or ():
        key, equals, value = text.partition("=")
        if not equals:
            raise InputError(f"--set takes KEY=VALUE, such as population=50, not {text!r}.")
        values[key.strip()] = value.strip()
    return values
