"""A pool of warm workers that applies functions to instances and outlives its workers."""

import signal
import threading
import time
import warnings
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, Self, TypeVar

from eax.errors import InputWarning
from eax.problem.instance import Instance
from eaxtune.workers.backlog import Backlog, Task
from eaxtune.workers.cluster import Cluster, DaskThread
from eaxtune.workers.local import LocalWorker, checked_jobs
from eaxtune.workers.progress import ProgressCallback, silent
from eaxtune.workers.supervisor import Preparation, Supervisor
from eaxtune.workers.watchdog import POLL_SECONDS as POLL_SECONDS

T = TypeVar("T")

EMPTY_CLUSTER_SECONDS = 5.0
_REFRESH_SECONDS = 0.5
_STRAGGLER_SECONDS = 10.0
_CLOSE_SECONDS = 1.0


class Pool:
    """`jobs` local processes, or the workers of a Dask `scheduler` (an address or a `Client`).

    Each worker runs `prepare` before anything is timed, and is refused unless `solver_version`
    gives the same text there as here. Nothing starts before it is needed. Several threads may
    share a pool. Inside its `with` block, SIGTERM acts as Ctrl-C does.
    """

    def __init__(
        self,
        jobs: int | None = None,
        scheduler: Any = None,
        *,
        prepare: Callable[[], object] | None = None,
        solver_version: Callable[[], str] | None = None,
    ) -> None:
        self._jobs = checked_jobs(jobs) if scheduler is None else 0
        self._scheduler = scheduler
        self._preparation = Preparation(prepare, solver_version)
        self._cluster: Cluster | None = None
        self._backlog = Backlog()
        self._supervisors: dict[Supervisor, threading.Thread] = {}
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
        deadline = time.monotonic() + _CLOSE_SECONDS
        for thread in self._supervisors.copy().values():
            thread.join(max(0.0, deadline - time.monotonic()))
        if self._cluster is not None:
            self._cluster.close()
        if self._handles_sigterm:
            signal.signal(signal.SIGTERM, signal.SIG_DFL)

    @property
    def workers(self) -> int:
        """How many calls can run at once."""
        return self._jobs or sum(supervisor.ready for supervisor in self._available())

    def start(self, progress: ProgressCallback = silent) -> None:
        """Wait until the workers are warm; on an empty cluster, until one has joined."""
        with self._starting:
            if self._scheduler is not None and self._cluster is None:
                self._cluster = Cluster(self._scheduler)
                self._in_background(self._follow, self._cluster)
            for _ in range(self._jobs - len(self._supervisors)):
                self._supervise(LocalWorker())
            waited = 0.0
            while not self._started:
                time.sleep(POLL_SECONDS / 5)
                self.check()
                ready = [supervisor.ready for supervisor in self._available()]
                waited += POLL_SECONDS / 5 * any(ready)
                self._started = any(ready) and (all(ready) or waited > _STRAGGLER_SECONDS)
                task = "Starting workers (the first time, they compile the solver)"
                progress(task, len(ready) if self._started else sum(ready), len(ready) or None)

    def submit(
        self,
        function: Callable[..., T],
        instance: Instance | None,
        *args: Any,
        limit: float | None = None,
    ) -> Future[T]:
        """Queue `function(instance, *args)`. Call `check` now and then while you wait for it.

        The worker keeps the instance for later calls. With None, the call is `function(*args)`.
        A call that loses its worker, or takes more than `limit` wall seconds, is made again; if
        that keeps happening, its future fails with `WorkerLost`. Cancelling the future stops it.
        """
        self.start()
        task = Task(function, instance, args, limit)
        self._backlog.put(task)
        return task.future

    def check(self) -> None:
        """Raise, or warn of, what keeps the pool from working, on the caller's thread."""
        if self._closed.is_set():
            raise KeyboardInterrupt  # the thread that owns the pool was stopped
        if self._failure is not None:
            raise self._failure
        since = self._empty_since
        if since is not None and time.monotonic() - since > EMPTY_CLUSTER_SECONDS:
            self._empty_since = float("inf")
            message = "The Dask cluster has no workers, or only paused ones; waiting for one."
            warnings.warn(message, InputWarning, stacklevel=2)

    def _available(self) -> list[Supervisor]:
        return [s for s in self._supervisors.copy() if not (s.worker.paused or s.worker.gone)]

    def _follow(self, cluster: Cluster) -> None:
        """Put the workers that join to work."""
        while not self._closed.is_set():
            self._supervisors = {s: t for s, t in self._supervisors.items() if t.is_alive()}
            for worker in cluster.refresh():
                self._supervise(worker)
            if self._available():
                self._empty_since = None
            elif self._empty_since is None:
                self._empty_since = time.monotonic()
            self._closed.wait(_REFRESH_SECONDS)

    def _supervise(self, worker: LocalWorker | DaskThread) -> None:
        supervisor = Supervisor(worker, self._backlog, self._preparation, self._closed)
        self._supervisors[supervisor] = self._in_background(supervisor.serve)

    def _in_background(self, function: Callable[..., None], *args: object) -> threading.Thread:
        """Start a thread whose failure `check` raises."""

        def guarded() -> None:
            try:
                function(*args)
            except BaseException as error:
                self._failure = self._failure or error

        thread = threading.Thread(target=guarded, daemon=True)
        thread.start()
        return thread
