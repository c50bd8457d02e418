"""Files that are written where the user points. Only an earlier output of the kind is replaced."""

import hashlib
import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from eax.errors import InputError
from eaxtune.cache import cache_folder


class OutputFile:
    """A path that is checked before the work that fills it.

    A file that is in the way must be an earlier output of this `kind`. Either its content shows
    that, as `recognises` says, or it is as eaxtune last wrote it there, which the cache remembers:
    a tour written as a table looks like any instance. Files to `keep` are never replaced.
    """

    def __init__(
        self,
        path: Path,
        kind: str,
        recognises: Callable[[Path], bool] = lambda _: False,
        keep: Iterable[Path] = (),
    ) -> None:
        self.path, self._kind, self._recognises = path, kind, recognises
        if path.is_dir():
            raise InputError(f"Cannot write {path}: it is a folder.")
        if not path.parent.is_dir():
            raise InputError(f"Cannot write {path}: there is no folder {path.parent}.")
        if not os.access(path if path.exists() else path.parent, os.W_OK):
            raise InputError(f"Cannot write {path}: permission denied.")
        if any(_same_file(path, other) for other in keep):
            raise InputError(f"Cannot write {path}: this command needs that file for another use.")
        self._refuse_a_stranger()

    @contextmanager
    def replacing(self) -> Iterator[Path]:
        """The block writes the file. Another may have taken its place during the work."""
        self._refuse_a_stranger()
        yield self.path
        if holds_data(self.path):
            with suppress(OSError):
                self._receipt.parent.mkdir(parents=True, exist_ok=True)
                self._receipt.write_text(self._digest())

    def _refuse_a_stranger(self) -> None:
        if not holds_data(self.path):
            return
        with suppress(OSError, ValueError):
            if self._receipt.exists() and self._receipt.read_text() == self._digest():
                return
            if self._recognises(self.path):
                return
        raise InputError(
            f"Cannot write {self.path}: it exists, and is no {self._kind} that eaxtune is known to "
            "have written. Choose another name, or delete it first."
        )

    @property
    def _receipt(self) -> Path:
        name = hashlib.sha256(os.fsencode(self.path.resolve())).hexdigest()[:32]
        return cache_folder() / "outputs" / name

    def _digest(self) -> str:
        with self.path.open("rb") as file:
            return f"{self._kind} {hashlib.file_digest(file, 'sha256').hexdigest()}"


def holds_data(path: Path) -> bool:
    """Nothing is lost with an empty file, a pipe, or whatever `/dev/stdout` leads to."""
    is_stream = path.parent in (Path("/dev"), Path("/dev/fd"))
    return path.is_file() and not is_stream and path.stat().st_size > 0


def _same_file(path: Path, other: Path) -> bool:
    return path.resolve() == other.resolve() or (
        path.exists() and other.exists() and path.samefile(other)
    )
