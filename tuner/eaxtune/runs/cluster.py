"""Workers on a Dask cluster: one seat per worker thread, for as long as the worker stays."""

import uuid
from collections.abc import Callable
from concurrent.futures import CancelledError, Future
from contextlib import AbstractContextManager, suppress
from threading import Lock
from typing import Any

from eax.errors import InputError
from eaxtune.runs import worker

CONNECT_SECONDS = 10.0


class Cluster:
    """A connection to a scheduler, given by its address or as a `Client`, which stays open."""

    def __init__(self, scheduler: Any) -> None:
        self._owns_client = isinstance(scheduler, str)
        self._client = _connect(scheduler) if self._owns_client else scheduler
        self._seats: dict[str, list[ClusterSeat]] = {}
        self._hosts: dict[str, Lock] = {}

    def new_seats(self) -> list["ClusterSeat"]:
        """The seats of workers that joined since the last call. Those that left are retired."""
        try:
            threads: dict[str, int] = self._client.nthreads()
        except Exception as error:
            raise InputError(
                "The connection to the Dask scheduler was lost. Finished runs are kept; "
                "the same command resumes."
            ) from error
        for address in self._seats.keys() - threads.keys():
            for seat in self._seats.pop(address):
                seat.retired = True
        joined = []
        for address in threads.keys() - self._seats.keys():
            host = self._hosts.setdefault(address.rpartition(":")[0], Lock())
            instances: set[str] = set()
            self._seats[address] = [
                ClusterSeat(self._client, address, instances, host) for _ in range(threads[address])
            ]
            joined += self._seats[address]
        return joined

    def close(self) -> None:
        if self._owns_client:
            with suppress(OSError):
                self._client.close(timeout=1)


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


class ClusterSeat:
    """Calls are pinned to the worker, so that only one of a checked version gets any."""

    # Pre-emption looks like a crash from here, and is far more common.
    attempts = 10

    def __init__(
        self, client: Any, address: str, instances: set[str], compiling: AbstractContextManager[Any]
    ) -> None:
        from distributed import KilledWorker
        from distributed.comm import CommClosedError

        self.name = f"The Dask worker at {address}"
        self.losses: tuple[type[BaseException], ...] = (
            KilledWorker,
            CommClosedError,
            CancelledError,
        )
        self.instances = instances
        self.compiling = compiling
        self.retired = False
        self._client = client
        self._address = address
        self._executor = client.get_executor(pure=False, workers=[address])
        self._ticket = ""
        self._call: Future[Any] | None = None

    def submit(self, function: Callable[..., Any], *args: Any) -> Future[Any]:
        import cloudpickle

        # As bytes, the arguments are not searched for keys by Dask, nor opened by its scheduler.
        payload = cloudpickle.dumps((function, args))
        self._ticket = uuid.uuid4().hex
        try:
            self._call = self._executor.submit(worker.call_packed, self._ticket, payload)
        except Exception as error:
            raise worker.WorkerLost(f"the scheduler took no call: {error}") from error
        return self._call

    def cpu_seconds(self) -> None:
        return None

    def reset(self) -> None:
        call, self._call = self._call, None
        if call is None or call.done():
            return
        call.cancel()
        if not self.retired:
            with suppress(Exception):  # an unreachable worker needs no telling
                self._client.run(worker.abandon, self._ticket, workers=[self._address])
