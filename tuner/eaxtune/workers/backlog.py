"""The calls that wait for a worker."""

import itertools
import threading
from collections.abc import Callable
from concurrent.futures import Future, InvalidStateError
from contextlib import suppress
from dataclasses import dataclass, field
from queue import Empty, PriorityQueue
from typing import Any

from eax.problem.instance import Instance


@dataclass
class Task:
    """One call. Its future stays pending while it runs, so it can still be cancelled."""

    function: Callable[..., Any]
    instance: Instance | None
    args: tuple[Any, ...]
    limit: float | None
    future: Future[Any] = field(default_factory=Future)
    number: int = field(default_factory=itertools.count().__next__)
    losses: int = 0

    @property
    def instance_key(self) -> str:
        assert self.instance is not None
        return f"{self.instance.hash} {self.instance.name}"

    def finish(self, result: object) -> None:
        with suppress(InvalidStateError):  # it was cancelled meanwhile
            self.future.set_result(result)

    def fail(self, error: Exception) -> None:
        with suppress(InvalidStateError):
            self.future.set_exception(error)


class Backlog:
    """Oldest first, also after a task is put back, so a lone worker's results keep their order."""

    def __init__(self) -> None:
        self._tasks: PriorityQueue[tuple[int, Task]] = PriorityQueue()
        self._idle_threads: set[int] = set()

    def put(self, task: Task) -> None:
        self._tasks.put((task.number, task))

    def take(self, timeout: float) -> Task | None:
        """The next task that is not cancelled, or None if none comes in time."""
        self._idle_threads.add(threading.get_ident())
        try:
            while True:
                _, task = self._tasks.get(timeout=timeout)
                if not task.future.cancelled():
                    return task
        except Empty:
            return None
        finally:
            self._idle_threads.remove(threading.get_ident())

    def take_spare(self) -> Task | None:
        """A task that no idle worker could start now."""
        return self.take(0) if self._tasks.qsize() > len(self._idle_threads) else None
