"""Deciding when a call has to be given up."""

from collections.abc import Callable

from eaxtune.runs.backlog import Task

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

    def __init__(self, task: Task | None) -> None:
        self.seconds = 0.0
        self.verdict: str | None = None
        self._task = task
        self._cancelled = 0.0
        self._stalled = 0.0
        self._cpu = 0.0
        self._read_at = 0.0

    def poll(self, cpu_seconds: Callable[[], float | None]) -> bool:
        """Count `POLL_SECONDS`. True if the call is to be given up; `verdict` then says why."""
        task = self._task
        self.seconds += POLL_SECONDS
        if task is not None and task.future.cancelled():
            self._cancelled += POLL_SECONDS
        if self._cancelled > _CANCEL_GRACE_SECONDS:
            self.verdict = "it was cancelled"
        elif self._overdue() or self._stalls(cpu_seconds):
            self.verdict = "its worker hung"
        return self.verdict is not None

    def _overdue(self) -> bool:
        limit = self._task.limit if self._task else None
        return limit is not None and self.seconds > limit

    def _stalls(self, cpu_seconds: Callable[[], float | None]) -> bool:
        if self.seconds < self._read_at + _CPU_READING_SECONDS:
            return False
        self._read_at = self.seconds
        if (cpu := cpu_seconds()) is None:
            return False
        self._stalled += _CPU_READING_SECONDS
        if cpu > self._cpu + _STALL_CPU_SECONDS:
            self._cpu, self._stalled = cpu, 0.0
        return self._stalled > STALL_SECONDS * (1 if self._task else _WARM_UP_STALLS)
