"""From groups to classes: which instance belongs where, and on which side of the split."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from eax.errors import InputError, did_you_mean
from eax.formats.paths import user_path
from eax.problem.instance import Instance
from eaxtune.instances.discovery import natural
from eaxtune.instances.group import by_class, sample
from eaxtune.instances.list_files import listed_names
from eaxtune.instances.member import Member
from eaxtune.instances.split import MIN_INSTANCES, Split, require_enough, split
from eaxtune.instances.supply import as_one_class
from eaxtune.scenario.groups import Group, describe
from eaxtune.scenario.scenario import Assembled, Scenario, as_scenario, placed_by_user, sides_of
from eaxtune.scenario.scenario_file import builtin_scenarios
from eaxtune.scenario.settings import SETTINGS, Settings, overridden, split_seed
from eaxtune.scenario.study_file import builtin_studies

Groups = Group | Scenario | Sequence[Group | Scenario] | Mapping[str, Group | Scenario]

_SHARED = [key for key, setting in SETTINGS.items() if setting.shared]
_SIZE_GAP = 1.2
_BAND_WIDTH = 2
_BAND_INSTANCES = 20


def assemble(groups: Groups, by: Sequence[str], values: Mapping[str, Any]) -> Scenario:
    """One scenario whose labels are the classes, each split on its own as `tune` would split it."""
    listed = list(groups.values()) if isinstance(groups, Mapping) else _listed(groups)
    if not listed:
        raise InputError("The study has no instances.")
    reading = {key: value for key, value in values.items() if key not in ("name", "sample")}
    scenarios = [_load(group, reading) for group in listed]
    names = list(map(str, groups)) if isinstance(groups, Mapping) else _names(listed, scenarios)
    label = _labeller(dict(zip(names, scenarios, strict=True)), by)
    train: list[Member] = []
    test: list[Member] = []
    for name, group, scenario in zip(names, listed, scenarios, strict=True):
        explicit = isinstance(group, Scenario) or bool(describe(group)[0].train)
        members = [replace(member, label=label(name, member)) for member in scenario.members]
        for mates in by_class(members).values():
            sides = _sides(as_one_class(mates), scenario, explicit, values.get("sample"))
            train += sides.train
            test += sides.test
    _refuse_shared_instances([*train, *test])
    title = names[0] + f"-and-{len(names) - 1}-more" * (len(names) > 1)
    settings = overridden(Settings(name=title, **_agreed(scenarios)), values)
    placed = frozenset(key for each in scenarios for key in placed_by_user(each))
    scenario = Assembled(_named_apart(train, test), settings, placed)
    _require_classes(scenario)
    return scenario


def class_splits(scenario: Scenario) -> dict[str, Split]:
    """Each class's two sides, with the classes in natural order: 500 before 1000."""
    train, test = map(by_class, sides_of(scenario))
    labels = sorted(train | test, key=natural)
    return {key: Split(tuple(train.get(key, ())), tuple(test.get(key, ()))) for key in labels}


def size_bands(sizes: Sequence[int]) -> dict[int, str]:
    """A name for each size, such as "500" or "51-99". Rare sizes join their neighbours."""
    counts = Counter(sizes)
    bands: list[list[int]] = []
    for size in sorted(counts):
        if not bands or _starts_band(size, bands[-1], counts):
            bands.append([])
        bands[-1].append(size)
    if len(bands) > 1 and sum(counts[size] for size in bands[-1]) < MIN_INSTANCES:
        bands[-2:] = [bands[-2] + bands[-1]]
    return {
        size: f"{band[0]}-{band[-1]}" if len(band) > 1 else str(size)
        for band in bands
        for size in band
    }


def _starts_band(size: int, band: list[int], counts: Mapping[int, int]) -> bool:
    held = sum(counts[each] for each in band)
    apart = size > _SIZE_GAP * band[-1] or min(counts[size], counts[band[-1]]) >= MIN_INSTANCES
    wide = held >= _BAND_INSTANCES and size > _BAND_WIDTH * band[0]
    return held >= MIN_INSTANCES and (apart or wide)


def _listed(groups: Any) -> list[Any]:
    """Loose instances, as from a shell's `*.tsp`, are one group."""
    if not isinstance(groups, list | tuple):
        return [groups]
    return [groups] if all(map(_is_one_instance, groups)) else list(groups)


def _is_one_instance(item: object) -> bool:
    if not isinstance(item, str | PathLike):
        return isinstance(item, Instance | Member)
    path = user_path(item)
    return path.is_file() and path.suffix.lower() != ".toml" and listed_names(path) is None


