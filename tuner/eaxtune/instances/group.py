"""Reading a group of instances, with a name and a class for each."""

import os
import warnings
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from eax.errors import InputError, InputWarning, NoTourError
from eax.formats import read
from eax.formats.text import PathName, base_name, blaming, one_line
from eax.problem.roads import check_roads
from eaxtune.instances.discovery import Found, find_files
from eaxtune.instances.like import Like
from eaxtune.instances.member import Member
from eaxtune.instances.portable import Random
from eaxtune.instances.supply import Supply


@dataclass(frozen=True)
class LikeFiles:
    """The arguments of `Like`, before its originals are read."""

    paths: Sequence[PathName]
    cities: int
    count: int | None = None
    seed: int = 0
    regions: bool = False


def load_group(
    sources: Sequence[PathName | Supply | LikeFiles],
    *,
    base: PathName | None = None,
    metric: str | None = None,
    scale: float | None = None,
    exclude: Sequence[str] = (),
) -> list[Member]:
    """The instances of folders, globs, list files, files and generators, without targets.

    Paths are relative to `base`. A file's class is its folder's name. An instance under several
    names is kept once. One error names every file that cannot be read.
    """
    faults: list[str] = []
    paths = [source for source in sources if not isinstance(source, Supply | LikeFiles)]
    files = find_files(paths, Path(base or ""), exclude, faults)
    members = []
    for file, name, folder in zip(files, _names(files), _labels(files), strict=True):
        try:
            instance = read(file.path, metric=metric, scale=scale)
        except InputError as error:
            faults.append(str(error))
        else:
            path, root = map(_absolute, file)
            members.append(Member(name, folder, instance, None, path, root))
    raise_together(faults, "instances cannot be read")
    for source in sources:
        if isinstance(source, LikeFiles):
            own = load_group(source.paths, base=base, metric=metric, scale=scale, exclude=exclude)
            source = Like(own, source.cities, source.count, source.seed, source.regions)
        if isinstance(source, Supply):
            members += source.members()
    if not members:
        where = f" in {', '.join(map(str, paths))}" if paths else ""
        raise InputError(f"There is no instance{where}.")
    return _renamed_apart(_without_duplicates(members))


def by_class(members: Iterable[Member]) -> dict[str, list[Member]]:
    """The members of each class, with the classes in alphabetical order."""
    classes = defaultdict(list)
    for member in members:
        classes[member.label].append(member)
    return dict(sorted(classes.items()))


def sample(members: Sequence[Member], per_class: int, seed: int = 0) -> list[Member]:
    """At most `per_class` members of each class. A larger sample contains a smaller one.

    A sample draws no further instances.
    """
    if per_class < 1:
        raise InputError(f"A sample needs at least 1 instance per class, not {per_class}.")
    chosen: set[int] = set()
    for mates in by_class(members).values():
        mates.sort(key=lambda member: Random("sample", seed, member.hash_in_degrees).between(0, 1))
        chosen.update(map(id, mates[:per_class]))
    kept = (member for member in members if id(member) in chosen)
    return [replace(member, drawn=None) if member.drawn else member for member in kept]


def as_paths(members: Sequence[Member]) -> list[Member]:
    """The members as open paths with free ends. The target of a closed tour does not carry over."""
    paths = []
    for member in members:
        if member.instance.path is None:
            with blaming(member.path or member.name):
                paths.append(replace(member, instance=member.instance.as_path(), target=None))
        else:
            paths.append(member)
    return paths


def require_tours(members: Iterable[Member]) -> None:
    """Refuse the instances whose roads plainly allow no tour."""
    faults = []
    for member in members:
        try:
            check_roads(replace(member.instance, name=member.name))
        except NoTourError as error:
            faults.append(str(error))
    raise_together(faults, "instances have no tour", NoTourError)


def raise_together(faults: Sequence[str], what: str, kind: type[InputError] = InputError) -> None:
    """One error for all `faults`, so that the user can mend them in one go."""
    faults = list(dict.fromkeys(faults))
    if len(faults) > 1:
        raise kind("\n  ".join([f"{len(faults)} {what}:", *faults]))
    if faults:
        raise kind(faults[0])


def _absolute(path: Path) -> Path:
    """Links are not followed: a target lies beside the link."""
    return Path(os.path.abspath(path))  # noqa: PTH100


def _labels(files: Sequence[Found]) -> list[str]:
    return _shortest_endings([_absolute(file.path).parent.parts for file in files])


def _names(files: Sequence[Found]) -> list[str]:
    """`berlin52`, with as much of its folder and suffix as tells it from the others."""
    paths = [_absolute(file.path) for file in files]
    stems = Counter((path.parent, base_name(path)) for path in paths)
    lasts = [base_name(p) if stems[p.parent, base_name(p)] == 1 else p.name for p in paths]
    return _shortest_endings(
        [(*p.parent.parts, last) for p, last in zip(paths, lasts, strict=True)]
    )


def _shortest_endings(paths: Sequence[tuple[str, ...]]) -> list[str]:
    """For each path, the fewest last parts that no different path ends with."""
    endings = Counter(path[start:] for path in set(paths) for start in range(len(path)))
    starts = [max(i for i in range(len(path)) if endings[path[i:]] == 1) for path in paths]
    return [one_line("/".join(path[start:])) for path, start in zip(paths, starts, strict=True)]


def _without_duplicates(members: Sequence[Member]) -> list[Member]:
    kept: dict[str, Member] = {}
    pairs = []
    for member in members:
        if (first := kept.setdefault(member.fingerprint, member)) is not member:
            pairs.append(f"{member.name} is {first.name}")
    if pairs:
        more = f"; and {len(pairs) - 10} more" if len(pairs) > 10 else ""
        message = f"Duplicate instances are used once: {'; '.join(pairs[:10])}{more}."
        warnings.warn(message, InputWarning, stacklevel=3)
    return list(kept.values())


def _renamed_apart(members: Sequence[Member]) -> list[Member]:
    """Names can still clash: a file may be called like a generated instance."""
    counts = Counter(member.name for member in members)
    return [
        member if counts[member.name] == 1 else replace(member, name=f"{member.name}@{member.hash}")
        for member in members
    ]
