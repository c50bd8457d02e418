"""How the library says where it is, without knowing who listens."""

from typing import Protocol


class ProgressCallback(Protocol):
    """Called on the caller's thread: `done` of `total` for the step that `task` names."""

    def __call__(self, task: str, done: float, total: float | None, /) -> None: ...


def silent(task: str, done: float, total: float | None, /) -> None:
    """The progress of a caller who does not want any."""
