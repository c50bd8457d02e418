"""In a reaper: one program and all that it starts, with their output and their CPU time."""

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

from eaxtune.solvers.outside.reaper import check_wanted, signal_pipe

Start = Callable[[int, int], int]
"""Starts a process that leads a group, with these as its output and errors, and returns its id."""

_POLL_SHARE, _LEAST_POLL_SECONDS, _MOST_POLL_SECONDS = 0.02, 0.001, 0.01
"""A run is looked at this often, as a share of its time so far."""
_LISTS_CHILDREN = Path("/proc/thread-self/children").exists()
_CHUNK_BYTES = 1 << 16
_TAIL_BYTES = 300
_OWN_SHARE = 0.05
_SCHEDULER_CLOCK = 2
"""The low bits of what clock_getcpuclockid gives, which Python lacks."""
_CONTROLS = re.compile(r"\x1b\[[\d;?]*[A-Za-z]|[\x00-\x08\x0b-\x1f\x7f]")


def spawning(words: Sequence[str], folder: Path, threads: int = 1) -> Start:
    """The start of a command in `folder`, without a shell."""
    started = []  # a collected Popen would reap the process before the tree does

    def start(output: int, errors: int) -> int:
        os.environ["OMP_NUM_THREADS"] = str(threads)
        process = subprocess.Popen(
            words,
            cwd=folder,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=errors,
            process_group=0,
        )
        started.append(process)
        return process.pid

    return start


class Throttle:
    """Keeps a chore of the watcher to a small share of the time."""

    def __init__(self) -> None:
        self._due = time.monotonic()

    @property
    def due(self) -> bool:
        return time.monotonic() >= self._due

    @contextmanager
    def doing(self) -> Iterator[None]:
        began = time.process_time()
        yield
        self._due = time.monotonic() + (time.process_time() - began) / _OWN_SHARE


class _Stream:
    """A pipe, or a terminal, to which programs write each line at once."""

    def __init__(self, terminal: bool) -> None:
        self.outlet, self.inlet = os.openpty() if terminal else os.pipe()
        self.is_open = True
        self.open_line = self._tail = b""

    @property
    def tail(self) -> str:
        text = self._tail.decode(errors="replace").replace("\r", " ")
        return " ".join(_CONTROLS.sub("", text).split())

    def read(self) -> list[bytes]:
        """The lines that have ended."""
        chunk = b""
        with suppress(OSError):  # how a terminal says that nobody holds it any more
            chunk = os.read(self.outlet, _CHUNK_BYTES)
        self.is_open, self._tail = bool(chunk), (self._tail + chunk)[-_TAIL_BYTES:]
        *lines, rest = (self.open_line + chunk).replace(b"\r", b"\n").split(b"\n")
        self.open_line = rest[-_CHUNK_BYTES:]
        return lines


