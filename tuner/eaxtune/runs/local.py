"""Workers on this machine: one private loky executor of one process per seat."""

import os
import signal
import sys
import threading
import warnings
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Future
from contextlib import AbstractContextManager, suppress
from typing import Any

import psutil

from eax.errors import InputError, InputWarning
from eaxtune.runs import worker

_ONE_THREAD = dict.fromkeys(
    (
        "OMP_NUM_THREADS",
        "OPENBLAS_NUM_THREADS",
        "MKL_NUM_THREADS",
        "BLIS_NUM_THREADS",
        "VECLIB_MAXIMUM_THREADS",
    ),
    "1",
)
_spawning = threading.Lock()


def available_cores() -> int:
    """The cores that this process may use, given its affinity and its container's limit."""
    from joblib import cpu_count

    return int(cpu_count())


def checked_jobs(jobs: int | None) -> int:
    """The number of local workers: all available cores unless told."""
    cores = available_cores()
    if jobs is None:
        return cores
    if jobs < 1:
        raise InputError(f"--jobs must be at least 1, not {jobs}.")
    if jobs > cores:
        warnings.warn(
            f"--jobs {jobs} is more than the {cores} available core{'s' * (cores > 1)}. "
            "Runs will compete for them, which distorts their times.",
            InputWarning,
            stacklevel=3,
        )
    return jobs


class LocalSeat:
    """A worker process. loky fails all calls of an executor with one death, hence one each."""

    name = "A local worker"
    attempts = 3
    losses: tuple[type[BaseException], ...] = (BrokenExecutor,)
    retired = False

    def __init__(self, compiling: AbstractContextManager[Any]) -> None:
        self.compiling = compiling
        self.instances: set[str] = set()
        self._executor: Any = None
        self._process: psutil.Process | None = None
        self._pid: Future[int] = Future()

    def submit(self, function: Callable[..., Any], *args: Any) -> Future[Any]:
        if self._executor is None:
            self._spawn()
        return self._executor.submit(function, *args)

    def cpu_seconds(self) -> float | None:
        with suppress(psutil.Error):
            if self._process is None and self._pid.done() and not self._pid.exception():
                self._process = psutil.Process(self._pid.result())
            if self._process is not None:
                return sum(self._process.cpu_times()[:2])
        return None

    def reset(self) -> None:
        executor, self._executor, self._process = self._executor, None, None
        self.instances.clear()
        if executor is not None:
            executor.shutdown(kill_workers=True)

    def _spawn(self) -> None:
        from joblib.externals.loky import ProcessPoolExecutor

        with _spawning:
            self._executor = ProcessPoolExecutor(
                1, initializer=worker.belong_to, initargs=(os.getpid(),), env=_ONE_THREAD
            )
            _shield_children_from_ctrl_c()
            self._pid = self._executor.submit(os.getpid)


def _shield_children_from_ctrl_c() -> None:
    """Children inherit this thread's signal mask, which covers them while they still import."""
    if sys.platform != "win32":
        from multiprocessing import resource_tracker

        resource_tracker.ensure_running()  # started any later, it would lift the mask
        signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
