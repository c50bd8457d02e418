"""In a keeper: one program and all that it starts, with their output and their CPU time."""

import math
import os
import re
import select
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Self

import psutil

from eaxtune.solvers.outside.keeper import check_wanted

Start = Callable[[int], int]
"""Starts a process that leads a group and writes to this file descriptor, and returns its id."""

POLL_SECONDS = 0.01
_CHUNK_BYTES = 1 << 16
_TAIL_BYTES = 300
_OWN_SHARE = 0.05
_SCHEDULER_CLOCK = 2
"""The low bits of what clock_getcpuclockid gives, which Python lacks."""
_CONTROLS = re.compile(r"\x1b\[[\d;?]*[A-Za-z]|[\x00-\x08\x0b-\x1f\x7f]")


def spawning(words: Sequence[str], folder: Path, threads: int = 1) -> Start:
    """The start of a command in `folder`, without a shell."""
    started = []  # a collected Popen would reap the process before the tree does

    def start(output: int) -> int:
        process = subprocess.Popen(
            words,
            cwd=folder,
            env=os.environ | {"OMP_NUM_THREADS": str(threads)},
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            process_group=0,
        )
        started.append(process)
        return process.pid

    return start


class Throttle:
    """Keeps a chore of the watcher to a small share of the time."""

    def __init__(self) -> None:
        self._due = -math.inf

    @property
    def due(self) -> bool:
        return time.monotonic() >= self._due

    @contextmanager
    def doing(self) -> Iterator[None]:
        began = time.process_time()
        yield
        self._due = time.monotonic() + (time.process_time() - began) / _OWN_SHARE


class ProcessTree:
    """A context manager, at whose end none of the processes is left.

    With `by_line` the output goes to a terminal, where programs write each line at once.
    """

    def __init__(self, start: Start, by_line: bool = False) -> None:
        self.status: int | None = None
        """The program's own, once it has ended: negative for a signal."""
        self.megabytes = 0.0
        """The most memory that all were seen to hold."""
        self._start, self._by_line = start, by_line
        self._members: list[psutil.Process] = []
        self._finding = Throttle()
        self._tail = self._open_line = b""
        self._seconds = 0.0
        self._silent = False

    def __enter__(self) -> Self:
        self._output, theirs = os.openpty() if self._by_line else os.pipe()
        self._reaped_before = _reaped_seconds()
        self._leader = self._start(theirs)
        os.close(theirs)
        return self

    def __exit__(self, *error: object) -> None:
        self.kill()
        os.close(self._output)

    @property
    def tail(self) -> str:
        """The end of the output, on one line."""
        text = self._tail.decode(errors="replace").replace("\r", " ")
        return " ".join(_CONTROLS.sub("", text).split())

    def wait(self) -> list[str]:
        """Wait for a moment. Gives the new lines of output, if they come `by_line`."""
        check_wanted()
        if self._silent:
            time.sleep(POLL_SECONDS / 4)
        lines = self._read(POLL_SECONDS)
        if self.status is None and (ended := os.waitpid(self._leader, os.WNOHANG))[0]:
            self.status = os.waitstatus_to_exitcode(ended[1])
        return lines

    def cpu_seconds(self) -> float:
        """Of all processes so far."""
        if self._finding.due:
            with self._finding.doing():
                self._members = psutil.Process().children(recursive=True)
                with suppress(psutil.Error):
                    held = sum(member.memory_info().rss for member in self._members)
                    self.megabytes = max(self.megabytes, held / 1e6)
        seconds = _reaped_seconds() - self._reaped_before
        for member in self._members:  # parents first, so that no child is counted twice
            with suppress(psutil.Error, OSError):
                seconds += _cpu_seconds(member)
        self._seconds = max(self._seconds, seconds)
        return self._seconds

    def terminate(self) -> None:
        """Ask the program to end."""
        with suppress(OSError):
            os.killpg(self._leader, signal.SIGTERM)

    def kill(self) -> None:
        """End every process, and collect their times."""
        with suppress(OSError):
            os.killpg(self._leader, signal.SIGKILL)
        with suppress(ChildProcessError):
            while True:
                if os.waitpid(-1, os.WNOHANG)[0] == 0:
                    for member in psutil.Process().children(recursive=True):
                        with suppress(psutil.Error):
                            member.kill()
                    os.waitpid(-1, 0)
        self._members = []

    def last_lines(self) -> list[str]:
        """What is left of the output after `kill`."""
        lines = []
        while not self._silent and select.select([self._output], [], [], 0)[0]:
            lines += self._read(0)
        return [*lines, self._open_line.decode(errors="replace")]

    def _read(self, seconds: float) -> list[str]:
        if self._silent or not select.select([self._output], [], [], seconds)[0]:
            return []
        chunk = b""
        with suppress(OSError):  # how a terminal says that nobody holds it any more
            chunk = os.read(self._output, _CHUNK_BYTES)
        self._silent, self._tail = not chunk, (self._tail + chunk)[-_TAIL_BYTES:]
        if not self._by_line:
            return []
        *lines, rest = re.split(rb"[\r\n]+", self._open_line + chunk)
        self._open_line = rest[-_CHUNK_BYTES:]
        return [line.decode(errors="replace") for line in lines]


def _cpu_seconds(process: psutil.Process) -> float:
    """With its children that have ended. Linux counts in ticks of 10 ms, but has a finer clock."""
    times = process.cpu_times()
    if sys.platform == "linux":
        return time.clock_gettime(~process.pid << 3 | _SCHEDULER_CLOCK) + sum(times[2:4])
    return sum(times[:4])


def _reaped_seconds() -> float:
    import resource  # Windows has none, and must still open run folders

    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime
