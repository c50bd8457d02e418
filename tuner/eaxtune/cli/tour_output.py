"""Which existing files `solve --tour` knows by their content as its own."""

import re
from collections.abc import Iterable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from eax.formats.source import Source
from eax.formats.tours.files import write_tour
from eaxtune.store.outputs import OutputFile

_OUR_HEADER = re.compile(
    rb"NAME : .*\.tour\nCOMMENT : Length = .*\nTYPE : TOUR\nDIMENSION : \d+\nTOUR_SECTION\n"
)


def tour_file(path: Path, source: Source, keep: Iterable[Path]) -> OutputFile:
    """Another program's tour, such as a published one, is not replaced."""
    return OutputFile(path, "tour", partial(_is_our_tour, source), keep)


def _is_our_tour(source: Source, path: Path) -> bool:
    """A table must have the very rows that would replace it, in any order."""
    with path.open("rb") as file:
        if _OUR_HEADER.match(file.read(4096)):
            return True
    with TemporaryDirectory() as folder:
        ours = Path(folder, path.name)
        write_tour(ours, source.instance, range(source.instance.cities), source.sheet)
        return ours.stat().st_size == path.stat().st_size and _lines(ours) == _lines(path)


def _lines(path: Path) -> list[bytes]:
    return sorted(path.read_bytes().splitlines())
