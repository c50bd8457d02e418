"""A pool of warm workers that applies functions to instances and outlives its workers."""

import signal
import threading
import time
import warnings
from collections import defaultdict
from collections.abc import Callable, Generator, Iterable, Sequence
from concurrent.futures import Future
from queue import Empty, SimpleQueue
from typing import Any, Self, TypeVar

import eax
from eax.errors import InputWarning
from eax.problem.instance import Instance
from eaxtune.runs import worker
from eaxtune.runs.backlog import Backlog, Task
from eaxtune.runs.cluster import Cluster
from eaxtune.runs.local import LocalSeat, checked_jobs
from eaxtune.runs.progress import Progress, silent
from eaxtune.runs.seat import Seat
from eaxtune.runs.supervisor import CompileOnce, Supervisor
from eaxtune.runs.watchdog import POLL_SECONDS as POLL_SECONDS

T = TypeVar("T")

EMPTY_CLUSTER_SECONDS = 5.0
_STRAGGLER_SECONDS = 10.0
_CLOSE_SECONDS = 0.5


class Pool:
    """`jobs` local processes, or the workers of a Dask `scheduler` (an address or a `Client`).

    Nothing starts before it is needed. Several threads may share a pool. Inside its `with`
    block, SIGTERM acts as Ctrl-C does. `warm=False` is for functions that need no solver.
    """

    def __init__(
        self,
        jobs: int | None = None,
        scheduler: Any = None,
        *,
        prepare: Callable[[], object] | None = None,
        solver_version: Callable[[], str] | None = None,
        warm: bool = True,
    ):
        if prepare is None and solver_version is None:
            prepare = eax.warmup if warm else None
            solver_version = worker.search_version
        self._jobs = checked_jobs(jobs) if scheduler is None else 0
        self._scheduler = scheduler
        self._setup = prepare, solver_version
        self._cluster: Cluster | None = None
        self._backlog = Backlog()
        self._supervisors: dict[Supervisor, threading.Thread] = {}
        self._hosts: dict[str, CompileOnce] = defaultdict(CompileOnce)
        self._closed = threading.Event()
        self._starting = threading.Lock()
        self._launched = self._started = False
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
        supervisors = self._supervisors.copy()
        for supervisor in supervisors:
            supervisor.stop()
        deadline = time.monotonic() + _CLOSE_SECONDS
        for thread in supervisors.values():
            if thread.is_alive():
                thread.join(max(0.0, deadline - time.monotonic()))
        if self._cluster is not None:
            self._cluster.close()
        if self._handles_sigterm:
            signal.signal(signal.SIGTERM, signal.SIG_DFL)

    @property
    def workers(self) -> int:
        """How many calls can run at once."""
        return self._jobs or sum(supervisor.ready for supervisor in self._supervisors.copy())

    def start(self, progress: Progress = silent) -> None:
        """Wait until the workers are warm; on an empty cluster, until one has joined."""
        if self._started:
            return
        with self._starting:
            if not self._launched:
                self._launch()
            waited = 0.0
            while not self._started:
                self.check()
                ready = [supervisor.was_ready for supervisor in self._supervisors.copy()]
                waited += POLL_SECONDS / 5 * any(ready)
                self._started = any(ready) and (all(ready) or waited > _STRAGGLER_SECONDS)
                task = "Starting workers (the first time, they compile the solver)"
                progress(task, len(ready) if self._started else sum(ready), len(ready) or None)
                time.sleep(POLL_SECONDS / 5)

    def submit(
        self, function: Callable[..., T], instance: Instance, *args: Any, limit: float | None = None
    ) -> Future[T]:
        """Queue `function(instance, *args)`. Call `check` now and then while you wait for it.

        A call that loses its worker, or takes more than `limit` wall seconds, is made again; if
        that keeps happening, its future fails with `WorkerLost`. Cancelling the future stops it.
        """
        self.start()
        task = Task(function, instance, args, limit)
        self._backlog.add(task)
        return task.future

    def unordered(
        self, function: Callable[..., T], calls: Iterable[Sequence[Any]]
    ) -> Generator[tuple[int, T], None, None]:
        """Each call's position and `function(*call)`, as it ends. Closing cancels the rest."""
        positions: dict[Future[T], int] = {}
        done: SimpleQueue[Future[T]] = SimpleQueue()
        try:
            for position, call in enumerate(calls):
                future = self.submit(function, *call)
                positions[future] = position
                future.add_done_callback(done.put)
            while positions:
                self.check()
                try:
                    future = done.get(timeout=POLL_SECONDS)
                except Empty:
                    continue
                yield positions.pop(future), future.result()
        finally:
            for future in reversed(positions):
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
            self._seat([LocalSeat() for _ in range(self._jobs)])
        else:
            self._cluster = Cluster(self._scheduler)
            self._thread(self._follow, self._cluster).start()
        self._thread(self._poll).start()
        self._launched = True

    def _poll(self) -> None:
        while self._supervisors or not self._closed.is_set():
            time.sleep(POLL_SECONDS)
            for supervisor in self._supervisors.copy():
                if self._closed.is_set():
                    supervisor.stop()  # it may have been starting a worker when it was first told
                else:
                    supervisor.poll()

    def _follow(self, cluster: Cluster) -> None:
        """Seat the workers that join."""
        while not self._closed.is_set():
            self._seat(cluster.new_seats())
            if self._supervisors:
                self._empty_since = None
            elif self._empty_since is None:
                self._empty_since = time.monotonic()
            self._closed.wait(5 * POLL_SECONDS)

    def _seat(self, seats: Sequence[Seat]) -> None:
        new = [Supervisor(s, self._backlog, self._hosts[s.host], *self._setup) for s in seats]
        threads = {supervisor: self._thread(self._serve, supervisor) for supervisor in new}
        self._supervisors.update(threads)
        for thread in threads.values():
            thread.start()

    def _serve(self, supervisor: Supervisor) -> None:
        try:
            supervisor.serve()
        finally:
            del self._supervisors[supervisor]

    def _thread(self, function: Callable[..., None], *args: object) -> threading.Thread:
        def guarded() -> None:
            try:
                function(*args)
            except BaseException as error:
                self._failure = self._failure or error

        return threading.Thread(target=guarded, daemon=True)
