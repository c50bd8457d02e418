"""How `eaxtune.tune` and its like come to write a report, though they know nothing of it."""

import functools
import logging
import reprlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

from eaxtune.tuning.invocation import invoked_as

log = logging.getLogger("eaxtune")

_RESOURCES = ("progress", "scheduler")


@functools.cache
def with_report(command: Callable[..., Any]) -> Callable[..., Any]:
    """`command`, whose result has the run folder as `out`, followed by that folder's report."""

    @functools.wraps(command)
    def reported(*arguments: Any, **keywords: Any) -> Any:
        with invoked_as(_call_text(command.__name__, arguments, keywords)):
            result = command(*arguments, **keywords)
        try_to_report(result.out)
        return result

    reported.__module__ = "eaxtune"  # where pickle finds it
    return reported


def try_to_report(folder: Path) -> None:
    """The results are on disk by now, so a failure here is a warning and no more."""
    try:
        from eaxtune.report.build import write_report

        log.info(f"Wrote {write_report(folder)}")
    except Exception as error:
        log.warning(
            f"warning: the results are saved, but the report could not be written ({error}). "
            f"To try again: eaxtune report {folder}"
        )


def _call_text(name: str, arguments: tuple[Any, ...], keywords: dict[str, Any]) -> str:
    brief = reprlib.Repr()
    brief.maxstring = brief.maxother = 400
    brief.maxlist = brief.maxtuple = brief.maxdict = 20
    named = (f"{key}={brief.repr(keywords[key])}" for key in keywords if key not in _RESOURCES)
    return f"eaxtune.{name}({', '.join([*map(brief.repr, arguments), *named])})"
