"""In a reaper: watching one run until it ends or has to be ended, and measuring its tours."""

import math
import re
import signal
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from eax.errors import InputError
from eax.problem.instance import Instance
from eax.result import Improvement
from eaxtune.solvers.outside.process_tree import ProcessTree, Start, Throttle
from eaxtune.solvers.solver import Crashed, RunLimits

Tour = NDArray[np.int64]
Ending = Literal["exit", "target", "capped", "cutoff", "hang"]

IDLE_SECONDS = 5.0
"""A program hangs if it uses next to no CPU time for this long."""
_IDLE_CPU_SECONDS = 0.03
_WALL_SECONDS, _WALL_FACTOR = 30, 10
_GRACE_SECONDS, _GRACE_SHARE = 0.3, 0.05
"""The seconds are for a program that is told its cutoff, and starts its own clock late."""
_WRITING_SECONDS = 0.02
"""A tour file that changed this lately may be half written."""
_LAST_CPU_SECONDS, _LAST_WALL_SECONDS = 0.05, 1.0
"""From SIGTERM to SIGKILL."""


@dataclass(frozen=True, kw_only=True)
class Conventions:
    """What the watcher knows of a program."""

    tour_file: Path
    read_tour: Callable[[Path], Tour]
    progress: str | None = None
    """The pattern of lengths in its output."""
    user_length: Callable[[float], float] = float
    """For one of those."""
    grace: float | None = None
    knows_cutoff: bool = False
    """If so, it may be about to write a better tour than the one that it has written."""
    own_times: Callable[[], tuple[float, float] | None] = lambda: None
    """Its CPU and wall seconds, if it can tell its own time from that of its process."""


@dataclass(frozen=True, kw_only=True)
class Watched:
    """How a run went. One that was stopped before it wrote anything has no tour."""

    tour: Tour | None
    length: float
    seconds: float
    wall_seconds: float
    trace: list[Improvement]
    capped: bool
    megabytes: float


def watch(start: Start, conventions: Conventions, instance: Instance, limits: RunLimits) -> Watched:
    """Make the run, or raise `Crashed` with the cause and the end of its output."""
    with ProcessTree(start, by_line=conventions.progress is not None) as tree:
        return _Watcher(tree, conventions, instance, limits).result()


