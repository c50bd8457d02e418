"""Looking up the length that counts as solved."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from eax.errors import InputError, InputWarning
from eax.formats.text import PathName, base_name, read_text, unpacked_name, warn_about
from eax.formats.tours.files import read_tour
from eax.formats.tsplib.sections import looks_like_tsplib
from eax.problem.instance import Instance
from eax.problem.metrics import edge_lengths, to_user_units
from eaxtune.instances.group import raise_together
from eaxtune.instances.member import Member, Target
from eaxtune.optima.best_known import BestKnown
from eaxtune.optima.matching import folder_tables, matched_by_content, matched_by_name
from eaxtune.optima.published import published_target, with_fixed_length
from eaxtune.optima.tables import read_length, read_optima
from eaxtune.text import counted

_FOR_CLOSED_TOURS = (
    "It is taken for the length of a closed tour, which is no target for a path. Give a table of "
    "path lengths with --optima."
)
_NOT_IN_METRES = (
    "Latitude and longitude are measured on the globe, in metres, and no tour can be that short: "
    "the length seems to be in degrees or kilometres. List metres, or give --metric EUC_2D for "
    "degrees on a flat plane."
)


def with_targets(
    members: Sequence[Member], table: PathName | None = None, *, cache: BestKnown | None = None
) -> list[Member]:
    """`members`, each with the first target found for it, or None.

    The order: `table`, a table in the folder, `FILE.opt`, the shortest of the tour files and
    TSPLIB's published optimum, the cache. A shorter tour in the cache replaces any target.
    """
    cache = cache or BestKnown()
    sources = _Sources(members, Path(table) if table else None)
    result = [
        replace(member, target=_or_best_known(sources.target(member), member, cache))
        for member in members
    ]
    sources.report()
    return result


class _Sources:
    """What the user's files and TSPLIB say about a group, and what was wrong with it."""

    def __init__(self, members: Sequence[Member], named: Path | None) -> None:
        self._faults: list[str] = []
        self._unused: dict[str, dict[str, str]] = {}
        """For each reason, the instances that it applies to, and the source that they lose."""
        self._listed: dict[str, Target] = {}
        tables = [(named, list(members))] if named else []
        for index, (path, covered) in enumerate(tables + folder_tables(members)):
            try:
                self._listed = self._read(path, covered, named=index < len(tables)) | self._listed
            except InputError as error:
                self._faults.append(str(error))

    def target(self, member: Member) -> Target | None:
        try:
            target = member.target or self._listed.get(member.hash) or self._from_files(member)
        except InputError as error:
            self._faults.append(str(error))
            return None
        if target is None:
            return None
        if _is_too_short_for_the_globe(target, member.instance):
            self._leave_out(member, target.source, _NOT_IN_METRES)
            return None
        if member.instance.scale == 1 and target.length % 1:
            cause = (
                f"The target {target.length} has decimals, but this instance's lengths are whole"
            )
            warn_about(member.name, f"{cause}. It may be rounded by another rule.")
        return with_fixed_length(target, member.instance)

    def report(self) -> None:
        raise_together(self._faults, "files with targets cannot be read")
        for reason, sources in self._unused.items():
            name, source = next(iter(sources.items()))
            which = f"{counted(len(sources), 'instance')}, such as {name} ({source})"
            message = f"The listed target is not used for {which}. {reason}"
            warnings.warn(message, InputWarning, stacklevel=3)

    def _read(self, path: Path, members: Sequence[Member], *, named: bool) -> dict[str, Target]:
        """The table's targets by hash. Only a name leaves open which problem a row is for."""
        optima = read_optima(path)
        by_content, by_name = matched_by_content(optima, members), matched_by_name(optima, members)
        if named and not by_content and not by_name:
            warn_about(path, "No row of this table matches an instance of the group.")
        for member in members:
            if (target := by_name.get(member.hash)) is None:
                continue
            exact = by_content.get(member.hash)
            if member.instance.path is not None and (
                not named or _is_closed_optimum(target, member)
            ):
                del by_name[member.hash]
                self._leave_out(member, target.source, _FOR_CLOSED_TOURS)
            elif exact and exact.length > target.length:
                raise InputError(f"{target.source}: It contradicts {exact.source}.")
        return by_name | by_content

    def _from_files(self, member: Member) -> Target | None:
        """`FILE.opt` claims to be optimal. A tour is only a bound, so the shortest one counts."""
        instance, files = member.instance, _files_beside(member)
        if files and instance.path is not None:
            self._leave_out(member, str(files[0]), _FOR_CLOSED_TOURS)
            return None
        known = []
        for path in files:
            if _holds_a_length(path):
                return Target(read_length(path), "opt-file", str(path))
            if (length := instance.length(read_tour(path, instance))) == math.inf:
                raise InputError(f"{path}: This tour takes a missing road, so it is no target.")
            known.append(Target(length, "tour-file", str(path)))
        if published := published_target(instance):
            known.append(published)
        return min(known, key=lambda target: target.length, default=None)

    def _leave_out(self, member: Member, source: str, reason: str) -> None:
        if reason == _FOR_CLOSED_TOURS and member.hash in self._listed:
            return  # a table that comes first has given its target
        self._unused.setdefault(reason, {}).setdefault(member.name, source)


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


def _holds_a_length(path: Path) -> bool:
    return unpacked_name(path).suffix.lower() == ".opt" and not looks_like_tsplib(read_text(path))


def _is_closed_optimum(target: Target, member: Member) -> bool:
    closed = replace(member.instance, path=None)
    published = published_target(closed)
    return published is not None and with_fixed_length(target, closed).length == published.length


def _is_too_short_for_the_globe(target: Target, instance: Instance) -> bool:
    """Every tour or path is as long as the way from its first row to the farthest city."""
    if instance.metric != "GEOM":
        return False
    farthest = edge_lengths(instance, 0, np.arange(instance.cities)).max()
    return target.length < to_user_units(instance, int(farthest))


def _or_best_known(target: Target | None, member: Member, cache: BestKnown) -> Target | None:
    entry = cache.get(member.instance)
    if entry is None or (entry.length >= target.length if target else not entry.settled):
        return target
    source = str(cache.path(member.instance))
    if target:
        beaten = f"The target {target.length} ({target.source or target.kind}) is not optimal"
        warn_about(member.name, f"{beaten}. The tour in {source} lowers it to {entry.length}.")
    return Target(entry.length, "proved" if entry.proved else "best-known", source)
