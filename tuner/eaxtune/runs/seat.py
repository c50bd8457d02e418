"""A seat is a place where one call runs at a time: a local process, or a Dask worker's thread."""

from typing import Protocol


class Seat(Protocol):
    """One of the pool's threads drives each seat, so a failure is blamed on one call alone."""

    name: str
    host: str
    """Seats of one host share the cache of compiled code."""
    instances: set[str]
    """The instances that were sent to it."""
    attempts: int
    """How often a call may lose its worker before it is given up."""
    depth: int
    """How many calls it can hold, the running one included."""
    retired: bool
    """Whether it has left for good."""

    @property
    def alive(self) -> bool:
        """False if the worker is known to be gone."""

    def send(self, call: bytes) -> None:
        """Hand over a packed call, and start the worker if there is none."""

    def receive(self) -> bytes:
        """Wait for the answer to the oldest call. Raises `EOFError` if the worker is gone."""

    def cpu_seconds(self) -> float | None:
        """The worker's CPU time so far, where it can be seen."""

    def interrupt(self) -> None:
        """From any thread: make `send` return and `receive` fail, at once."""

    def reset(self) -> None:
        """Drop its calls; the next one gets a fresh worker if that is possible."""
