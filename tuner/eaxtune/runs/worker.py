"""What happens inside a worker process, on this machine or on a cluster."""

import os
import pickle
import signal
import threading
import traceback
from collections import OrderedDict
from collections.abc import Callable
from contextlib import suppress
from importlib.metadata import version
from multiprocessing.connection import Connection
from queue import SimpleQueue
from typing import Any

import cloudpickle
from threadpoolctl import threadpool_limits

from eax.config import SEARCH_VERSION
from eax.problem.instance import Instance

_CACHE_BYTES = 1 << 30
_BYTES_PER_CITY = 500  # coordinates and neighbour lists, generously
_ARRIVAL_SECONDS = 5.0

_arrived = threading.Condition()
_instances: OrderedDict[str, Instance] = OrderedDict()
_seen: set[str] = set()
_abandoned: set[str] = set()
_current = threading.local()


class InstanceMissing(Exception):
    """The worker does not hold the instance, so the call has to come again with it."""


class WorkerLost(ChildProcessError):
    """A worker died, hung, ran out of memory or was interrupted before it gave a result."""


def pack(function: Callable[..., Any], *args: Any) -> bytes:
    """A call as bytes."""
    return _dumps((function, args))


def _dumps(value: object) -> bytes:
    """Lambdas and what a script defines travel by value, which needs the slower cloudpickle."""
    with suppress(pickle.PicklingError, AttributeError, TypeError):
        plain = pickle.dumps(value)
        if b"__main__" not in plain:
            return plain
    return cloudpickle.dumps(value)


def answer(packed: bytes, ticket: str | None = None) -> bytes:
    """Make a packed call. Where a worker is not ours to kill, `abandon(ticket)` stops it."""
    _current.ticket = ticket
    try:
        function, args = pickle.loads(packed)
        return _dumps((function(*args), None))
    except (Exception, KeyboardInterrupt) as error:
        story = f"In the worker:\n{traceback.format_exc()}"
        error.add_note(story)
        with suppress(Exception):
            return _dumps((None, error))
        return pickle.dumps((None, RuntimeError(story)))
    finally:
        _abandoned.discard(ticket or "")


def unpack(answered: bytes) -> Any:
    """The result of a call. Raises what the call raised."""
    result, error = pickle.loads(answered)
    if error is not None:
        raise error
    return result


def abandon(ticket: str) -> None:
    """Nobody waits for this call any longer."""
    _abandoned.add(ticket)


def stop_callback() -> Callable[[object], bool] | None:
    """A callback for `eax.solve` that ends an abandoned call; None where workers are killed."""
    ticket = getattr(_current, "ticket", None)
    return None if ticket is None else lambda _: ticket in _abandoned


def serve(calls: Connection, answers: Connection) -> None:
    """A local worker's life. It leaves Ctrl-C to its parent and ends with it, even in mid-run."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    waiting: SimpleQueue[bytes] = SimpleQueue()

    def listen() -> None:
        try:
            while True:
                waiting.put(calls.recv_bytes())
        finally:
            os._exit(1)

    threading.Thread(target=listen, daemon=True).start()
    with suppress(BrokenPipeError):
        while True:
            answers.send_bytes(answer(waiting.get()))


def search_version() -> str:
    return f"search version {SEARCH_VERSION}"


def identity(solver_version: Callable[[], str] | None) -> str:
    """What has to be the same on every machine for their runs to compare."""
    solver = f" ({solver_version()})" if solver_version else ""
    return f"eaxtune {version('eaxtune')}{solver}"


def prepare(load_solver: Callable[[], object] | None) -> None:
    """Load the solver before anything is timed, and keep numerical libraries to one thread."""
    if load_solver is not None:
        load_solver()
    threadpool_limits(1)


def call(function: Callable[..., Any], name: str, sent: Instance | None, args: tuple) -> Any:
    """Apply `function` to the kept instance: the solver caches neighbour lists per object."""
    with _arrived:
        if sent is None:  # it may still be on its way to another thread of this worker
            _arrived.wait_for(lambda: name in _seen, _ARRIVAL_SECONDS)
        elif name not in _instances:
            _make_room()
            _instances[name] = sent
            _seen.add(name)
            _arrived.notify_all()
        if name not in _instances:
            raise InstanceMissing
        _instances.move_to_end(name)
        instance = _instances[name]
    return function(instance, *args)


def _make_room() -> None:
    total = sum(map(_size, _instances.values()))
    while total > _CACHE_BYTES:
        total -= _size(_instances.popitem(last=False)[1])


def _size(instance: Instance) -> int:
    matrix = 0 if instance.matrix is None else instance.matrix.nbytes
    return matrix + _BYTES_PER_CITY * instance.cities
