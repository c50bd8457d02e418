"""How `eaxtune.tune` and its like come to write a report, though they know nothing of it."""

import functools
import logging
from collections.abc import Callable
from pathlib import Path
from typing import Any

from eax.problem.instance import Instance
from eaxtune.experiment.invocation import invoked_as
from eaxtune.instances.member import Member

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
    named = (f"{key}={_literal(keywords[key])}" for key in keywords if key not in _RESOURCES)
    return f"eaxtune.{name}({', '.join([*map(_literal, arguments), *named])})"


def _literal(value: object) -> str:
    """Instances in memory have no name to repeat them by; the report lists their hashes."""
    if isinstance(value, list | tuple) and any(isinstance(x, Instance | Member) for x in value):
        return f"<{len(value)} instances>"
    return repr(str(value) if isinstance(value, Path) else value)
