"""The command line or Python call now running. A run folder notes it, so it can be repeated."""

import inspect
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import wraps
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

from eax.problem.instance import Instance
from eaxtune.instances.member import Member

P = ParamSpec("P")
T = TypeVar("T")

_RESOURCES = ("progress", "scheduler")

INVOCATION: ContextVar[str | None] = ContextVar("invocation", default=None)


@contextmanager
def invoked_as(text: str) -> Iterator[None]:
    """The outermost one counts: a command line, rather than the call that it makes."""
    token = INVOCATION.set(INVOCATION.get() or text)
    try:
        yield
    finally:
        INVOCATION.reset(token)


def noting_call(command: Callable[P, T]) -> Callable[P, T]:
    """For a public function: its run folder notes how it was called."""

    @wraps(command)
    def noted(*arguments: P.args, **keywords: P.kwargs) -> T:
        with invoked_as(_call_text(command.__name__, arguments, keywords)):
            return command(*arguments, **keywords)

    return noted


def _call_text(name: str, arguments: tuple[Any, ...], keywords: dict[str, Any]) -> str:
    named = (f"{key}={_literal(each)}" for key, each in keywords.items() if _is_shown(key, each))
    return f"eaxtune.{name}({', '.join([*map(_literal, arguments), *named])})"


def _is_shown(key: str, value: object) -> bool:
    return key not in _RESOURCES and (key != "solver" or not hasattr(value, "run"))


def _literal(value: object) -> str:
    """Instances in memory have no name to repeat them by; the report lists their hashes."""
    if isinstance(value, list | tuple) and any(isinstance(x, Instance | Member) for x in value):
        return f"<{len(value)} instances>"
    if inspect.isfunction(value):
        return value.__name__
    return repr(str(value) if isinstance(value, Path) else value)
