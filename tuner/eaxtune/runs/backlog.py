"""The calls that wait for a worker."""

import threading
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from dataclasses import dataclass, field
from typing import Any

from eax.problem.instance import Instance


@dataclass
class Task:
    """One call. Its future stays pending while it runs, so it can still be cancelled."""

    function: Callable[..., Any]
    instance: Instance
    args: tuple[Any, ...]
    limit: float | None
    future: Future[Any] = field(default_factory=Future)
    losses: int = 0


class Backlog:
    """First in, first out, for any number of threads. Cancelled tasks are passed over."""

    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._tasks: deque[Task] = deque()
        self._idle = 0

    def add(self, task: Task) -> None:
        with self._changed:
            self._tasks.append(task)
            self._changed.notify()

    def hand_back(self, tasks: Sequence[Task]) -> None:
        """Put tasks at the front, so that a lone worker's results keep their order."""
        with self._changed:
            self._tasks.extendleft(reversed(tasks))
            self._changed.notify_all()

    def take(self, wanted: Callable[[], bool]) -> Task | None:
        """Wait for a task, for as long as `wanted` holds."""
        with self._changed:
            self._idle += 1
            task = None
            while wanted() and not (task := self._next()):
                self._changed.wait()
            self._idle -= 1
            return task

    def take_spare(self) -> Task | None:
        """A task that no idle worker could start now."""
        with self._changed:
            return self._next() if len(self._tasks) > self._idle else None

    def wake(self) -> None:
        """Have all who wait ask `wanted` again."""
        with self._changed:
            self._changed.notify_all()

    def _next(self) -> Task | None:
        while self._tasks:
            if not (task := self._tasks.popleft()).future.cancelled():
                return task
        return None
