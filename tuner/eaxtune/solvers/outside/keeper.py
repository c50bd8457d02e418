"""A process of its own for each run of a program, which outlives a killed worker and tidies up.

It leads a session, so signals to the worker's group pass it by. On Linux it adopts the orphans of
its descendants, so none escapes being counted and ended.
"""

import ctypes
import gc
import os
import shutil
import signal
import sys
import tempfile
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from multiprocessing import Pipe
from multiprocessing.connection import Connection
from pathlib import Path
from typing import NoReturn, TypeVar

import psutil

from eaxtune.workers.worker import WorkerLost, stop_callback

T = TypeVar("T")

_PR_SET_CHILD_SUBREAPER = 36
_POLL_SECONDS = 0.1
_ENDING_SIGNALS = ("SIGTERM", "SIGINT", "SIGHUP")
_FOLDER_PREFIX = "eaxtune-run-"

_caller = 0
"""In a keeper: the process that waits for it, or 0 once that has asked it to stop."""


def in_keeper(call: Callable[[Path], T]) -> T:
    """What `call` returns or raises in a forked keeper, given a folder that is deleted after it."""
    abandoned, caller = stop_callback(), os.getpid()
    ours, theirs = Pipe(duplex=False)
    with ours, theirs:
        if (keeper := fork()) == 0:
            _keep(call, caller, theirs)
        theirs.close()
        try:
            while not ours.poll(_POLL_SECONDS):
                if abandoned is not None and abandoned(None):
                    raise WorkerLost("its worker was interrupted")
                if psutil.Process(keeper).status() == psutil.STATUS_ZOMBIE and not ours.poll():
                    raise EOFError  # another fork holds the pipe open
            result, error = ours.recv()
        except EOFError:
            raise WorkerLost("the process that watched its program was killed") from None
        except BaseException:
            os.kill(keeper, signal.SIGTERM)
            with suppress(EOFError):
                ours.recv_bytes()
            raise
        finally:
            if os.waitpid(keeper, 0)[1]:
                _tidy_after(keeper)
    if error is not None:
        raise error
    return result


def check_wanted() -> None:
    """In a keeper: raise if its caller has died or has lost interest."""
    if os.getppid() != _caller:
        raise WorkerLost("its worker was interrupted")


def fork() -> int:
    """The child touches nothing of the other threads, of which Python 3.12 would warn."""
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        return os.fork()


def restore_signals() -> None:
    """In a child of a keeper that goes on in Python."""
    for name in _ENDING_SIGNALS:
        signal.signal(getattr(signal, name), signal.SIG_DFL)


def _keep(call: Callable[[Path], object], caller: int, answer: Connection) -> NoReturn:
    try:
        _become_keeper(caller)
        try:
            with _folder() as folder:
                outcome: tuple[object, Exception | None] = call(folder), None
        except Exception as error:
            outcome = None, error
        signal.alarm(60)  # a caller that dies now would leave a long answer unread for ever
        if os.getppid() == caller:
            answer.send(outcome)
        os._exit(0)
    finally:
        os._exit(1)


def _become_keeper(caller: int) -> None:
    global _caller
    _caller = caller
    os.setsid()
    gc.freeze()  # or a collection copies every page of the worker
    signal.set_wakeup_fd(-1)
    signal.signal(signal.SIGALRM, signal.SIG_DFL)
    for name in _ENDING_SIGNALS:
        signal.signal(getattr(signal, name), _give_up)
    signal.pthread_sigmask(signal.SIG_SETMASK, ())
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)


def _give_up(*_: object) -> None:
    global _caller
    _caller = 0


@contextmanager
def _folder() -> Iterator[Path]:
    prefix = f"{_FOLDER_PREFIX}{os.getpid()}-"
    with tempfile.TemporaryDirectory(prefix=prefix, ignore_cleanup_errors=True) as folder:
        yield Path(folder)


def _tidy_after(keeper: int) -> None:
    """It was killed itself. What it started is still in its session."""
    for pid in psutil.pids():
        with suppress(OSError):
            if os.getsid(pid) == keeper:
                os.killpg(os.getpgid(pid), signal.SIGKILL)
    for folder in Path(tempfile.gettempdir()).glob(f"{_FOLDER_PREFIX}{keeper}-*"):
        shutil.rmtree(folder, ignore_errors=True)