def _load(group: Group | Scenario, settings: Mapping[str, Any]) -> Scenario:
    if isinstance(group, str) and re.fullmatch(r"[\w-]+", group) and not Path(group).exists():
        if group in builtin_studies():
            raise InputError(f"{group} is a study, so it must be the only argument.")
        if group not in builtin_scenarios():
            hint = did_you_mean(group, builtin_studies() | builtin_scenarios())
            raise InputError(f"'{group}' is no folder, file, built-in study or scenario. {hint}")
    return as_scenario(group, **settings)


def _names(groups: Sequence[Any], scenarios: Sequence[Scenario]) -> list[str]:
    """Folders of the same name are told apart by their parents, and all else by number."""
    names = [scenario.name for scenario in scenarios]
    for place, group in enumerate(groups):
        first = group[0] if isinstance(group, list | tuple) else group
        clash = sum(scenario.name == names[place] for scenario in scenarios) > 1
        if clash and isinstance(first, str | PathLike):
            names[place] = f"{Path(first).resolve().parent.name}/{names[place]}"
    return [name + f"#{place + 1}" * (names.count(name) > 1) for place, name in enumerate(names)]


def _labeller(groups: Mapping[str, Scenario], by: Sequence[str]) -> Callable[[str, Member], str]:
    """Unless told, several groups are a class each, and one group has a class for each folder."""
    folders = {name: len(by_class(scenario.members)) for name, scenario in groups.items()}

    def place(group: str, member: Member) -> str:
        if "folder" not in by and (by or len(groups) > 1):
            return "" if by else group
        if folders[group] == 1:
            return group
        return f"{group}/{member.label}" if len(groups) > 1 else member.label

    if "size" not in by:
        return place
    sizes = defaultdict(list)
    for name, scenario in groups.items():
        for member in scenario.members:
            sizes[place(name, member)].append(member.instance.cities)
    bands = {where: size_bands(found) for where, found in sizes.items()}

    def place_and_size(group: str, member: Member) -> str:
        where = place(group, member)
        band = bands[where][member.instance.cities]
        said = len(set(bands[where].values())) == 1 and band in re.findall(r"\d+", where)
        return where if said else f"{where}-{band}" if where else band

    return place_and_size


def _sides(mates: list[Member], group: Scenario, explicit: bool, most: int | None) -> Split:
    seed = split_seed(group.settings)

    def sampled(members: list[Member]) -> tuple[Member, ...]:
        return tuple(members if most is None else sample(members, most, seed))

    if not explicit:
        return split(sampled(mates), seed=seed, test_share=group.settings.test_share)
    held_out = {member.hash for member in group.test}
    return Split(
        sampled([member for member in mates if member.hash not in held_out]),
        sampled([member for member in mates if member.hash in held_out]),
    )


def _refuse_shared_instances(members: Sequence[Member]) -> None:
    """One class could train on what another is tested on."""
    seen: dict[str, Member] = {}
    for member in members:
        if (first := seen.setdefault(member.fingerprint, member)) is not member:
            raise InputError(
                f"{member.name} of class {member.label} is the same instance as {first.name} of "
                f"class {first.label}. Groups must not overlap; --exclude leaves files out."
            )


def _named_apart(train: Sequence[Member], test: Sequence[Member]) -> Split:
    names = Counter(member.name for member in (*train, *test))
    qualified = Counter((member.label, member.name) for member in (*train, *test))

    def renamed(member: Member) -> Member:
        if names[member.name] == 1:
            return member
        suffix = f"@{member.hash[:8]}" * (qualified[member.label, member.name] > 1)
        return replace(member, name=f"{member.label}/{member.name}{suffix}")

    return Split(tuple(map(renamed, train)), tuple(map(renamed, test)))


def _agreed(scenarios: Sequence[Scenario]) -> dict[str, Any]:
    """A study measures all classes alike. The longest cutoff serves all, if each group has one."""
    first = scenarios[0]
    for key in _SHARED:
        for other in scenarios[1:]:
            if getattr(other.settings, key) != getattr(first.settings, key):
                raise InputError(
                    f"{first.name} and {other.name} differ in '{key}'. Set it for the whole study."
                )
    cutoffs = [scenario.cutoff for scenario in scenarios if scenario.cutoff]
    cutoff = max(cutoffs) if len(cutoffs) == len(scenarios) else None
    return {key: getattr(first.settings, key) for key in _SHARED} | {"cutoff": cutoff}


def _require_classes(scenario: Scenario) -> None:
    classes = class_splits(scenario)
    if len(classes) < 2:
        raise InputError(
            f"A study needs two classes or more, and found only '{next(iter(classes))}'. Give "
            "several groups, a folder with subfolders, or --by size. For one class, use tune."
        )
    for label, sides in classes.items():
        try:
            require_enough(sides)
        except InputError as error:
            raise InputError(f"Class '{label}': {error}") from None
