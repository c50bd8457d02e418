"""Which tables of optima apply to a group, and which of their rows to each instance."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from unicodedata import normalize

from eax.errors import InputError
from eax.formats.text import PACKED_SUFFIXES, base_name, unpacked_name, warn_about
from eaxtune.instances.member import Member, Target
from eaxtune.instances.optima_headers import TABLE_NAMES
from eaxtune.optima.tables import Optimum

_TABLE_FILES = [
    name + suffix + packed
    for packed in ("", *PACKED_SUFFIXES)
    for name in TABLE_NAMES
    for suffix in (".csv", ".tsv", ".txt", "")
]


def folder_tables(members: Sequence[Member]) -> list[tuple[Path, list[Member]]]:
    """The tables that lie among the instances, the nearest first, each with those it covers."""
    below = defaultdict(list)
    for member in members:
        for folder in _folders_of(member):
            below[folder].append(member)
    folders = sorted(below, key=lambda folder: -len(folder.parts))
    return [(path, below[folder]) for folder in folders for path in _tables_in(folder)]


def matched_by_content(optima: Sequence[Optimum], members: Sequence[Member]) -> dict[str, Target]:
    """Targets by hash, from the rows that have one.

    A row that was written for latitude and longitude on a plane matches too, so that it can be
    pointed out.
    """
    rows = {optimum.hash: optimum.target for optimum in optima if optimum.hash}
    found = {
        member.hash: rows.get(member.hash) or rows.get(member.hash_in_degrees)
        for member in (members if rows else ())
    }
    return {key: target for key, target in found.items() if target}


def matched_by_name(optima: Sequence[Optimum], members: Sequence[Member]) -> dict[str, Target]:
    """Targets by hash, from the other rows. A name must fit one instance only."""
    targets: dict[str, Target] = {}
    exact, loose = defaultdict(set), defaultdict(set)
    for member in members:
        for name in _spellings(member):
            exact[name].add(member.hash)
            loose[_loosely(name)].add(member.hash)
    for optimum in optima:
        name = normalize("NFC", optimum.name).replace("\\", "/").removeprefix("./")
        hashes = set() if optimum.hash else exact[name] or loose[_loosely(name)]
        if len(hashes) > 1:
            advice = "Put the folder or the suffix in its name."
            warn_about(
                optimum.target.source, f"Not used: it fits {len(hashes)} instances. {advice}"
            )
        for only in hashes if len(hashes) == 1 else ():
            if (first := targets.setdefault(only, optimum.target)).length != optimum.target.length:
                raise InputError(f"{optimum.target.source}: It contradicts {first.source}.")
    return targets


def _folders_of(member: Member) -> list[Path]:
    if member.path is None:
        return []
    root = member.root or member.path.parent
    return [member.path.parent, *(p for p in member.path.parents[1:] if p.is_relative_to(root))]


def _tables_in(folder: Path) -> list[Path]:
    try:
        files = {path.name.lower(): path for path in sorted(folder.iterdir())}
    except OSError:
        return []
    return [files[name] for name in _TABLE_FILES if name in files and files[name].is_file()]


def _spellings(member: Member) -> Iterator[str]:
    """Every ending of the path, with and without suffixes. NAME is not one: it repeats."""
    yield member.name
    if path := member.path:
        for last in (path.name, unpacked_name(path).name, base_name(path)):
            for start in range(len(path.parts)):
                yield normalize("NFC", Path(*path.parts[start:-1], last).as_posix())


def _loosely(name: str) -> str:
    """In any case, and without the zeros that a spreadsheet takes from a name such as 007."""
    return name.lstrip("0") if name.isdecimal() else name.casefold()
