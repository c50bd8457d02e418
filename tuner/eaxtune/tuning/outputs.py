"""Find out that a file cannot be written before the work that would fill it."""

import os
from collections.abc import Iterable
from pathlib import Path

from eax.errors import InputError


def check_writable(path: Path, keep: Iterable[Path] = ()) -> None:
    """Refuse a path that cannot be written, or that is one of the files to `keep`."""
    if path.is_dir():
        raise InputError(f"Cannot write {path}: it is a folder.")
    if not path.parent.is_dir():
        raise InputError(f"Cannot write {path}: there is no folder {path.parent}.")
    if not os.access(path if path.exists() else path.parent, os.W_OK):
        raise InputError(f"Cannot write {path}: permission denied.")
    for other in keep:
        if path.resolve() == other.resolve():
            raise InputError(f"Cannot write {path}: this command needs that file for another use.")
