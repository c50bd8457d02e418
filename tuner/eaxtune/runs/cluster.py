"""Workers on a Dask cluster: one seat per worker thread, for as long as the worker stays."""

import pickle
import uuid
from concurrent.futures import CancelledError, Future
from contextlib import suppress
from threading import Event
from typing import Any

from eax.errors import InputError
from eaxtune.runs import worker

CONNECT_SECONDS = 10.0
_LOST = (
    "The connection to the Dask scheduler was lost. Finished runs are kept; "
    "the same command resumes."
)


class Cluster:
    """A connection to a scheduler, given by its address or as a `Client`, which stays open."""

    def __init__(self, scheduler: Any) -> None:
        self._owns_client = isinstance(scheduler, str)
        self._client = _connect(scheduler) if self._owns_client else scheduler
        self._seats: dict[str, list[ClusterSeat]] = {}

    def new_seats(self) -> list["ClusterSeat"]:
        """The seats of workers that joined since the last call. Those that left are retired."""
        try:
            threads: dict[str, int] = self._client.nthreads()
        except Exception as error:
            raise ConnectionError(_LOST) from error
        for address in self._seats.keys() - threads.keys():
            for seat in self._seats.pop(address):
                seat.retired = True
        joined = []
        for address in threads.keys() - self._seats.keys():
            instances: set[str] = set()
            self._seats[address] = [
                ClusterSeat(self._client, address, instances) for _ in range(threads[address])
            ]
            joined += self._seats[address]
        return joined

    def close(self) -> None:
        if self._owns_client:
            with suppress(OSError):
                self._client.close(timeout=0.5)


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
    A task that Dask itself cannot unpickle would take the worker down and never be answered.
    """

    def __init__(self, call: bytes, ticket: str) -> None:
        self._arguments = call, ticket

    def __reduce__(self) -> tuple[Any, ...]:
        return worker.answer, self._arguments


class ClusterSeat:
    """Calls are pinned to the worker, so that only one of a checked version gets any."""

    # Pre-emption looks like a crash from here, and is far more common.
    attempts = 10
    depth = 1

    def __init__(self, client: Any, address: str, instances: set[str]) -> None:
        self.name = f"The Dask worker at {address}"
        self.host = address.rpartition(":")[0]
        self.instances = instances
        self.retired = False
        self._client = client
        self._address = address
        self._executor = client.get_executor(pure=False, workers=[address])
        self._ticket = ""
        self._call: Future[bytes] | None = None
        self._over = Event()

    @property
    def alive(self) -> bool:
        return self._client.status == "running"

    def send(self, call: bytes) -> None:
        self._ticket = f"eaxtune-{uuid.uuid4().hex}"
        sealed = pickle.dumps(_Sealed(call, self._ticket))
        self._over = over = Event()
        if not self.alive:
            raise ConnectionError(_LOST)
        try:
            self._call = running = self._executor.submit(pickle.loads, sealed, key=self._ticket)
        except Exception as error:
            raise ConnectionError(_LOST) from error
        running.add_done_callback(lambda _: over.set())

    def receive(self) -> bytes:
        from distributed import KilledWorker

        self._over.wait()
        if self._call is None or not self._call.done():
            raise EOFError
        try:
            return self._call.result()
        except (KilledWorker, CancelledError, OSError) as error:
            raise EOFError from error

    def cpu_seconds(self) -> None:
        return None

    def interrupt(self) -> None:
        self._over.set()

    def reset(self) -> None:
        call, self._call = self._call, None
        if call is None or call.done():
            return
        with suppress(Exception):  # an unreachable worker needs no telling
            if not self.retired:
                self._client.run(worker.abandon, self._ticket, workers=[self._address])
            call.cancel()
