"""Find out that a file cannot be written before the work that would fill it."""

import os
import re
from collections.abc import Iterable
from pathlib import Path

from eax.errors import InputError

_INSTANCE = re.compile(rb"^[ \t]*(NODE_COORD|EDGE_WEIGHT)_SECTION", re.MULTILINE)


def check_writable(path: Path, keep: Iterable[Path] = ()) -> None:
    """Refuse a path that cannot be written, that holds an instance, or that is a file to `keep`."""
    if path.is_dir():
        raise InputError(f"Cannot write {path}: it is a folder.")
    if not path.parent.is_dir():
        raise InputError(f"Cannot write {path}: there is no folder {path.parent}.")
    if not os.access(path if path.exists() else path.parent, os.W_OK):
        raise InputError(f"Cannot write {path}: permission denied.")
    for other in keep:
        if path.resolve() == other.resolve():
            raise InputError(f"Cannot write {path}: this command needs that file for another use.")
    if _holds_an_instance(path):
        raise InputError(f"Cannot write {path}: it holds an instance. Choose another name.")


def _holds_an_instance(path: Path) -> bool:
    if not path.is_file() or not os.access(path, os.R_OK):
        return False
    with path.open("rb") as file:
        return _INSTANCE.search(file.read(2**16)) is not None
