"""Driving one seat: warming its worker, feeding it, and replacing it when it is lost."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import InvalidStateError
from contextlib import suppress
from typing import Any

from eax.errors import InputError
from eaxtune.runs import worker
from eaxtune.runs.backlog import Backlog, Task
from eaxtune.runs.seat import Seat
from eaxtune.runs.watchdog import POLL_SECONDS, Watchdog
from eaxtune.runs.worker import InstanceMissing, WorkerLost

_STARTS = 5
_SHORT_SECONDS = 0.5  # behind a longer call, the next one is better left for any worker


class CompileOnce:
    """Lets one worker of a host warm up alone; the others then load its compiled code at once."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._compiled = False

    def __call__(self, warm_up: Callable[[], object]) -> None:
        with self._lock:
            if not self._compiled:
                warm_up()
                self._compiled = True
                return
        warm_up()


class Supervisor:
    """`serve` runs on a thread of its own; `poll` and `stop` are for other threads."""

    def __init__(
        self,
        seat: Seat,
        backlog: Backlog,
        once: CompileOnce,
        prepare: Callable[[], object] | None,
        solver_version: Callable[[], str] | None,
    ) -> None:
        self.ready = False
        self.was_ready = False
        self._seat = seat
        self._backlog = backlog
        self._once = once
        self._prepare = prepare
        self._solver_version = solver_version
        self._stopped = False
        self._sent: list[Task] = []
        self._watchdog: Watchdog | None = None

    def serve(self) -> None:
        """Make calls from the backlog until the seat is no longer wanted."""
        try:
            while self._warm_up():
                self.ready = self.was_ready = True
                try:
                    self._feed()
                except WorkerLost as lost:
                    self._blame(self._sent[0], lost)
                self.ready, self._watchdog = False, None
                self._backlog.hand_back([task for task in self._sent if not task.future.done()])
                self._sent.clear()
                self._seat.reset()
        finally:
            self.ready = False
            self._seat.reset()

    def poll(self) -> None:
        """To be called every `POLL_SECONDS`."""
        watchdog = self._watchdog
        if not self._wanted():
            self._seat.interrupt()
            self._backlog.wake()
        elif watchdog is not None and watchdog.poll(self._seat.cpu_seconds):
            self._seat.interrupt()

    def stop(self) -> None:
        self._stopped = True
        self.poll()

    def _wanted(self) -> bool:
        return not (self._stopped or self._seat.retired)

    def _warm_up(self) -> bool:
        """Get a warm worker of our own version. False if the seat is no longer wanted."""
        failures = 0
        while self._wanted():
            try:
                self._check_version()
                self._once(lambda: self._call(worker.prepare, self._prepare))
                return True
            except WorkerLost as lost:
                self._watchdog = None
                self._seat.reset()
                failures += 1
                if failures == _STARTS and self._wanted():
                    raise WorkerLost(f"{self._seat.name} cannot start: {lost}.") from lost
                time.sleep(2 * POLL_SECONDS * failures * self._wanted())
        return False

    def _check_version(self) -> None:
        ours = worker.identity(self._solver_version)
        try:
            theirs = self._call(worker.identity, self._solver_version)
        except (WorkerLost, ConnectionError):
            raise
        except Exception as error:
            raise InputError(
                f"{self._seat.name} cannot load eaxtune: {error}. Install {ours} on every worker."
            ) from error
        if theirs != ours:
            raise InputError(
                f"{self._seat.name} has {theirs}, but this is {ours}. "
                "Install the same version everywhere."
            )

    def _call(self, function: Callable[..., Any], *args: Any) -> Any:
        if not self._wanted():
            raise WorkerLost("its worker left")
        watchdog = self._watchdog = Watchdog(None)
        self._seat.send(worker.pack(function, *args))
        return self._receive(watchdog)

    def _feed(self) -> None:
        """While calls are short, the worker holds its next one, and so never waits for us."""
        short = False
        while True:
            if self._sent:
                watchdog = self._watchdog = Watchdog(self._sent[0])
            elif (task := self._backlog.take(self._wanted)) is None:
                return
            elif not self._seat.alive:  # it died while idle, which is not the task's fault
                self._sent.append(task)
                return
            else:
                watchdog = self._watchdog = Watchdog(task)
                if not self._send(task):
                    self._watchdog = None
                    continue
            if short and self._seat.depth > 1 and (task := self._backlog.take_spare()):
                self._send(task)
            self._settle(watchdog)
            short = watchdog.seconds < _SHORT_SECONDS

    def _send(self, task: Task) -> bool:
        name = _name(task)
        instance = None if name in self._seat.instances else task.instance
        try:
            call = worker.pack(worker.call, task.function, name, instance, task.args)
        except Exception as error:  # something in it cannot be pickled
            _fail(task, error)
            return False
        self._seat.instances.add(name)
        self._sent.append(task)
        self._seat.send(call)
        return True

    def _settle(self, watchdog: Watchdog) -> None:
        task = self._sent[0]
        try:
            result = self._receive(watchdog)
        except WorkerLost:
            raise
        except InstanceMissing:
            self._seat.instances.discard(_name(task))
            self._backlog.hand_back([task])
        except Exception as error:
            _fail(task, error)
        else:
            with suppress(InvalidStateError):  # it was cancelled meanwhile
                task.future.set_result(result)
        del self._sent[0]

    def _receive(self, watchdog: Watchdog) -> Any:
        try:
            return worker.unpack(self._answer(watchdog))
        except MemoryError as error:
            raise WorkerLost("its worker ran out of memory") from error
        except KeyboardInterrupt as error:
            raise WorkerLost("its worker was interrupted") from error

    def _answer(self, watchdog: Watchdog) -> bytes:
        try:
            return self._seat.receive()
        except EOFError as error:
            cause = watchdog.verdict or "its worker died, perhaps for lack of memory"
            raise WorkerLost(cause) from error
        finally:
            self._watchdog = None

    def _blame(self, task: Task, lost: WorkerLost) -> None:
        task.losses += 1
        if task.losses >= self._seat.attempts and not self._stopped:
            _fail(task, WorkerLost(f"{lost}, in {task.losses} attempts"))


def _name(task: Task) -> str:
    return f"{task.instance.hash} {task.instance.name}"


def _fail(task: Task, error: Exception) -> None:
    with suppress(InvalidStateError):
        task.future.set_exception(error)
