"""Solving the instances of a batch in chunks, here or on workers, and keeping each result."""

import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from eax.errors import InputError, InputWarning
from eax.formats.source import Source
from eax.formats.text import blaming
from eaxtune.batch.ledger import Ledger, Record
from eaxtune.batch.writing import labelled_line
from eaxtune.instances.batches import Item
from eaxtune.workers.pool import POLL_SECONDS, Pool
from eaxtune.workers.worker import WorkerLost

_CHUNK_SECONDS = 0.3
"""Long enough to hide the cost of a call, and short enough to share the work evenly."""
_LARGEST_CHUNK = 200

Chunk = list[tuple[bytes, Item]]


@dataclass(frozen=True)
class Job:
    """What is done with each instance. It travels to the workers."""

    solve: Callable[[Source, Path], Record]
    metric: str | None
    scale: float | None
    as_lines: bool

    def __call__(self, items: list[Item]) -> tuple[list[Record], float]:
        """The records, and the seconds that one took."""
        began = time.monotonic()
        return list(map(self._record, items)), (time.monotonic() - began) / len(items)

    def _record(self, item: Item) -> Record:
        with warnings.catch_warnings(record=True, action="always", category=InputWarning) as caught:
            try:
                with blaming(""):  # as in any file, a doubt is refused
                    source, tour = item.parse(self.metric, self.scale)
                record = self.solve(source, Path(item.origin))
            except InputError as error:
                return {"error": str(error).removeprefix(": ").removeprefix(", ")}
        if record["stopped"] == "interrupt":
            raise KeyboardInterrupt
        if tour is not None and not record["open"]:
            record["given_length"] = source.instance.length(tour)
        if self.as_lines:
            record["line"] = labelled_line(item, source.instance, record)
        said = [str(each.message).removeprefix(": ") for each in caught]
        return record | {"error": None, "warnings": said}


def run_here(
    job: Job, waiting: Iterator[tuple[bytes, Item]], ledger: Ledger, advance: Callable[[int], None]
) -> None:
    """In this process."""
    size = 1
    while chunk := list(islice(waiting, size)):
        size = _keep(chunk, job([item for _, item in chunk]), ledger, advance)


def run_on(
    pool: Pool,
    job: Job,
    waiting: Iterator[tuple[bytes, Item]],
    ledger: Ledger,
    advance: Callable[[int], None],
) -> None:
    """On workers. If a chunk keeps killing its worker, its instances are tried one by one."""
    running: dict[Future[tuple[list[Record], float]], Chunk] = {}
    size = 1

    def submit(chunk: Chunk) -> None:
        running[pool.submit(job, None, [item for _, item in chunk])] = chunk

    while True:
        while len(running) <= 2 * pool.workers and (chunk := list(islice(waiting, size))):
            submit(chunk)
        if not running:
            return
        pool.check()
        for future in wait(running, POLL_SECONDS, FIRST_COMPLETED).done:
            chunk = running.pop(future)
            try:
                size = _keep(chunk, future.result(), ledger, advance)
            except WorkerLost as error:
                if len(chunk) == 1:
                    lost = {"error": f"It was given up, since {error}."}
                    size = _keep(chunk, ([lost], _CHUNK_SECONDS), ledger, advance)
                for each in chunk * (len(chunk) > 1):
                    submit([each])


def _keep(
    chunk: Chunk, answer: tuple[list[Record], float], ledger: Ledger, advance: Callable[[int], None]
) -> int:
    """Gives the size of the next chunk, which at most doubles: later instances may be harder."""
    records, seconds = answer
    ledger.add(zip((key for key, _ in chunk), records, strict=True))
    advance(len(chunk))
    return max(int(min(_CHUNK_SECONDS / max(seconds, 1e-6), 2 * len(chunk), _LARGEST_CHUNK)), 1)
