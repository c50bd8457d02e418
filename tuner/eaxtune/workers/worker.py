"""What happens inside a worker process, on this machine or on a cluster."""

import pickle
import threading
import traceback
from collections import OrderedDict
from collections.abc import Callable
from importlib.metadata import version
from typing import Any

import cloudpickle
from threadpoolctl import threadpool_limits

from eax.problem.instance import Instance

CACHE_BYTES = 1 << 30
_BYTES_PER_CITY = 500  # coordinates and neighbour lists, generously
_ARRIVAL_SECONDS = 5.0

_arrived = threading.Condition()
_instances: OrderedDict[str, Instance] = OrderedDict()
_seen: set[str] = set()
_abandoned: set[str | None] = set()
_latest_tickets: dict[int, str | None] = {}  # by thread


class InstanceMissing(Exception):
    """The worker does not hold the instance, so the call has to come again with it."""


class WorkerLost(ChildProcessError):
    """A worker died, hung, ran out of memory or was interrupted before it gave a result."""


def answer(packed: bytes, ticket: str | None = None) -> bytes:
    """Make a pickled call, and pickle its result and its error.

    Executors see only bytes, since they take what they cannot unpickle for a broken worker.
    Where a worker is not ours to kill, `abandon(ticket)` stops the call.
    """
    _latest_tickets[threading.get_ident()] = ticket
    try:
        return cloudpickle.dumps((pickle.loads(packed)(), None))
    except MemoryError:
        return pickle.dumps((None, WorkerLost("its worker ran out of memory")))
    except (KeyboardInterrupt, SystemExit):
        return pickle.dumps((None, WorkerLost("its worker was interrupted")))
    except Exception as error:
        error.add_note(f"In the worker:\n{traceback.format_exc()}")
        return cloudpickle.dumps((None, error))
    finally:
        _abandoned.discard(ticket)


def has_begun(ticket: str) -> bool:
    return ticket in list(_latest_tickets.values())


def abandon(ticket: str) -> None:
    """Nobody waits for this call any longer."""
    _abandoned.add(ticket)


def in_worker() -> bool:
    """Whether this thread answers the calls of a pool."""
    return threading.get_ident() in _latest_tickets


def stop_callback() -> Callable[[object], bool] | None:
    """A callback for the solver that ends an abandoned call; None where workers are killed."""
    ticket = _latest_tickets.get(threading.get_ident())
    return None if ticket is None else lambda _: ticket in _abandoned


def identity(solver_version: Callable[[], str] | None) -> str:
    """What has to be the same on every machine for their runs to compare."""
    solver = f" ({solver_version()})" if solver_version else ""
    return f"eaxtune {version('eaxtune')}{solver}"


def warm_up(prepare: Callable[[], object] | None) -> None:
    """Load the solver before anything is timed, and keep numerical libraries to one thread."""
    if prepare is not None:
        prepare()
    threadpool_limits(1)


def apply(
    function: Callable[..., Any], name: str, sent: Instance | None, args: tuple, cache_bytes: int
) -> Any:
    """Apply `function` to the kept instance: the solver caches neighbour lists per object."""
    with _arrived:
        if sent is None:  # it may still be on its way to another thread of this worker
            _arrived.wait_for(lambda: name in _seen, _ARRIVAL_SECONDS)
        elif name not in _instances:
            _shrink_cache(cache_bytes - size_of(sent))
            _instances[name] = sent
            _seen.add(name)
            _arrived.notify_all()
        if name not in _instances:
            raise InstanceMissing
        _instances.move_to_end(name)
        instance = _instances[name]
    return function(instance, *args)


def _shrink_cache(room: int) -> None:
    total = sum(map(size_of, _instances.values()))
    while _instances and total > room:
        total -= size_of(_instances.popitem(last=False)[1])


def size_of(instance: Instance) -> int:
    """The bytes that it takes to keep it."""
    matrix = 0 if instance.matrix is None else instance.matrix.nbytes
    return matrix + _BYTES_PER_CITY * instance.cities
