"""A seat is a place where one call runs at a time: a local process, or a Dask worker's thread."""

from collections.abc import Callable
from concurrent.futures import Future
from contextlib import AbstractContextManager
from typing import Any, Protocol


class Seat(Protocol):
    """One of the pool's threads drives each seat, so a failure is blamed on one call alone."""

    name: str
    instances: set[str]
    """The instances that were sent to it."""
    attempts: int
    """How often a call may lose its worker before it is given up."""
    losses: tuple[type[BaseException], ...]
    """The exceptions which mean that the worker failed, not the call."""
    compiling: AbstractContextManager[Any]
    """Held while it warms up, so that seats which share a disk compile once."""

    @property
    def retired(self) -> bool:
        """Whether it has left for good."""

    def submit(self, function: Callable[..., Any], *args: Any) -> Future[Any]:
        """Start a call, and the worker too if there is none."""

    def cpu_seconds(self) -> float | None:
        """The worker's CPU time so far, where it can be seen."""

    def reset(self) -> None:
        """End the current call; the next one gets a fresh worker if that is possible."""
