"""Deciding when a call has to be given up."""

from collections.abc import Callable

from eaxtune.workers.backlog import Task
from eaxtune.workers.worker import WorkerLost

POLL_SECONDS = 0.1
STALL_SECONDS = 10.0
"""A local worker hangs if it gets next to no CPU time for this long during a call."""
_STALL_CPU_SECONDS = 0.015
_CPU_READING_SECONDS = 1.0  # finding a worker's child programs takes milliseconds
_WARM_UP_STALLS = 6  # a starting worker may wait for a slow file system
_CANCEL_GRACE_SECONDS = 1.0  # about what a fresh worker would cost


class Watchdog:
    """Watches one task, or with None a worker's warm-up.

    Time is counted in polls, so a suspended laptop or a Ctrl-Z does not look like a hang.
    """

    def __init__(self, task: Task | None, cpu_seconds: Callable[[], float | None]) -> None:
        self._task = task
        self._cpu_seconds = cpu_seconds
        self._seconds = self._wanted_at = self._read_at = self._busy_at = self._cpu = 0.0

    def poll(self) -> None:
        """Count `POLL_SECONDS`. Raises `WorkerLost` if the call is to be given up."""
        task = self._task
        self._seconds += POLL_SECONDS
        if task is None or not task.future.cancelled():
            self._wanted_at = self._seconds
        if self._seconds - self._wanted_at > _CANCEL_GRACE_SECONDS:
            raise WorkerLost("it was cancelled")
        overdue = task is not None and task.limit is not None and self._seconds > task.limit
        if overdue or self._stalls():
            raise WorkerLost("its worker hung")

    def _stalls(self) -> bool:
        if self._seconds < self._read_at + _CPU_READING_SECONDS:
            return False
        self._read_at = self._seconds
        if (cpu := self._cpu_seconds()) is None:
            return False
        if abs(cpu - self._cpu) > _STALL_CPU_SECONDS:  # on macOS it falls when a child ends
            self._cpu, self._busy_at = cpu, self._seconds
        patience = STALL_SECONDS * (1 if self._task else _WARM_UP_STALLS)
        return self._seconds - self._busy_at > patience
