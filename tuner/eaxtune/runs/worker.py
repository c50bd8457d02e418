"""What happens inside a worker process, on this machine or on a cluster."""

import os
import pickle
import signal
import threading
import time
from collections import OrderedDict
from collections.abc import Callable
from contextlib import suppress
from importlib.metadata import version
from typing import Any

import psutil
from threadpoolctl import threadpool_limits

import eax
from eax.instance import Instance

_CACHE_BYTES = 1 << 30
_BYTES_PER_CITY = 500  # coordinates and neighbour lists, generously

_lock = threading.Lock()
_instances: OrderedDict[str, Instance] = OrderedDict()
_abandoned: set[str] = set()
_current = threading.local()


class InstanceMissing(Exception):
    """The worker does not hold the instance, so the call has to come again with it."""


class WorkerLost(Exception):
    """A worker died, hung, ran out of memory or was interrupted before it gave a result."""


def identity() -> str:
    """What has to be the same on every machine for their runs to compare."""
    return f"eaxtune {version('eaxtune')} (search version {eax.config.SEARCH_VERSION})"


def prepare(warm: bool) -> None:
    """Load the solver before anything is timed, and keep numerical libraries to one thread."""
    if warm:
        eax.warmup()
    threadpool_limits(1)


def call(function: Callable[..., Any], name: str, sent: Instance | None, args: tuple) -> Any:
    """Apply `function` to the kept instance: the solver caches neighbour lists per object."""
    with _lock:
        if name not in _instances:
            if sent is None:
                raise InstanceMissing
            _make_room()
            _instances[name] = sent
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


def call_packed(ticket: str, payload: bytes) -> Any:
    """Make a pickled call that `abandon(ticket)` can stop, where the worker is not ours to kill."""
    _current.ticket = ticket
    try:
        function, args = pickle.loads(payload)
        return function(*args)
    finally:
        _current.ticket = None
        _abandoned.discard(ticket)


def abandon(ticket: str) -> None:
    """Nobody waits for this call any longer."""
    _abandoned.add(ticket)


def stop_callback() -> Callable[[object], bool] | None:
    """A callback for `eax.solve` that ends an abandoned call; None where workers are killed."""
    ticket = getattr(_current, "ticket", None)
    return None if ticket is None else lambda _: ticket in _abandoned


def belong_to(parent: int) -> None:
    """Leave Ctrl-C to the parent, and exit when it is gone, however it went."""
    from joblib.externals.loky import process_executor

    # loky would take the growing cache of instances for a leak and swap in a cold process.
    process_executor._MAX_MEMORY_LEAK_SIZE = float("inf")
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_exit_after, args=(parent,), daemon=True).start()


def _exit_after(parent: int) -> None:
    with suppress(psutil.NoSuchProcess):
        process = psutil.Process(parent)
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.2)
    os._exit(1)