class ProcessTree:
    """A context manager, at whose end none of the processes is left.

    With `by_line` the output goes to a terminal, so that each line comes when it is written.
    """

    def __init__(self, start: Start, by_line: bool = False) -> None:
        self.status: int | None = None
        """The program's own, once it has ended: negative for a signal."""
        self.megabytes = 0.0
        """The most memory that all were seen to hold."""
        self._start = start
        self._streams = {"output": _Stream(by_line), "errors": _Stream(False)}
        self._own_seconds: dict[int, float] = {}
        self._seconds = 0.0

    def __enter__(self) -> Self:
        self._reaped_before, self.began = _reaped_seconds(), time.monotonic()
        self._finding = Throttle()
        try:
            self._leader = self._start(*(stream.inlet for stream in self._streams.values()))
        finally:
            for stream in self._streams.values():
                os.close(stream.inlet)
        self._members = [self._leader]
        return self

    def __exit__(self, *error: object) -> None:
        self.kill()
        for stream in self._streams.values():
            os.close(stream.outlet)

    @property
    def last_words(self) -> str:
        """A line for the end of each stream. Buffered output would crowd out an error."""
        tails = {name: stream.tail for name, stream in reversed(self._streams.items())}
        return "".join(f"\nIts {name} ended: {tail}" for name, tail in tails.items() if tail)

    def wait(self) -> list[bytes]:
        """Wait for a moment, or until the program writes or ends. Gives the new lines."""
        check_wanted()
        pause = _POLL_SHARE * (time.monotonic() - self.began)
        lines = self._read(min(max(pause, _LEAST_POLL_SECONDS), _MOST_POLL_SECONDS))
        if self.status is None and (ended := os.waitpid(self._leader, os.WNOHANG))[0]:
            self.status = os.waitstatus_to_exitcode(ended[1])
        return lines or []

    def cpu_seconds(self) -> float:
        """Of all processes so far."""
        if self._members and self._finding.due:
            with self._finding.doing(), suppress(psutil.Error):
                self._members = _descendants(os.getpid())
                held = sum(psutil.Process(pid).memory_info().rss for pid in self._members)
                self.megabytes = max(self.megabytes, held / 1e6)
        seconds = _reaped_seconds() - self._reaped_before
        for member in self._members:  # parents first, so that no child is counted twice
            with suppress(psutil.Error, OSError):
                self._own_seconds[member], of_children = _cpu_seconds(member)
                seconds += self._own_seconds[member] + of_children
        # macOS does not tell the time of a process's ended children, so their last readings count.
        self._seconds = max(self._seconds, seconds, sum(self._own_seconds.values()))
        return self._seconds

    def terminate(self) -> None:
        """Ask the program to end."""
        with suppress(OSError):
            os.killpg(self._leader, signal.SIGTERM)

    def kill(self) -> None:
        """End every process, and collect their times."""
        with suppress(OSError):
            os.killpg(self._leader, signal.SIGKILL)
            if self.status is None:
                os.kill(self._leader, signal.SIGKILL)  # it may have left its group
                self.status = os.waitstatus_to_exitcode(os.waitpid(self._leader, 0)[1])
        with suppress(ChildProcessError):
            while True:
                if os.waitpid(-1, os.WNOHANG)[0] == 0:
                    for member in psutil.Process().children(recursive=True):
                        with suppress(psutil.Error):
                            member.kill()
                    os.waitpid(-1, 0)
        self._members = []

    def last_lines(self) -> list[bytes]:
        """What is left of the output after `kill`."""
        lines = []
        while (more := self._read(0)) is not None:
            lines += more
        return lines + [stream.open_line for stream in self._streams.values()]

    def _read(self, seconds: float) -> list[bytes] | None:
        """None if no stream had anything."""
        streams = [stream for stream in self._streams.values() if stream.is_open]
        ready = select.select([signal_pipe(), *(each.outlet for each in streams)], [], [], seconds)[
            0
        ]
        if signal_pipe() in ready:
            os.read(signal_pipe(), _CHUNK_BYTES)
        streams = [stream for stream in streams if stream.outlet in ready]
        return [line for stream in streams for line in stream.read()] if streams else None


def _descendants(pid: int) -> list[int]:
    """Parents first. psutil looks at every process of the system, which takes milliseconds."""
    if not _LISTS_CHILDREN:
        return [each.pid for each in psutil.Process(pid).children(recursive=True)]
    children: list[int] = []
    with suppress(OSError):
        for task in Path(f"/proc/{pid}/task").iterdir():
            children += map(int, (task / "children").read_bytes().split())
    return [each for child in children for each in (child, *_descendants(child))]


def _cpu_seconds(pid: int) -> tuple[float, float]:
    """Its own, and its ended children's. Linux counts in ticks of 10 ms, but has a finer clock."""
    times = psutil.Process(pid).cpu_times()
    if sys.platform == "linux":
        return time.clock_gettime(~pid << 3 | _SCHEDULER_CLOCK), sum(times[2:4])
    return sum(times[:2]), sum(times[2:4])


def _reaped_seconds() -> float:
    import resource  # Windows has none, and must still open run folders

    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime
