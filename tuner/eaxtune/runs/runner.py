"""The one way to run the solver many times: in parallel, journalled, and never twice."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import partial
from os import PathLike
from typing import Any, Generic, Self

from eaxtune.runs.alerts import RunAlerts
from eaxtune.runs.solving import blank_run, measure
from eaxtune.solvers.solver import Solver
from eaxtune.store.folder import RunFolder
from eaxtune.store.journal import Journal
from eaxtune.store.journal_lines import decode, encode
from eaxtune.store.record import Key, Request, Run
from eaxtune.store.state import S, State
from eaxtune.store.stopwatch import Stopwatch
from eaxtune.workers.feeding import Batch, Started, Workload, feed
from eaxtune.workers.local import physical_cores
from eaxtune.workers.pool import Pool
from eaxtune.workers.progress import ProgressCallback, silent
from eaxtune.workers.worker import WorkerLost

# A run hangs when its wall time is this many cutoffs plus the time allowed for setting up.
_HANG_FACTOR = 20
_SETUP_SECONDS = 60
_SETUP_SECONDS_PER_CITY = 0.01


class Runner(Generic[S]):
    """A context manager over the journal of an open run folder. Use it from one thread.

    The folder gives the runs their clock and threads. The pool is left open.
    """

    def __init__(
        self,
        folder: RunFolder[S],
        solver: Solver,
        pool: Pool,
        progress: ProgressCallback | None = None,
    ) -> None:
        self.folder, self.solver, self.pool = folder, solver, pool
        self.progress = progress or silent
        self._running: dict[Key, Future[Run]] = {}
        self.stopwatch = Stopwatch()
        self._alerts = RunAlerts(solver)

    def __enter__(self) -> Self:
        self.folder.pin(search_version=self.solver.version)
        with ExitStack() as stack:
            journal = Journal(self.folder.journal, partial(decode, self.solver))
            self._journal = stack.enter_context(journal)
            for run in self.runs():
                self.stopwatch.resume(run.spent)
                self._alerts.check_timing(run)
            self._stack = stack.pop_all()
        return self

    def __exit__(self, *error: object) -> None:
        self._stack.close()

    @property
    def workers(self) -> int:
        """How many runs go on at once. Starts the pool; on a cluster the number changes."""
        self.pool.start(self.progress)
        return max(1, self.pool.workers)

    def runs(self, phase: str | None = None) -> list[Run]:
        """Those of today's search version, in the order in which they were written."""
        runs = (run for run in self.all_runs() if run.search_version == self.solver.version)
        return [run for run in runs if phase in (None, run.phase)]

    def all_runs(self) -> list[Run]:
        """With those of earlier search versions."""
        return list(self._journal.entries.values())

    def recorded(self, request: Request) -> Run | None:
        """The journal's run under the request's name: one instance may have several."""
        run, member = self._journal.entries.get(self._blank(request).key), request.member
        if run is None or (run.instance, run.label) == (member.name, member.label):
            return run
        return replace(run, instance=member.name, label=member.label)

    def run(
        self,
        requests: Iterable[Request],
        task: str = "Running",
        stop_after: Callable[[Run], bool] = lambda _: False,
    ) -> list[Run] | None:
        """One run per request, in order. Only those that the journal lacks are made.

        Each new run is shown to `stop_after`. If that says so, the answer is None.
        """
        requests = list(requests)
        missing = {self._blank(each).key: each for each in requests if not self.recorded(each)}
        show = partial(self.progress, task)
        batch = Batch(list(missing.values()), len(requests), show, stop_after)
        self.feed(batch)
        return None if batch.stopped else list(filter(None, map(self.recorded, requests)))

    def feed(self, workload: Workload[Request, Run]) -> None:
        """Make the runs that it asks for. One that the journal holds comes from there."""
        try:
            feed(self.pool, workload, self._start, repeatable=self.folder.state.clock == "work")
        finally:
            self._running.clear()

    def _blank(self, request: Request) -> Run:
        return blank_run(request, self.solver, self.folder.state.clock, self.folder.state.threads)

    def _start(self, request: Request) -> Started[Run]:
        blank = self._blank(request)
        if (run := self.recorded(request)) is not None:
            future: Future[Run] = Future()
            future.set_result(run)
        elif blank.key in self._running:
            future = self._running[blank.key]
        else:
            self.pool.start(self.progress)
            arguments = request.member.instance, blank, request.beat, self.solver
            future = self.pool.submit(measure, *arguments, limit=_wall_limit(request))
            self._running[blank.key] = future
        return Started(future, partial(self._keep, blank, future))

    def _keep(self, blank: Run, future: Future[Run]) -> Run:
        try:
            run = future.result()
        except WorkerLost as lost:
            run = replace(blank, error=str(lost))
        if self._running.pop(run.key, None) is not None:
            run.spent.update(self.stopwatch.readings())
            self._journal.append(run.key, run, encode(run))
            self._alerts.check_timing(run)
            self._alerts.check_crash(run)
        return run


@contextmanager
def open_runner(
    path: str | PathLike[str],
    blank: State,
    solver: Solver,
    pool: Pool,
    progress: ProgressCallback | None = None,
) -> Iterator[Runner]:
    """For a folder that is tied to no more than the fields that `blank` sets."""
    with RunFolder(path, blank) as folder:
        folder.pin(**blank.to_dict())
        with Runner(folder, solver, pool, progress) as runner:
            yield runner


def pool_for(solver: Solver, jobs: int | None, scheduler: Any, threads: int = 1) -> Pool:
    """Workers that have prepared `solver`. Unless told, as many as leave each run its threads."""
    if jobs is None and threads > 1:
        jobs = max(1, physical_cores() // threads)
    return Pool(jobs, scheduler, prepare=solver.prepare, solver_version=partial(_version, solver))


def _version(solver: Solver) -> str:
    return f"search version {solver.version}"


def _wall_limit(request: Request) -> float | None:
    if request.cutoff is None:
        return None
    setup = _SETUP_SECONDS + _SETUP_SECONDS_PER_CITY * request.member.instance.cities
    return setup + _HANG_FACTOR * (request.deadline or request.cutoff)
