"""A lock among processes, also on file systems such as NFS and Lustre that may offer none."""

import errno
from pathlib import Path

from filelock import BaseFileLock, FileLock, SoftFileLock

MARKER_SUFFIX = ".held"
_UNSUPPORTED = (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP)


def acquire_lock(path: Path, seconds: float = 0) -> BaseFileLock:
    """The system's lock, which ends with the process, or else a marker file.

    Raises `filelock.Timeout` if another process still holds it after `seconds`.
    """
    lock: BaseFileLock = FileLock(path, thread_local=False, fallback_to_soft=False)
    try:
        lock.acquire(seconds)
    except OSError as error:
        if error.errno not in _UNSUPPORTED:
            raise
        lock = SoftFileLock(f"{path}{MARKER_SUFFIX}", thread_local=False)
        lock.acquire(seconds)
    return lock
