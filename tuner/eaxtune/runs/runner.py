"""The one way to run the solver many times: in parallel, journalled, and never twice."""

import time
import warnings
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import Future
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from os import PathLike
from queue import Empty, SimpleQueue
from typing import Any, Self

from eax.errors import InputWarning
from eax.result import Clock
from eaxtune.runs.folder import RunFolder
from eaxtune.runs.journal import Journal
from eaxtune.runs.journal_lines import decode, encode
from eaxtune.runs.pool import Pool
from eaxtune.runs.progress import Progress, silent
from eaxtune.runs.record import Key, Request, Run
from eaxtune.runs.solving import Solve, blank_run, measure
from eaxtune.runs.watchdog import POLL_SECONDS
from eaxtune.runs.worker import WorkerLost

# A run hangs when its wall time is this many cutoffs plus the time allowed for setting up.
_HANG_FACTOR = 20
_SETUP_SECONDS = 60
_SETUP_SECONDS_PER_CITY = 0.01
_SPARE_RUNS = 2


class Runner:
    """A context manager over a locked run folder, its journal and a lazily started pool.

    `scenario` is pinned to the folder on entry (see `RunFolder.pin`). A `pool` that is passed in
    is shared and left open; otherwise `jobs` and `scheduler` make one. `solve` stands in for
    `eax.solve`, with the same arguments. Use a runner from one thread.
    """

    folder: RunFolder

    def __init__(
        self,
        folder: str | PathLike[str],
        scenario: Mapping[str, Any] | None = None,
        *,
        clock: Clock = "cpu",
        jobs: int | None = None,
        scheduler: Any = None,
        pool: Pool | None = None,
        solve: Solve | None = None,
        progress: Progress | None = None,
    ) -> None:
        self.folder = RunFolder(folder)
        self.clock = clock
        self.progress = progress or silent
        self.pool = pool or Pool(jobs, scheduler, warm=solve is None)
        self._owns_pool = pool is None
        self._scenario = scenario or {}
        self._solve = solve
        self._running: dict[Key, tuple[list[Request], Future[Run]]] = {}
        self._done: SimpleQueue[Key] = SimpleQueue()
        self._ready: list[tuple[Request, Run]] = []
        self._pending = 0
        self._spent: dict[str, float] = {}
        self._ticking: dict[str, float] = {}
        self._cpu_models: set[str] = set()
        self._errors: set[str] = set()

    def __enter__(self) -> Self:
        with ExitStack() as stack:
            if self._owns_pool:
                stack.enter_context(self.pool)
            stack.enter_context(self.folder)
            self.folder.pin({"clock": self.clock, **self._scenario})
            self._journal = stack.enter_context(Journal(self.folder.journal, decode))
            stack.callback(self.cancel)
            for run in self._journal.entries.values():
                self._spent |= run.spent
                self._check_hardware(run)
            self._stack = stack.pop_all()
        return self

    def __exit__(self, *error: object) -> None:
        self._stack.close()

    def runs(self, phase: str | None = None) -> list[Run]:
        """What the journal holds, in the order in which it was written."""
        return [run for run in self._journal.entries.values() if phase in (None, run.phase)]

    def run(self, requests: Iterable[Request], task: str = "Running") -> list[Run]:
        """One run per request, in order. Only those that the journal lacks are made."""
        if self.pending:
            raise RuntimeError("Finish or cancel the submitted runs before starting a batch.")
        requests = list(requests)
        missing = {r.key: r for r in requests if r.key not in self._journal.entries}
        try:
            for request in missing.values():
                self.submit(request)
            self.progress(task, len(requests) - self.pending, len(requests))
            while self.pending:
                self.next_finished()
                self.progress(task, len(requests) - self.pending, len(requests))
        finally:
            self.cancel()
        return [self._recorded(request) for request in requests]

    @property
    def workers(self) -> int:
        """How many runs go on at once. Starts the pool; on a cluster the number changes."""
        self.pool.start(self.progress)
        return max(1, self.pool.workers)

    @property
    def pending(self) -> int:
        """How many submitted requests `next_finished` has yet to return."""
        return self._pending

    @property
    def hungry(self) -> bool:
        """Whether to submit more, so that a worker which finishes finds its next run waiting.

        One worker on the work clock gets one run at a time. Each request can then depend on all
        earlier runs, so the journal is the same every time, however often it was interrupted.
        """
        if self.clock == "work" and self.workers == 1:
            return not self.pending
        return self.pending < 2 * self.workers + _SPARE_RUNS

    def submit(self, request: Request) -> None:
        """Queue a run. One that the journal holds comes back from there, without a worker."""
        key = request.key
        if key in self._journal.entries:
            self._ready.append((request, self._recorded(request)))
        elif key in self._running:
            self._running[key][0].append(request)
        else:
            self.pool.start(self.progress)
            future = self.pool.submit(
                measure,
                request.member.instance,
                blank_run(request, self.clock),
                request.beat,
                self._solve,
                limit=_wall_limit(request),
            )
            self._running[key] = [request], future
            future.add_done_callback(lambda _: self._done.put(key))
        self._pending += 1

    def next_finished(self, timeout: float | None = None) -> tuple[Request, Run] | None:
        """The next submitted run to end, already journalled; None on timeout or if none is due."""
        deadline = time.monotonic() + (float("inf") if timeout is None else timeout)
        while self._running and not self._ready:
            self.pool.check()
            try:
                wait = min(POLL_SECONDS, max(0.0, deadline - time.monotonic()))
                self._collect(self._done.get(timeout=wait))
            except Empty:
                if time.monotonic() >= deadline:
                    break
        if not self._ready:
            return None
        self._pending -= 1
        return self._ready.pop(0)

    def cancel(self) -> list[tuple[Request, Run]]:
        """Drop all unfinished runs at once. Those that had ended are journalled and returned."""
        for _, future in reversed(self._running.values()):
            future.cancel()
        try:
            while not self._done.empty():
                self._collect(self._done.get())
            for key in list(self._running):  # ended, but not yet announced
                self._collect(key)
        finally:
            self._running.clear()
            finished, self._ready, self._pending = self._ready, [], 0
        return finished

    @contextmanager
    def stopwatch(self, name: str) -> Iterator[None]:
        """Add the block's wall time to `spent(name)`. The pool's start-up is left out."""
        self.pool.start(self.progress)
        self._ticking[name] = time.monotonic()
        try:
            yield
        finally:
            self._spent[name] = self.spent(name)
            del self._ticking[name]

    def spent(self, name: str) -> float:
        """Seconds on a stopwatch, with those of earlier processes up to their last run."""
        running = time.monotonic() - self._ticking[name] if name in self._ticking else 0.0
        return self._spent.get(name, 0.0) + running

    def _collect(self, key: Key) -> None:
        if key not in self._running:
            return
        requests, future = self._running[key]
        if not future.done() or future.cancelled():
            return
        try:
            run = future.result()
        except WorkerLost as lost:
            run = replace(blank_run(requests[0], self.clock), error=str(lost))
        run.spent.update({name: self.spent(name) for name in self._spent | self._ticking})
        del self._running[key]
        self._journal.append(key, run, encode(run))
        self._ready += [(request, self._recorded(request)) for request in requests]
        self._check_hardware(run)
        self._report_crash(run)

    def _recorded(self, request: Request) -> Run:
        """The journal's run under the request's name: one instance may have several."""
        run, member = self._journal.entries[request.key], request.member
        if (run.instance, run.label) == (member.name, member.label):
            return run
        return replace(run, instance=member.name, label=member.label)

    def _check_hardware(self, run: Run) -> None:
        if self.clock != "cpu" or not run.cpu_model or run.cpu_model in self._cpu_models:
            return
        self._cpu_models.add(run.cpu_model)
        if len(self._cpu_models) == 2:
            warnings.warn(
                f"Runs were timed on different CPUs ({'; '.join(sorted(self._cpu_models))}), so "
                "their times do not compare. Use --clock work on mixed hardware.",
                InputWarning,
                stacklevel=2,
            )

    def _report_crash(self, run: Run) -> None:
        if run.error is not None and run.error not in self._errors:
            self._errors.add(run.error)
            warnings.warn(
                f"A run on {run.instance} (seed {run.seed}) crashed: {run.error}",
                InputWarning,
                stacklevel=2,
            )


def _wall_limit(request: Request) -> float | None:
    if request.cutoff is None:
        return None
    setup = _SETUP_SECONDS + _SETUP_SECONDS_PER_CITY * request.member.instance.cities
    return setup + _HANG_FACTOR * request.cutoff
