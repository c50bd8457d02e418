"""Watching over one seat: warming its worker, and noticing when it dies or hangs."""

import threading
from collections.abc import Callable
from concurrent.futures import Future, InvalidStateError
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from eax.errors import InputError
from eax.instance import Instance
from eaxtune.runs import worker
from eaxtune.runs.seat import Seat
from eaxtune.runs.worker import InstanceMissing, WorkerLost

POLL_SECONDS = 0.1
STALL_SECONDS = 20.0
"""A local worker hangs if it gets next to no CPU time for this long during a call."""
_STALL_CPU_SHARE = 0.005
_CANCEL_GRACE_SECONDS = 1.0  # about what a fresh worker would cost


@dataclass
class Task:
    """A call in the queue. Its future stays pending while it runs, so it can be cancelled."""

    function: Callable[..., Any]
    instance: Instance
    args: tuple[Any, ...]
    limit: float | None
    future: Future[Any] = field(default_factory=Future)
    losses: int = 0


class Supervisor:
    """Makes calls on one seat, and hands those that lost their worker to `retry`."""

    def __init__(self, seat: Seat, closed: threading.Event, retry: Callable[[Task], None]) -> None:
        self._seat = seat
        self._closed = closed
        self._retry = retry

    @property
    def wanted(self) -> bool:
        return not (self._seat.retired or self._closed.is_set())

    def warm_up(self, solver: bool) -> bool:
        """Get a warm worker of our own version. False if the seat is no longer wanted."""
        failures = 0
        while self.wanted:
            try:
                self._check_version()
                with self._seat.compiling:
                    self._call(None, worker.prepare, solver)
                return True
            except WorkerLost as lost:
                self._seat.reset()
                failures += 1
                if failures == self._seat.attempts and self.wanted:
                    raise RuntimeError(f"{self._seat.name} cannot start: {lost}.") from lost
                self._closed.wait(2 * POLL_SECONDS * failures)
        return False

    def attempt(self, task: Task) -> bool:
        """Make the call. False if the worker has to be replaced."""
        with suppress(InvalidStateError):  # the future was cancelled meanwhile
            try:
                result = self._apply(task)
            except WorkerLost as lost:
                self._blame(task, lost)
                return False
            except Exception as error:
                task.future.set_exception(error)
            else:
                task.future.set_result(result)
        return True

    def _blame(self, task: Task, lost: WorkerLost) -> None:
        task.losses += 1
        if task.losses < self._seat.attempts or self._closed.is_set():
            self._retry(task)
        else:
            with suppress(InvalidStateError):
                task.future.set_exception(WorkerLost(f"{lost}, in {task.losses} attempts"))

    def _check_version(self) -> None:
        try:
            theirs = self._call(None, worker.identity)
        except WorkerLost:
            raise
        except Exception as error:
            raise InputError(
                f"{self._seat.name} cannot load eaxtune: {error}. "
                f"Install {worker.identity()} for the scheduler and every worker."
            ) from error
        if theirs != worker.identity():
            raise InputError(
                f"{self._seat.name} has {theirs}, but this is {worker.identity()}. "
                "Install the same version everywhere."
            )

    def _apply(self, task: Task) -> Any:
        name = f"{task.instance.hash} {task.instance.name}"
        if name in self._seat.instances:
            with suppress(InstanceMissing):
                return self._call(task, worker.call, task.function, name, None, task.args)
        self._seat.instances.add(name)
        return self._call(task, worker.call, task.function, name, task.instance, task.args)

    def _call(self, task: Task | None, function: Callable[..., Any], *args: Any) -> Any:
        try:
            if not self.wanted:
                raise WorkerLost("its worker left")
            call = self._seat.submit(function, *args)
            self._await(call, task)
            return call.result()
        except MemoryError as error:
            raise WorkerLost("its worker ran out of memory") from error
        except KeyboardInterrupt as error:
            raise WorkerLost("its worker was interrupted") from error
        except self._seat.losses as error:
            raise WorkerLost("its worker died, perhaps for lack of memory") from error

    def _await(self, call: Future[Any], task: Task | None) -> None:
        """Time is counted in polls, so a suspended laptop or a Ctrl-Z does not look like a hang."""
        done = threading.Event()
        call.add_done_callback(lambda _: done.set())
        waited = cancelled = stalled = cpu = 0.0
        while not done.wait(POLL_SECONDS):
            if not self.wanted:
                raise WorkerLost("its worker left")
            if task is None:
                continue
            waited += POLL_SECONDS
            cancelled += POLL_SECONDS * task.future.cancelled()
            stalled += POLL_SECONDS
            if cancelled > _CANCEL_GRACE_SECONDS:
                raise WorkerLost("it was cancelled")
            if task.limit is not None and waited > task.limit:
                raise WorkerLost("its worker hung")
            if stalled > STALL_SECONDS / 2:
                before, cpu, stalled = cpu, self._seat.cpu_seconds() or 0.0, 0.0
                if before and cpu and cpu - before < _STALL_CPU_SHARE * STALL_SECONDS:
                    raise WorkerLost("its worker hung")
