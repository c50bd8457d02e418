"""Workers on this machine: a loky executor for each, since a death fails all calls of its own."""

import math
import multiprocessing
import os
import signal
import sys
import threading
import time
import warnings
from concurrent.futures import BrokenExecutor, Future
from contextlib import suppress
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

import psutil

from eax.errors import InputError, InputWarning
from eaxtune.workers.worker import CACHE_BYTES, answer

_ONE_THREAD = {
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
    "MKL_NUM_THREADS": "1",
    "BLIS_NUM_THREADS": "1",
    "VECLIB_MAXIMUM_THREADS": "1",
}
_SIBLINGS = "/sys/devices/system/cpu/cpu{}/topology/thread_siblings_list"
_TIDYING_SECONDS = 2.0
_spawning = threading.Lock()


def available_cores() -> int:
    """The cores that this process may use, given its affinity and its container's limit."""
    from joblib import cpu_count

    return int(cpu_count())


def physical_cores() -> int:
    """The available cores, with hyperthreads counted once: they slow each other's timed runs."""
    count = psutil.cpu_count(logical=False) or available_cores()
    if sys.platform == "linux":
        with suppress(OSError):
            files = (Path(_SIBLINGS.format(cpu)) for cpu in os.sched_getaffinity(0))
            count = len({file.read_text() for file in files})
    return min(count, available_cores())


def checked_jobs(jobs: int | None) -> int:
    """The number of local workers: one for each physical core unless told."""
    cores = available_cores()
    if jobs is None:
        return physical_cores()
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


class LocalWorker:
    """A process that starts with its first call, and again with the first after a `reset`."""

    name = "A local worker"
    host = "local"
    attempts = 3
    deaths = (BrokenExecutor,)
    cache_bytes = CACHE_BYTES
    holds_next_call = True
    paused = gone = False

    def __init__(self) -> None:
        if multiprocessing.current_process().daemon:
            raise InputError(
                "eaxtune cannot start its workers from a daemonic process, such as a worker of "
                "multiprocessing.Pool. Call it from the main process, or use "
                "concurrent.futures.ProcessPoolExecutor."
            )
        self.instances: set[str] = set()
        self._executor: Any = None
        self._process: psutil.Process | None = None

    def submit(self, packed: bytes) -> Future[bytes]:
        if self._executor is None:
            with _spawning:
                return self._start_with(packed)
        return self._executor.submit(answer, packed)

    def cpu_seconds(self) -> float | None:
        with suppress(psutil.Error):
            if self._process is not None:
                return sum(sum(member.cpu_times()[:4]) for member in _family(self._process))
        return None

    def reset(self) -> None:
        """Kill the process, and with it the calls that it holds."""
        if self._process is not None:
            _await_end(_kill(self._process))
        if self._executor is not None:
            self._executor.shutdown(kill_workers=True)
            self._lifeline.close()
        self._executor = self._process = None
        self.instances.clear()

    def _start_with(self, packed: bytes) -> Future[bytes]:
        from joblib.externals.loky import ProcessPoolExecutor

        _shield_children_from_ctrl_c()
        far_end, self._lifeline = multiprocessing.Pipe(duplex=False)
        with far_end:
            self._executor = ProcessPoolExecutor(
                max_workers=1, initializer=_initialise, initargs=(far_end,), env=_ONE_THREAD
            )
            call = self._executor.submit(answer, packed)
        # While this end is open, loky waits for ever for the rest of a killed worker's answer.
        self._executor._result_queue._writer.close()
        with suppress(psutil.Error):
            for pid in list(self._executor._processes):
                self._process = psutil.Process(pid)
        return call


def _shield_children_from_ctrl_c() -> None:
    """Children inherit this thread's signal mask, which covers them while they still import."""
    if sys.platform != "win32":
        from multiprocessing import resource_tracker

        from joblib.externals.loky.backend import resource_tracker as loky_tracker

        for tracker in (resource_tracker, loky_tracker):
            tracker.ensure_running()  # started any later, it would lift the mask
        signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})


def _initialise(lifeline: Connection) -> None:
    """In the worker: leave Ctrl-C to the parent, and end with it, even in mid-run."""
    from joblib.externals.loky import process_executor

    def end_with_parent() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv_bytes()
        _kill(psutil.Process())

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=end_with_parent, daemon=True).start()
    # loky would take 300 MB of kept instances for a leak, and swap in a cold worker.
    process_executor._MAX_MEMORY_LEAK_SIZE = math.inf


def _family(process: psutil.Process) -> list[psutil.Process]:
    """The programs that a worker runs, such as LKH, and last the worker itself."""
    return [*process.children(recursive=True), process]


def _kill(process: psutil.Process) -> list[psutil.Process]:
    """Gives those it spared: a reaper has a session of its own, and then ends its program."""
    spared = []
    with suppress(psutil.Error):
        for member in _family(process):
            with suppress(psutil.Error, OSError):
                if sys.platform == "win32" or os.getsid(member.pid) == os.getsid(process.pid):
                    member.kill()
                else:
                    spared.append(member)
    return spared


def _await_end(processes: list[psutil.Process]) -> None:
    """Whatever is still there after a moment is killed too."""
    patience = time.monotonic() + _TIDYING_SECONDS
    for process in processes:
        with suppress(psutil.Error):
            while process.status() != psutil.STATUS_ZOMBIE and time.monotonic() < patience:
                time.sleep(0.005)
            process.kill()
