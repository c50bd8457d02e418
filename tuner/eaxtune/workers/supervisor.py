"""Driving one worker: warming it, feeding it, and replacing it when it is lost."""

import pickle
import threading
import time
from collections import defaultdict, deque
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Future, wait
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import cloudpickle

from eax.errors import InputError
from eaxtune.workers.backlog import Backlog, Task
from eaxtune.workers.cluster import DaskThread
from eaxtune.workers.local import LocalWorker
from eaxtune.workers.watchdog import POLL_SECONDS, Watchdog
from eaxtune.workers.worker import InstanceMissing, WorkerLost, apply, identity, warm_up

_STARTS = 5
_SHORT_SECONDS = 0.5  # behind a longer call, the next one is better left for any worker
_DIED = "its worker died, perhaps for lack of memory"


@dataclass
class Preparation:
    """What every worker goes through before its first task, and the hosts where one has."""

    prepare: Callable[[], object] | None
    solver_version: Callable[[], str] | None
    prepared_hosts: set[str] = field(default_factory=set)
    host_locks: dict[str, threading.Lock] = field(
        default_factory=lambda: defaultdict(threading.Lock)
    )


class Supervisor:
    """`serve` runs on a thread of its own, so a failure is blamed on one call alone."""

    def __init__(
        self,
        worker: LocalWorker | DaskThread,
        backlog: Backlog,
        preparation: Preparation,
        closed: threading.Event,
    ) -> None:
        self.worker = worker
        self.ready = False
        self._backlog = backlog
        self._preparation = preparation
        self._closed = closed
        self._sent: deque[tuple[Task, Future[bytes]]] = deque()

    def serve(self) -> None:
        """Make calls from the backlog until the pool closes or the worker leaves."""
        failed_starts = 0
        while self._await_resumption():
            try:
                self._check_version()
                self._warm_up()
                self.ready, failed_starts = True, 0
                self._feed()
            except (WorkerLost, BrokenExecutor) as error:
                cause = str(error) if isinstance(error, WorkerLost) else _DIED
                failed_starts += not self.ready
                if failed_starts == _STARTS and self._wanted():
                    raise WorkerLost(f"{self.worker.name} cannot start: {cause}.") from error
                self._hand_back(cause)
            finally:
                self.ready = False
                self.worker.reset()
            self._closed.wait(2 * POLL_SECONDS * failed_starts)

    def _wanted(self) -> bool:
        return not (self._closed.is_set() or self.worker.gone)

    def _await_resumption(self) -> bool:
        """Wait while the worker is paused. False if it is no longer wanted."""
        while self.worker.paused and self._wanted():
            self._closed.wait(POLL_SECONDS)
        return self._wanted()

    def _check_version(self) -> None:
        identify = partial(identity, self._preparation.solver_version)
        ours, call = identify(), self._submit(identify)
        try:
            theirs = self._result(call)
        except WorkerLost:
            raise
        except Exception as error:
            raise InputError(
                f"{self.worker.name} cannot load eaxtune: {error}. Install {ours} on every worker."
            ) from error
        if theirs != ours:
            raise InputError(
                f"{self.worker.name} has {theirs}, but this is {ours}. "
                "Install the same version everywhere."
            )

    def _warm_up(self) -> None:
        """One worker of a host goes first; the others then load its compiled code at once."""
        preparation, host = self._preparation, self.worker.host
        function = partial(warm_up, preparation.prepare)
        with preparation.host_locks[host]:
            if host not in preparation.prepared_hosts:
                self._result(self._submit(function))
                preparation.prepared_hosts.add(host)
                return
        self._result(self._submit(function))

    def _feed(self) -> None:
        """While calls are short, a local worker holds its next one, and so never waits for us."""
        short = False
        while self._sent or self._await_resumption():
            if not self._sent and (task := self._backlog.take(POLL_SECONDS)):
                self._send(task)
            if not self._sent:
                continue
            if short and self.worker.holds_next_call and (task := self._backlog.take_spare()):
                with suppress(BrokenExecutor):  # the running call will tell
                    self._send(task)
            began = time.monotonic()
            self._settle()
            short = time.monotonic() - began < _SHORT_SECONDS

    def _send(self, task: Task) -> None:
        call = partial(task.function, *task.args)
        if task.instance is not None:
            key = task.instance_key
            instance = None if key in self.worker.instances else task.instance
            call = partial(apply, task.function, key, instance, task.args, self.worker.cache_bytes)
        try:
            packed = cloudpickle.dumps(call)
        except Exception as error:
            task.fail(error)
            return
        if task.instance is not None:
            self.worker.instances.add(task.instance_key)
        try:
            self._sent.append((task, self.worker.submit(packed)))
        except BrokenExecutor:  # it died earlier, which is not this task's fault
            self._backlog.put(task)
            raise

    def _settle(self) -> None:
        """Wait for the oldest call, and pass on its outcome."""
        task, call = self._sent[0]
        try:
            task.finish(self._result(call, task))
        except WorkerLost:
            raise
        except InstanceMissing:
            self.worker.instances.discard(task.instance_key)
            self._backlog.put(task)
        except Exception as error:
            task.fail(error)
        self._sent.popleft()

    def _hand_back(self, cause: str) -> None:
        """Blame the task that was running, and return all to the backlog."""
        tasks = [task for task, _ in self._sent]
        self._sent.clear()
        if tasks and not self._closed.is_set():
            tasks[0].losses += 1
        for task in tasks:
            if task.losses < self.worker.attempts:
                self._backlog.put(task)
            else:
                task.fail(WorkerLost(f"{cause}, in {task.losses} attempts"))

    def _submit(self, function: Callable[[], object]) -> Future[bytes]:
        return self.worker.submit(cloudpickle.dumps(function))

    def _result(self, call: Future[bytes], task: Task | None = None) -> Any:
        """Wait for a call. Raises what it raised, or `WorkerLost`."""
        worker = self.worker
        watchdog = Watchdog(task, worker.cpu_seconds)
        while not wait([call], POLL_SECONDS).done:
            if not self._wanted():
                raise WorkerLost(_DIED)
            if isinstance(worker, DaskThread) and worker.is_stuck():
                raise WorkerLost("Dask paused its worker for lack of memory")
            watchdog.poll()
        if call.cancelled() or isinstance(call.exception(), worker.deaths):
            raise WorkerLost(_DIED)
        result, error = pickle.loads(call.result())
        if error is not None:
            raise error
        return result
