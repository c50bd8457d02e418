"""Waiting for the compiler no longer than a time limit allows."""

import math
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait

_done: set[Callable[[], object]] = set()


def compiled_within(compile_kernels: Callable[[], object], seconds: float) -> bool:
    """Wait at most this long. If that is too short, compiling goes on meanwhile."""
    if compile_kernels in _done or math.isinf(seconds):
        compile_kernels()
    else:
        background = ThreadPoolExecutor(1, "eax-compile")
        compiling = background.submit(compile_kernels)
        background.shutdown(wait=False)
        if not wait([compiling], min(max(seconds, 0), threading.TIMEOUT_MAX)).done:
            return False
        compiling.result()
    _done.add(compile_kernels)
    return True
