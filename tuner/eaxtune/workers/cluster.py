"""Workers on a Dask cluster, for as long as they stay."""

import logging
import pickle
import uuid
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from typing import Any

from eax.errors import InputError
from eaxtune.workers.worker import CACHE_BYTES, abandon, answer, has_begun

CONNECT_SECONDS = 10.0
SILENCE_SECONDS = 30.0
"""A scheduler that leaves a question unanswered for this long is lost."""
_WORKER_REPLY_SECONDS = 2.0
_CLOSE_SECONDS = 2.0
_CACHE_SHARE = 0.25  # Dask pauses a worker at 80% of its memory, and the solver needs room too
_CLIENT_LOGS = "distributed.client", "distributed.batched", "tornado.application"
_LOST = (
    "The connection to the Dask scheduler was lost. Finished runs are kept; "
    "the same command resumes."
)


class Cluster:
    """A connection to a scheduler, given by its address or as a `Client`, which stays open."""

    def __init__(self, scheduler: Any) -> None:
        self._owns_client = isinstance(scheduler, str)
        self._client = _connect(scheduler) if self._owns_client else scheduler
        self._threads: dict[str, list[DaskThread]] = {}
        if self._owns_client:
            for name in _CLIENT_LOGS:
                logging.getLogger(name).addFilter(self._is_worth_logging)

    def refresh(self) -> list["DaskThread"]:
        """Mark the threads of workers that paused or left, and return those of new workers."""
        client = self._client
        try:
            reply = client.sync(client.scheduler.identity, callback_timeout=SILENCE_SECONDS)
        except Exception as error:
            raise ConnectionError(_LOST) from error
        workers = reply["workers"]
        for address in self._threads.keys() - workers.keys():
            for thread in self._threads.pop(address):
                thread.gone = True
        joined = []
        for address, worker in workers.items():
            if address not in self._threads:
                instances: set[str] = set()
                self._threads[address] = [
                    DaskThread(client, address, worker["memory_limit"], instances)
                    for _ in range(worker["nthreads"])
                ]
                joined += self._threads[address]
            for thread in self._threads[address]:
                thread.paused = worker["status"] != "running"
        return joined

    def close(self) -> None:
        if self._owns_client:
            with suppress(OSError):
                self._client.close(timeout=_CLOSE_SECONDS)
            for name in _CLIENT_LOGS:
                logging.getLogger(name).removeFilter(self._is_worth_logging)

    def _is_worth_logging(self, record: logging.LogRecord) -> bool:
        """Dask logs a traceback for each broken connection and each retry; `_LOST` says it once."""
        broken = record.exc_info and isinstance(record.exc_info[1], OSError)
        return self._client.status == "running" and not broken


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask: pip install 'eaxtune[cluster]'.") from None
    if not address.strip():
        raise InputError("--scheduler needs an address, such as tcp://HOST:8786.")
    try:
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"Cannot reach a Dask scheduler at '{address}': {error}. "
            "Is `dask scheduler` running there?"
        ) from error


class _Sealed:
    """A call that is made by unpickling it, so that Dask sees only bytes and `pickle.loads`.

    The scheduler then needs no eaxtune, and a worker that lacks it answers with an ImportError.
    """

    def __init__(self, packed: bytes, ticket: str) -> None:
        self._arguments = packed, ticket

    def __reduce__(self) -> tuple[Any, ...]:
        return answer, self._arguments


class DaskThread:
    """One thread of a Dask worker. Calls are pinned to it, since its version was checked."""

    attempts = 10  # pre-emption looks like a crash from here, and is far more common
    holds_next_call = False

    def __init__(self, client: Any, address: str, memory: int | None, instances: set[str]) -> None:
        from distributed import KilledWorker

        self.deaths = KilledWorker, OSError
        self.name = f"The Dask worker at {address}"
        self.host = address.rpartition(":")[0]
        self.cache_bytes = min(CACHE_BYTES, int(_CACHE_SHARE * memory)) if memory else CACHE_BYTES
        self.instances = instances
        self.paused = self.gone = False
        self._client = client
        self._address = address
        self._executor = client.get_executor(pure=False, workers=[address])
        self._ticket = ""
        self._call: Future[bytes] | None = None

    def submit(self, packed: bytes) -> Future[bytes]:
        if self._client.status != "running":
            raise ConnectionError(_LOST)
        self._ticket = f"eaxtune-{uuid.uuid4().hex}"
        sealed = pickle.dumps(_Sealed(packed, self._ticket))
        self._call = call = self._executor.submit(pickle.loads, sealed, key=self._ticket)
        return call

    def cpu_seconds(self) -> None:
        """It cannot be seen from here."""

    def is_stuck(self) -> bool:
        """A paused worker finishes the call that it has begun, but begins no other."""
        return self.paused and not self._ask(has_begun)

    def reset(self) -> None:
        """Drop the call. The worker is not ours to kill, so it is asked to stop."""
        call, self._call = self._call, None
        if call is not None and call.cancel() and not self.gone:
            self._ask(abandon)

    def _ask(self, question: Callable[[str], object]) -> object:
        """What the worker says about the call, or None if it cannot be reached."""
        with suppress(Exception):
            options = {"workers": [self._address], "callback_timeout": _WORKER_REPLY_SECONDS}
            return self._client.run(question, self._ticket, **options)[self._address]
        return None
