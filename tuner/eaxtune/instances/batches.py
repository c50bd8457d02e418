"""The instances of a batch, one at a time: files, the slices of a stacked array, and lines.

The data sets of learned solvers have an instance a line: its coordinates or its full matrix, and
perhaps the word `output` and a tour counted from 1. Nothing is parsed before a worker has it.
"""

import hashlib
import math
import zipfile
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from eax.errors import InputError
from eax.formats import parse_source
from eax.formats.arrays import instance_of_array
from eax.formats.files import read_bytes
from eax.formats.numbers import is_number, parse_numbers
from eax.formats.source import Source
from eax.formats.text import base_name, blaming
from eax.problem.limits import MAX_FILE_BYTES, MAX_UNPACKED_BYTES
from eax.problem.metrics import is_metric

_FEWEST_NUMBERS = 20
"""A shorter line without a tour is more likely a row of a table, unless a batch is asked for."""


class Item(NamedTuple):
    """An instance as its file has it: the file's bytes, a line, an array, or why there is none."""

    name: str
    origin: str
    """The file, and the line or the slice."""
    data: bytes | str | NDArray[Any] | InputError

    @property
    def content(self) -> bytes:
        """What decides the result."""
        if isinstance(self.data, np.ndarray):
            return f"{self.data.dtype.str}{self.data.shape}".encode() + self.data.tobytes()
        return (
            self.data if isinstance(self.data, bytes) else str(self.data).encode(errors="replace")
        )

    def key(self, settings: str) -> bytes:
        """The same for the same work, wherever the instance stands."""
        return hashlib.sha256(settings.encode() + self.content).digest()[:16]

    def parse(self, metric: str | None, scale: float | None) -> tuple[Source, list[int] | None]:
        """The instance, and the rows of the tour that came with it."""
        if isinstance(self.data, InputError):
            raise self.data
        if isinstance(self.data, bytes):
            return parse_source(self.data, self.name, metric, scale), None
        array, tour = _line(self.data) if isinstance(self.data, str) else (self.data, None)
        return Source(replace(instance_of_array(array, metric, scale), name=self.name)), tour


def holds_many(path: Path, metric: str | None, *, asked: bool) -> bool:
    """Whether a file is a stacked array or has an instance a line. A batch may be `asked` for."""
    if not path.is_file():
        return False
    with blaming(path):
        if path.suffix.lower() == ".npz":
            return True
        if (array := _mapped(path)) is not None:
            return array.ndim == 3 and len(array) > 1
        return _has_lines(path, metric, asked)


def items(files: Sequence[tuple[Path, bool] | InputError]) -> Iterator[Item]:
    """The instances in files, of which each may hold many. A file's fault is an item too."""
    for file in files:
        if isinstance(file, InputError):
            yield Item(Path(str(file).partition(": ")[0]).name, "", file)
            continue
        path, many = file
        name = path.stem if path.suffix.lower() == ".npz" else base_name(path)
        try:
            if not many:
                yield Item(name, str(path), read_bytes(path))
            elif (stack := _stack(path)) is not None:
                for index, array in enumerate(stack):
                    yield Item(f"{name}[{index}]", f"{path}[{index}]", np.array(array))
            else:
                for number, line in _lines(path):
                    yield Item(f"{name}:{number}", f"{path}, line {number}", line)
        except InputError as error:
            yield Item(name, str(path), error)


def _mapped(path: Path) -> NDArray[Any] | None:
    """A `.npy` file, without reading it. The reader of single files says what is wrong with one."""
    try:
        return np.lib.format.open_memmap(path, "r")
    except Exception:  # the header is a Python literal, which can fail in many ways
        return None


def _stack(path: Path) -> NDArray[Any] | None:
    if path.suffix.lower() != ".npz":
        return _mapped(path)
    try:
        with zipfile.ZipFile(path) as archive:
            size = sum(member.file_size for member in archive.infolist())
        if size > MAX_FILE_BYTES:
            raise InputError(f"It unpacks to more than {MAX_FILE_BYTES // 2**30} GiB. Use .npy.")
        with np.load(path, allow_pickle=False) as arrays:
            stacks = {key: each for key, each in arrays.items() if np.ndim(each) == 3}
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"This is no readable archive of arrays of numbers: {error}.") from None
    if len(stacks) != 1:
        found = " and ".join(map(repr, stacks)) or "none"
        raise InputError(f"It needs one array of shape (k, n, 2) or (k, n, n), but has {found}.")
    return next(iter(stacks.values()))


def _lines(path: Path) -> Iterator[tuple[int, str]]:
    from xopen import xopen

    try:
        with xopen(path, "rt", threads=0, encoding="utf-8-sig", errors="replace") as stream:
            for number, line in enumerate(iter(lambda: stream.readline(MAX_UNPACKED_BYTES), ""), 1):
                if len(line) == MAX_UNPACKED_BYTES:
                    raise InputError(f"Line {number} passes {MAX_UNPACKED_BYTES // 2**20} MiB.")
                if line.strip() and not line.startswith("#"):
                    yield number, line.strip()
    except InputError:
        raise
    except Exception as error:  # each of xopen's backends has errors of its own
        raise InputError(f"Cannot be read: {error}.") from None


def _has_lines(path: Path, metric: str | None, asked: bool) -> bool:
    """Without tours, such lines must be told from the rows of a matrix and of a table."""
    try:
        rows = [line.split() for _, line in islice(_lines(path), 3)]
    except InputError:
        return False
    if not rows or not all(is_number(word) for row in rows[:1] for word in row[:6]):
        return False
    if any("output" in row[2:] for row in rows):
        return True
    if min(map(len, rows)) < (8 if asked else _FEWEST_NUMBERS):
        return False
    if all(_side(row) for row in rows):
        return True
    diagonal = {row[index] for index, row in enumerate(rows)}
    is_matrix = len(rows) > 1 and (len(diagonal) == 1 or rows[0][1] == rows[1][0])
    if is_matrix or is_metric(metric, "EXPLICIT") or any(len(row) % 2 for row in rows):
        return False
    if metric is None and sum(1 for _ in islice(_lines(path), len(rows[0]) + 1)) == len(rows[0]):
        if all(map(str.isdecimal, rows[0])):
            return False
        raise InputError(
            "This square of numbers may be a distance matrix, or an instance a line. "
            "Give --metric EXPLICIT for a matrix, or --metric EUC_2D for instances."
        )
    return True


def _side(words: Sequence[object]) -> int:
    """The number of cities, if `words` are a full matrix with one value on its diagonal; else 0."""
    side = math.isqrt(len(words))
    return side if side > 2 and side**2 == len(words) and len({*words[:: side + 1]}) == 1 else 0


def _line(text: str) -> tuple[NDArray[np.float64], list[int] | None]:
    """A tour says how many cities there are. One that is no tour of them is passed over."""
    words, _, listed = (part.split() for part in text.partition("output"))
    numbers = parse_numbers(words, lambda _: None, decimal=".", finite=False)
    tour = list(
        dict.fromkeys(int(word) - 1 for word in listed if word.isdecimal() and len(word) < 9)
    )
    cities = len(tour) if sorted(tour) == list(range(len(tour))) else 0
    if cities and len(numbers) in (2 * cities, 3 * cities, cities**2):
        return numbers.reshape(cities, -1), tour
    if cities or not len(numbers) or (len(numbers) % 2 and not _side(words)):
        wanted = f"{cities} cities, as in its tour" if cities else "cities"
        raise InputError(f"{len(numbers)} numbers are no coordinates and no matrix of {wanted}.")
    return numbers.reshape(_side(words) or len(numbers) // 2, -1), None