class _Watcher:
    def __init__(
        self, tree: ProcessTree, conventions: Conventions, instance: Instance, limits: RunLimits
    ) -> None:
        self._tree, self._conventions, self._instance, self._limits = (
            tree,
            conventions,
            instance,
            limits,
        )
        self._cutoff = limits.cutoff or math.inf
        usual = _GRACE_SECONDS * conventions.knows_cutoff + _GRACE_SHARE * self._cutoff
        self._grace = usual if conventions.grace is None else conventions.grace
        self._length_caps = sorted(limits.length_caps) if conventions.progress else []
        self._reading = Throttle()
        self._stamp: tuple[int, int, int] | None = None
        self._measured = b""
        self._unread_since: float | None = None
        self._fault: str | None = "it wrote no tour"
        self._tour: Tour | None = None
        self._length = self._claimed = math.inf
        self._lengths: list[tuple[float, float]] = []
        self._seconds = self._tour_seconds = self._busy_seconds = 0.0
        self._busy_at = tree.began
        self._written_at = -math.inf

    def result(self) -> Watched:
        tree = self._tree
        while (ending := self._ending()) is None:
            self._observe(tree.wait())
        wall_seconds = time.monotonic() - tree.began
        if ending in ("cutoff", "hang") and not self._is_capped:
            self._ask_to_end()
        tree.kill()
        self._observe(tree.last_lines(), at_last=True)
        if not self._is_solved and (cause := self._crash(ending)):
            folder = f"{self._conventions.tour_file.parent}/"
            raise Crashed(f"{cause}.{tree.last_words}".replace(folder, ""))
        seconds = self._tour_seconds if ending == "target" else self._seconds
        if noted := self._conventions.own_times():
            seconds, wall_seconds = min(seconds, noted[0]), noted[1]
        return Watched(
            tour=self._tour,
            length=self._length,
            seconds=seconds,
            wall_seconds=wall_seconds,
            trace=self._trace(seconds),
            capped=ending == "capped",
            megabytes=tree.megabytes,
        )

    @property
    def _is_solved(self) -> bool:
        return self._limits.target is not None and self._length <= self._limits.target

    @property
    def _is_capped(self) -> bool:
        return self._limits.capped and self._limits.target is not None

    @property
    def _may_be_writing(self) -> bool:
        return time.monotonic() < self._written_at + _WRITING_SECONDS

    def _ending(self) -> Ending | None:
        now = time.monotonic()
        if self._tree.status is not None:
            return "exit"
        if self._is_solved:
            return "target"
        if self._seconds >= self._cutoff and not self._has_grace():
            return "cutoff"
        while self._length_caps and self._seconds >= self._length_caps[0].time:
            if self._length_caps.pop(0).length < self._length <= self._claimed < math.inf:
                return "capped"
        wall_limit = _WALL_SECONDS + _WALL_FACTOR * (self._cutoff + self._grace)
        hangs = now > self._busy_at + IDLE_SECONDS or now > self._tree.began + wall_limit
        return "hang" if hangs else None

    def _has_grace(self) -> bool:
        """It is for writing a tour, so the first one after the cutoff ends it."""
        if self._is_capped or self._seconds >= self._cutoff + self._grace:
            return False
        if self._may_be_writing and self._seconds < (1 + _GRACE_SHARE) * self._cutoff:
            return True
        plans = self._conventions.knows_cutoff and self._limits.target is None
        return self._tour is None or (plans and self._tour_seconds < self._cutoff)

    def _ask_to_end(self) -> None:
        self._tree.terminate()
        cpu, wall = self._seconds + _LAST_CPU_SECONDS, time.monotonic() + _LAST_WALL_SECONDS
        while self._tree.status is None and self._seconds < cpu and time.monotonic() < wall:
            self._observe(self._tree.wait())

    def _observe(self, lines: list[bytes], at_last: bool = False) -> None:
        stamp = self._file_stamp()
        self._seconds = self._tree.cpu_seconds()
        if self._seconds > self._busy_seconds + _IDLE_CPU_SECONDS:
            self._busy_seconds, self._busy_at = self._seconds, time.monotonic()
        for line in lines if self._conventions.progress else ():
            self._note_claim(line.decode(errors="replace"))
        if stamp != self._stamp:
            self._stamp, self._unread_since = stamp, self._seconds
            self._written_at = time.monotonic()
        is_due = self._reading.due and self._tree.status is None and stamp and stamp[2]
        if self._unread_since is not None and (at_last or is_due) and not self._is_solved:
            is_fresh = self._may_be_writing  # a write in the same tick would leave the same stamp
            with self._reading.doing():
                self._measure_tour(self._unread_since)
            self._unread_since = self._seconds if is_fresh else None

    def _file_stamp(self) -> tuple[int, int, int] | None:
        with suppress(OSError):
            file = self._conventions.tour_file.stat()
            return file.st_ino, file.st_mtime_ns, file.st_size
        return None

    def _note_claim(self, line: str) -> None:
        if found := re.search(self._conventions.progress or "", line):
            with suppress(TypeError, ValueError):
                length = self._conventions.user_length(float(found[found.re.groups and 1]))
                if math.isfinite(length):
                    self._claimed = min(self._claimed, length)
                    self._lengths.append((self._seconds, length))

    def _measure_tour(self, seconds: float) -> None:
        """A file that is being written is no fault yet."""
        with suppress(OSError):
            if (file := self._conventions.tour_file).is_file():
                before, self._measured = self._measured, file.read_bytes()
                if self._measured == before != b"":
                    return
        try:
            tour = self._conventions.read_tour(self._conventions.tour_file)
            length = self._instance.length(tour)
        except InputError as error:
            self._fault = f"its tour is false.\n{str(error).removesuffix('.')}"
            return
        self._fault = None
        if length < self._length or self._tour is None:  # a missing road makes it infinite
            self._tour, self._length = tour, length
            self._tour_seconds = seconds
            self._lengths.append((seconds, length))

    def _crash(self, ending: Ending) -> str | None:
        """A program that was ended in mid-write keeps its last whole tour."""
        status = self._tree.status or 0
        if ending == "hang":
            return "it hung"
        if ending == "exit" and status:
            signalled = status < 0 and signal.strsignal(-status)
            return f"it died ({signalled})" if signalled else f"it ended with status {status}"
        if ending == "exit":
            return self._fault
        if self._tour is None and self._stamp is not None and not self._is_capped:
            return f"at the end of its cutoff and grace, {self._fault}"
        return None

    def _trace(self, end: float) -> list[Improvement]:
        """A length in the output counts only if a measured tour is as short."""
        trace: list[Improvement] = []
        for seconds, length in sorted(self._lengths, key=lambda point: point[0]):
            if self._length <= length < (trace[-1].length if trace else math.inf):
                trace.append(Improvement(min(seconds, end), 0.0, length))
        return trace
