"""The threads of one run, which all work a slice and then wait for each other."""

import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor


class Threads:
    """The caller's thread is the first of `count`. Use it in a `with` block."""

    def __init__(self, count: int) -> None:
        self.count = count
        self._pool = ThreadPoolExecutor(max(count - 1, 1), "eax-search")
        self._waited = 0.0

    def __enter__(self) -> "Threads":
        return self

    def __exit__(self, *_: object) -> None:
        self._pool.shutdown()

    def cpu_seconds(self) -> float:
        """A clock on which each slice takes the CPU time of its busiest thread."""
        return time.thread_time() + self._waited

    def run(self, calls: Sequence[Callable[[], object]]) -> None:
        """Make the calls at the same time, and wait for all."""
        if len(calls) == 1:
            calls[0]()
            return
        others = [self._pool.submit(_cpu_seconds_of, call) for call in calls[1:]]
        own = _cpu_seconds_of(calls[0])
        self._waited += max(own, *(other.result() for other in others)) - own


def _cpu_seconds_of(call: Callable[[], object]) -> float:
    began = time.thread_time()
    call()
    return time.thread_time() - began
