"""Looking up the length that counts as solved."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from unicodedata import normalize

from eax.errors import InputError
from eax.formats.sections import looks_like_tsplib
from eax.formats.text import PathName, base_name, read_text, unpacked_name, warn_about
from eax.formats.tours import read_tour
from eaxtune.instances.group import raise_together
from eaxtune.instances.member import Member, Target
from eaxtune.instances.optima_headers import TABLE_NAMES
from eaxtune.optima.best_known import BestKnown
from eaxtune.optima.tables import read_length, read_optima

PUBLISHED = Path(__file__).with_name("tsplib_optima.csv")
_TABLE_FILES = [name + suffix for name in TABLE_NAMES for suffix in (".csv", ".tsv", ".txt", "")]


def with_targets(
    members: Sequence[Member], table: PathName | None = None, *, cache: BestKnown | None = None
) -> list[Member]:
    """`members`, each with the first target found for it, or None.

    The order: `table`, a table in the folder, `FILE.opt`, the shortest of the tour files and
    TSPLIB's published optimum, the cache. A shorter tour in the cache replaces any target.
    """
    cache = cache or BestKnown()
    faults: list[str] = []
    listed = _from_tables(members, table, faults)
    result = []
    for member in members:
        try:
            target = member.target or listed.get(member.hash) or _from_files(member)
        except InputError as error:
            faults.append(str(error))
            continue
        if target and member.instance.scale == 1 and target.length % 1:
            cause = (
                f"The target {target.length} has decimals, but this instance's lengths are whole"
            )
            warn_about(member.name, f"{cause}. It may be rounded by another rule.")
        result.append(replace(member, target=_or_best_known(target, member, cache)))
    raise_together(faults, "files with targets cannot be read")
    return result


def _from_tables(
    members: Sequence[Member], named: PathName | None, faults: list[str]
) -> dict[str, Target]:
    """Targets by hash. The named table comes first, then the nearest one."""
    below = defaultdict(list)
    for member in members:
        for folder in _folders_of(member):
            below[folder].append(member)
    folders = sorted(below, key=lambda folder: -len(folder.parts))
    tables = [(path, below[folder]) for folder in folders for path in _tables_in(folder)]
    targets: dict[str, Target] = {}
    for path, covered in ([(Path(named), list(members))] if named else []) + tables:
        try:
            found = _matches(path, covered)
        except InputError as error:
            faults.append(str(error))
            continue
        if named and path == Path(named) and not found:
            warn_about(path, "No row of this table matches an instance of the group.")
        targets = found | targets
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


def _matches(path: Path, members: Sequence[Member]) -> dict[str, Target]:
    """A row applies by its hash, or else by a name that fits one instance only."""
    optima = read_optima(path)
    by_hash = {optimum.hash: optimum.target for optimum in optima}
    targets = {member.hash: by_hash[member.hash] for member in members if member.hash in by_hash}
    exact, loose = defaultdict(set), defaultdict(set)
    for member in members:
        for name in _spellings(member):
            exact[name].add(member.hash)
            loose[name.casefold()].add(member.hash)
    for optimum in optima:
        name = normalize("NFC", optimum.name).replace("\\", "/").removeprefix("./")
        hashes = set() if optimum.hash else exact[name] or loose[name.casefold()]
        if len(hashes) > 1:
            advice = "Put the folder or the suffix in its name."
            warn_about(
                optimum.target.source, f"Not used: it fits {len(hashes)} instances. {advice}"
            )
        for only in hashes if len(hashes) == 1 else ():
            if (first := targets.setdefault(only, optimum.target)).length != optimum.target.length:
                raise InputError(f"{optimum.target.source}: It contradicts {first.source}.")
    return targets


def _spellings(member: Member) -> Iterator[str]:
    """Every ending of the path, with and without suffixes. NAME is not one: it repeats."""
    yield member.name
    if path := member.path:
        for last in (path.name, unpacked_name(path).name, base_name(path)):
            for start in range(len(path.parts)):
                yield normalize("NFC", Path(*path.parts[start:-1], last).as_posix())


def _from_files(member: Member) -> Target | None:
    """`FILE.opt` claims to be optimal. A tour is only a bound, so the shortest one counts."""
    known = []
    for path in _files_beside(member):
        if unpacked_name(path).suffix.lower() == ".opt" and not looks_like_tsplib(read_text(path)):
            return Target(read_length(path), "opt-file", str(path))
        length = member.instance.length(read_tour(path, member.instance))
        known.append(Target(length, "tour-file", str(path)))
    if published := _published().get(member.hash):
        known.append(published)
    return min(known, key=lambda target: target.length, default=None)


def _files_beside(member: Member) -> list[Path]:
    if member.path is None:
        return []
    stems = (member.path.name, unpacked_name(member.path).name, base_name(member.path))
    paths = (
        member.path.with_name(stem + ending)
        for suffix in (".opt", ".opt.tour", ".tour")
        for ending in (suffix, suffix.upper(), f"{suffix}.gz")
        for stem in stems
    )
    return [path for path in dict.fromkeys(paths) if path.is_file()]


@cache
def _published() -> dict[str, Target]:
    return {
        optimum.hash: Target(optimum.target.length, "published", f"TSPLIB, {optimum.name}")
        for optimum in read_optima(PUBLISHED)
    }


def _or_best_known(target: Target | None, member: Member, cache: BestKnown) -> Target | None:
    entry = cache.get(member.instance)
    if entry is None or (entry.length >= target.length if target else not entry.settled):
        return target
    source = str(cache.path(member.instance))
    if target:
        beaten = f"The target {target.length} ({target.source or target.kind}) is not optimal"
        warn_about(member.name, f"{beaten}. The tour in {source} lowers it to {entry.length}.")
    return Target(entry.length, "best-known", source)
