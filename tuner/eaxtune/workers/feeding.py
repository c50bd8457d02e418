"""The one loop that keeps the workers busy."""

import math
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import Any, Generic, NamedTuple, Protocol, TypeVar

from eaxtune.workers.pool import POLL_SECONDS, Pool

Item = TypeVar("Item")
Result = TypeVar("Result")
Item_co = TypeVar("Item_co", covariant=True)
Result_contra = TypeVar("Result_contra", contravariant=True)

_SPARE_CALLS = 2


class Workload(Protocol[Item_co, Result_contra]):
    """Work whose next item may depend on the results so far."""

    def next_item(self) -> Item_co | None:
        """None if there is none before the next result. With nothing running, that is the end."""

    def record(self, result: Result_contra) -> None:
        """Learn of a result, which is in the journal by now."""

    def show_progress(self) -> None:
        """Called before each wait."""

    def seconds_left(self) -> float:
        """At 0 the calls that have not ended are dropped."""
        return math.inf


class Batch(Workload[Item, Result]):
    """Items that are known beforehand, out of a `total` that includes those already done."""

    def __init__(
        self,
        items: Sequence[Item],
        total: int,
        show: Callable[[int, int], None],
        stop_after: Callable[[Result], bool] = lambda _: False,
    ) -> None:
        self.stopped = False
        self._queue, self._total, self._done = deque(items), total, total - len(items)
        self._show, self._stop_after = show, stop_after

    def next_item(self) -> Item | None:
        return self._queue.popleft() if self._queue else None

    def record(self, result: Result) -> None:
        self._done += 1
        self.stopped |= self._stop_after(result)

    def show_progress(self) -> None:
        self._show(self._done, self._total)

    def seconds_left(self) -> float:
        return 0.0 if self.stopped else math.inf


class Started(NamedTuple, Generic[Result]):
    """A call under way. Once it has ended, `keep` journals its result and returns it."""

    future: Future[Any]
    keep: Callable[[], Result]


def feed(
    pool: Pool,
    workload: Workload[Item, Result],
    start: Callable[[Item], Started[Result]],
    *,
    repeatable: bool = False,
) -> None:
    """Work until the items or the time run out. Whatever stops it, calls that ended are kept.

    Calls are queued ahead, so that a worker which finishes finds its next one waiting. If the
    results are to be `repeatable`, a lone worker gets one at a time: each item then depends on all
    earlier results, and the journal is the same however often it was interrupted.
    """
    running: list[Started[Result]] = []

    def has_room() -> bool:
        if not running:
            return True
        workers = max(1, pool.workers)
        return not (repeatable and workers == 1) and len(running) < 2 * workers + _SPARE_CALLS

    try:
        while workload.seconds_left() > 0:
            while has_room() and (item := workload.next_item()) is not None:
                running.append(start(item))
            workload.show_progress()
            if not running:
                break
            pool.check()
            timeout = max(min(workload.seconds_left(), POLL_SECONDS), 0)
            ended = wait([call.future for call in running], timeout, FIRST_COMPLETED).done
            if call := next((call for call in running if call.future in ended), None):
                running.remove(call)
                workload.record(call.keep())
    finally:
        ended_calls = [call for call in reversed(running) if not call.future.cancel()]
        last = [call.keep() for call in reversed(ended_calls) if call.future.done()]
    for result in last:
        workload.record(result)
