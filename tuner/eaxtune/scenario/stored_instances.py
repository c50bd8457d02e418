"""Meeting a run folder's instances again, of which it stores only names, sizes and hashes."""

import warnings
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from eax.errors import InputError
from eax.formats import read
from eax.problem.constraints import PathEnds
from eaxtune.instances.degrees import on_the_plane
from eaxtune.instances.member import Member
from eaxtune.instances.split import Split
from eaxtune.optima.lookup import with_targets
from eaxtune.scenario.settings import Settings
from eaxtune.store.state import StoredInstance
from eaxtune.text import counted

_SCALES = [10.0**exponent for exponent in range(10)]
_MOST_EXPLAINED = 3
STAYS_FLAT = (
    "This folder measures latitude and longitude on a flat plane, in degrees, and goes on so, with "
    "its own targets. A new folder (--out) measures them on the globe."
)


class Reading(NamedTuple):
    """A group's instances, and their split."""

    members: tuple[Member, ...]
    sides: Split


def read_as_stored(
    members: Sequence[Member], sides: Split, settings: Settings, rows: Sequence[StoredInstance]
) -> Reading | None:
    """The group on a flat plane, if the folder with these rows has it so. See `STAYS_FLAT`."""
    stored = {row.hash: row for row in rows}
    unknown = stored.keys() - {member.hash for member in members}
    for latitude_first in (False, True) if unknown else ():
        flat = _read_on_the_plane(members, sides, settings, latitude_first=latitude_first)
        if flat and any(member.hash in unknown for member in flat.members):
            return _with_stored_sides(flat, stored) if latitude_first else flat
    return None


def changed_readings(members: Sequence[Member], rows: Sequence[StoredInstance]) -> str | None:
    """Why a folder cannot go on, if it holds another problem under an instance's name."""
    stored = {row.name: row for row in rows}
    changed = [m for m in members if m.name in stored and stored[m.name].hash != m.hash]
    if not changed:
        return None
    causes = [f"{m.name} {_change(m, stored[m.name])}" for m in changed[:_MOST_EXPLAINED]]
    if more := len(changed) - len(causes):
        causes.append(f"and {counted(more, 'other instance')} changed")
    return "; ".join(causes)


def _read_on_the_plane(
    members: Sequence[Member], sides: Split, settings: Settings, *, latitude_first: bool = False
) -> Reading | None:
    """The group with latitude and longitude on a flat plane, and its targets in degrees.

    None if it has no such instance, or if no folder of these settings can have it so.
    """
    on_the_globe = [member for member in members if member.instance.metric == "GEOM"]
    if not on_the_globe or settings.metric is not None or settings.open:
        return None
    twins = [
        replace(m, instance=on_the_plane(m.instance, latitude_first=latitude_first), target=None)
        for m in on_the_globe
    ]
    with warnings.catch_warnings(action="ignore"):  # this reading may never come into use
        twins = with_targets(twins, settings.optima)
    flat = {member.hash: twin for member, twin in zip(on_the_globe, twins, strict=True)}

    def flattened(some: Sequence[Member]) -> tuple[Member, ...]:
        return tuple(flat.get(member.hash, member) for member in some)

    return Reading(flattened(members), Split(*map(flattened, sides)))


def _with_stored_sides(reading: Reading, stored: Mapping[str, StoredInstance]) -> Reading:
    """A frame with latitude in its first column had that as x, and so another split."""
    held_out = {key for key, row in stored.items() if row.split == "test"}
    train = tuple(member for member in reading.members if member.hash not in held_out)
    test = tuple(member for member in reading.members if member.hash in held_out)
    return Reading(reading.members, Split(train, test))


def _change(member: Member, row: StoredInstance) -> str:
    instance = member.instance
    if row.cities != instance.cities:
        slip = (
            "dropped rows, such as those whose name begins with #"
            if row.cities < instance.cities
            else "took a line of titles or counts for a city"
        )
        return (
            f"had {row.cities} cities and now has {instance.cities}: the file was edited, or an "
            f"earlier eaxtune {slip}"
        )
    if instance.path is not None and replace(instance, path=None).hash == row.hash:
        return "was a closed tour and is now a path"
    if instance.path is None and replace(instance, path=PathEnds()).hash == row.hash:
        return "was a path and is now a closed tour"
    if (scale := _stored_scale(member, row)) is not None:
        return (
            f"was rounded to whole distances at the scale {scale:g}, and now at {instance.scale:g}"
        )
    form, slip = f"points under {instance.metric}", "took other columns for its coordinates"
    if instance.points is None:
        form, slip = "a matrix", "took the matrix for points, or rounded its short edges away"
    return (
        f"has other distances, as {form} at the scale {instance.scale:g}: the file, --metric or "
        f"--scale changed, or an earlier eaxtune {slip}"
    )


def _stored_scale(member: Member, row: StoredInstance) -> float | None:
    """The power of ten at which the member's file gives the stored hash."""
    if member.path is None:
        return None
    for scale in _SCALES:
        with suppress(InputError), warnings.catch_warnings(action="ignore"):
            if read(member.path, scale=scale).hash == row.hash:
                return scale
    return None
