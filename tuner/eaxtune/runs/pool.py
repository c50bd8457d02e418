"""A pool of warm workers that applies functions to instances and outlives its workers."""

import signal
import threading
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Future, wait
from typing import Any, Self, TypeVar

from eax.errors import InputWarning
from eax.instance import Instance
from eaxtune.runs.cluster import Cluster
from eaxtune.runs.local import LocalSeat, checked_jobs
from eaxtune.runs.progress import Progress, silent
from eaxtune.runs.seat import Seat
from eaxtune.runs.supervisor import POLL_SECONDS, Supervisor, Task

T = TypeVar("T")

EMPTY_CLUSTER_SECONDS = 5.0
_STRAGGLER_SECONDS = 10.0
_CLOSE_SECONDS = 1.0


class Pool:
    """`jobs` local processes, or the workers of a Dask `scheduler` (an address or a `Client`).

    Nothing starts before it is needed. Several threads may share a pool. Inside its `with`
    block, SIGTERM acts as Ctrl-C does. `warm=False` is for functions that need no solver.
    """

    def __init__(self, jobs: int | None = None, scheduler: Any = None, *, warm: bool = True):
        self._jobs = checked_jobs(jobs) if scheduler is None else 0
        self._scheduler = scheduler
        self._warm = warm
        self._cluster: Cluster | None = None
        self._changed = threading.Condition()
        self._tasks: deque[Task] = deque()
        self._seats: dict[Seat, bool] = {}  # whether each is ready
        self._threads: list[threading.Thread] = []
        self._closed = threading.Event()
        self._starting = threading.Lock()
        self._started = False
        self._failure: BaseException | None = None
        self._empty_since: float | None = None
        self._handles_sigterm = False

    def __enter__(self) -> Self:
        on_main_thread = threading.current_thread() is threading.main_thread()
        if on_main_thread and signal.getsignal(signal.SIGTERM) == signal.SIG_DFL:
            signal.signal(signal.SIGTERM, signal.default_int_handler)
            self._handles_sigterm = True
        return self

    def __exit__(self, *error: object) -> None:
        self._closed.set()
        with self._changed:
            self._changed.notify_all()
        deadline = time.monotonic() + _CLOSE_SECONDS
        for thread in list(self._threads):
            thread.join(max(0.0, deadline - time.monotonic()))
        if self._cluster is not None:
            self._cluster.close()
        if self._handles_sigterm:
            signal.signal(signal.SIGTERM, signal.SIG_DFL)

    @property
    def workers(self) -> int:
        """How many calls can run at once."""
        with self._changed:
            return self._jobs or sum(self._seats.values())

    def start(self) -> None:
        """Wait until the workers are warm; on an empty cluster, until one has joined."""
        with self._starting:
            if self._started:
                return
            if not self._threads:
                self._launch()
            waited = 0.0
            while waited < _STRAGGLER_SECONDS:
                with self._changed:
                    self._changed.wait(POLL_SECONDS)
                    ready = list(self._seats.values())
                self.check()
                if ready and all(ready):
                    break
                waited += POLL_SECONDS * any(ready)
            self._started = True

    def submit(
        self, function: Callable[..., T], instance: Instance, *args: Any, limit: float | None = None
    ) -> Future[T]:
        """Queue `function(instance, *args)`. Call `check` now and then while you wait for it.

        A call that loses its worker, or takes more than `limit` wall seconds, is made again; if
        that keeps happening, its future fails with `WorkerLost`. Cancelling the future stops it.
        """
        self.start()
        task = Task(function, instance, args, limit)
        with self._changed:
            self._tasks.append(task)
            self._changed.notify()
        return task.future

    def map(
        self,
        function: Callable[..., T],
        calls: Iterable[Sequence[Any]],
        task: str = "Running",
        progress: Progress = silent,
    ) -> list[T]:
        """The results of `function(instance, *args)` for each `(instance, *args)`, in order."""
        futures = [self.submit(function, *call) for call in calls]
        try:
            for done, future in enumerate(futures, start=1):
                while not wait([future], POLL_SECONDS).done:
                    self.check()
                future.result()
                progress(task, done, len(futures))
            return [future.result() for future in futures]
        finally:
            for future in reversed(futures):
                future.cancel()

    def check(self) -> None:
        """Raise, or warn of, what keeps the pool from working, on the caller's thread."""
        if self._closed.is_set():
            raise KeyboardInterrupt  # the thread that owns the pool was stopped
        if self._failure is not None:
            raise self._failure
        since = self._empty_since
        if since is not None and time.monotonic() - since > EMPTY_CLUSTER_SECONDS:
            self._empty_since = float("inf")
            message = "The Dask cluster has no workers; waiting for one to join."
            warnings.warn(message, InputWarning, stacklevel=2)

    def _launch(self) -> None:
        if self._scheduler is None:
            compiling = threading.Lock()
            self._seat([LocalSeat(compiling) for _ in range(self._jobs)])
        else:
            self._cluster = Cluster(self._scheduler)
            self._in_thread(self._watch, self._cluster)

    def _watch(self, cluster: Cluster) -> None:
        while not self._closed.is_set():
            self._seat(cluster.new_seats())
            if self._seats:
                self._empty_since = None
            elif self._empty_since is None:
                self._empty_since = time.monotonic()
            self._closed.wait(5 * POLL_SECONDS)

    def _seat(self, seats: Sequence[Seat]) -> None:
        with self._changed:
            self._seats |= dict.fromkeys(seats, False)
        for seat in seats:
            self._in_thread(self._serve, seat)

    def _in_thread(self, function: Callable[[Any], None], argument: object) -> None:
        def guarded() -> None:
            try:
                function(argument)
            except BaseException as error:
                self._failure = self._failure or error

        thread = threading.Thread(target=guarded, daemon=True)
        thread.start()
        self._threads.append(thread)

    def _serve(self, seat: Seat) -> None:
        """Feed one seat from the queue, with a fresh worker after every loss."""
        supervisor = Supervisor(seat, self._closed, self._retry)
        try:
            while supervisor.warm_up(self._warm):
                self._mark(seat, ready=True)
                while (task := self._take(supervisor)) and supervisor.attempt(task):
                    pass
                self._mark(seat, ready=False)
                seat.reset()
        finally:
            seat.reset()
            with self._changed:
                del self._seats[seat]

    def _mark(self, seat: Seat, ready: bool) -> None:
        with self._changed:
            self._seats[seat] = ready
            self._changed.notify_all()

    def _retry(self, task: Task) -> None:
        """At the front of the queue, so that one worker's results keep their order."""
        with self._changed:
            self._tasks.appendleft(task)
            self._changed.notify()

    def _take(self, supervisor: Supervisor) -> Task | None:
        with self._changed:
            while supervisor.wanted:
                if not self._tasks:
                    self._changed.wait(5 * POLL_SECONDS)
                elif not (task := self._tasks.popleft()).future.cancelled():
                    return task
        return None
