"""Workers on this machine: joblib's loky processes, each fed through a pipe of its own.

loky's executor would fail every pending call when one worker dies, and its queues cost several
times as much CPU per call as a pipe.
"""

import signal
import sys
import threading
import warnings
from contextlib import suppress
from multiprocessing import Pipe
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
    """A worker process. It exits when its pipe closes, so it cannot outlive this one."""

    name = "A local worker"
    host = "local"
    attempts = 3
    depth = 2
    retired = False

    def __init__(self) -> None:
        self.instances: set[str] = set()
        self._process: Any = None
        self._monitor: psutil.Process | None = None

    @property
    def alive(self) -> bool:
        return self._process is not None and self._process.is_alive()

    def send(self, call: bytes) -> None:
        if self._process is None:
            self._spawn()
        with suppress(OSError):  # `receive` reports the death, after any answers that came first
            self._calls.send_bytes(call)

    def receive(self) -> bytes:
        try:
            return self._answers.recv_bytes()
        except OSError as error:
            raise EOFError from error

    def cpu_seconds(self) -> float | None:
        with suppress(psutil.Error):
            if monitor := self._monitor:
                family = (monitor, *monitor.children(recursive=True))
                return sum(sum(member.cpu_times()[:4]) for member in family)
        return None

    def interrupt(self) -> None:
        with suppress(psutil.Error):
            if monitor := self._monitor:
                programs = monitor.children(recursive=True)  # such as LKH
                monitor.kill()
                for program in programs:
                    program.kill()

    def reset(self) -> None:
        self.interrupt()
        process, self._process, self._monitor = self._process, None, None
        self.instances.clear()
        if process is not None:
            self._calls.close()
            self._answers.close()
            process.join()

    def _spawn(self) -> None:
        from joblib.externals.loky.backend import get_context

        with _spawning:
            calls, self._calls = Pipe(duplex=False)
            self._answers, answers = Pipe(duplex=False)
            with calls, answers:
                process = get_context("loky").Process(
                    target=worker.serve, args=(calls, answers), env=_ONE_THREAD, daemon=True
                )
                _shield_children_from_ctrl_c()
                process.start()
        self._process = process
        with suppress(psutil.Error):
            self._monitor = psutil.Process(process.pid)


def _shield_children_from_ctrl_c() -> None:
    """Children inherit this thread's signal mask, which covers them while they still import."""
    if sys.platform != "win32":
        from multiprocessing import resource_tracker

        from joblib.externals.loky.backend import resource_tracker as loky_tracker

        for tracker in (resource_tracker, loky_tracker):
            tracker.ensure_running()  # started any later, it would lift the mask
        signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
