"""Dividing a group into training and test instances."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from eax.errors import InputError
from eaxtune.instances.group import by_class
from eaxtune.instances.member import Member
from eaxtune.instances.portable import Random

MIN_INSTANCES = 8
MIN_TEST_INSTANCES = 10
"""With fewer, the speed-up's interval is not trusted, and the result is undecided."""
_MIN_SIDE = 2


class Split(NamedTuple):
    """Two sets that share no instance."""

    train: tuple[Member, ...]
    test: tuple[Member, ...]


def split(members: Sequence[Member], *, seed: int = 0, test_share: float = 0.5) -> Split:
    """A split that gives both sides their share of each class and of its sizes.

    It depends on the instances' content and classes, not on their names or order. A class that
    has no end brings its own sides.
    """
    if not 0 < test_share < 1:
        raise InputError(f"The test share must lie between 0 and 1, not {test_share}.")
    fixed = sorted((member for member in members if not member.drawn), key=lambda m: m.label)
    distinct = {member.fingerprint: member for member in fixed}
    test: set[str] = set()
    seen = 0
    for mates in by_class(distinct.values()).values():
        seen += len(mates)
        quota = math.floor(seen * test_share + 1e-9) - len(test)
        test |= _spread_over_sizes(mates, quota, seed)
    return _divided(
        members, test | {m.fingerprint for m in members if m.drawn and m.drawn.held_out}
    )


def extended_split(
    members: Sequence[Member], fresh: Split, is_test: Mapping[str, bool], seed: int
) -> Split:
    """Members whose fingerprint is in `is_test` go where that says.

    The others bring each class as near as they can to its test share in the `fresh` split.
    """
    distinct = {member.fingerprint: member for member in sorted(members, key=lambda m: m.label)}
    test = {key for key in distinct if is_test.get(key)}
    usual = {member.fingerprint for member in fresh.test}
    for mates in by_class(distinct.values()).values():
        new = [member for member in mates if member.fingerprint not in is_test]
        lacking = sum((m.fingerprint in usual) - (m.fingerprint in test) for m in mates)
        test |= _spread_over_sizes(new, min(max(lacking, 0), len(new)), seed)
    return _divided(members, test)


def _divided(members: Sequence[Member], test: set[str]) -> Split:
    return Split(
        tuple(member for member in members if member.fingerprint not in test),
        tuple(member for member in members if member.fingerprint in test),
    )


def explicit_split(train: Sequence[Member], test: Sequence[Member]) -> Split:
    """The user's own split. If both sides use a name, the test names get `test/` in front."""
    trained = {member.fingerprint: member.name for member in train}
    shared = [f"{m.name} is {trained[m.fingerprint]}" for m in test if m.fingerprint in trained]
    if shared:
        raise InputError(
            f"These test instances are training instances too: {'; '.join(shared)}. "
            "Keep each on one side."
        )
    if set(trained.values()) & {member.name for member in test}:
        test = [replace(member, name=f"test/{member.name}") for member in test]
    return Split(tuple(train), tuple(test))


def require_enough(sides: Split) -> None:
    """Refuse a split that is too small to tune and validate on."""
    train, test = map(_distinct, sides)
    if train + test < MIN_INSTANCES:
        raise InputError(
            f"Tuning needs at least {MIN_INSTANCES} different instances, but this group has "
            f"{train + test}. A conclusion needs {MIN_TEST_INSTANCES} test instances, which is "
            f"{2 * MIN_TEST_INSTANCES} in all when split half and half."
        )
    if min(train, test) < _MIN_SIDE:
        raise InputError(
            f"Tuning needs at least {_MIN_SIDE} instances on each side, but the split leaves "
            f"{train} for training and {test} for testing. A conclusion needs {MIN_TEST_INSTANCES} "
            "for testing."
        )


def underpowered(sides: Split) -> str | None:
    """What to tell the user if there are too few test instances for a verdict."""
    if (test := _distinct(sides.test)) >= MIN_TEST_INSTANCES:
        return None
    return (
        f"With {test} test instances the result can only be undecided. A conclusion needs "
        f"{MIN_TEST_INSTANCES}, which is {2 * MIN_TEST_INSTANCES} in all when split half and half."
    )


def _distinct(members: Sequence[Member]) -> int:
    return len({member.fingerprint for member in members})


def _spread_over_sizes(members: list[Member], count: int, seed: int) -> set[str]:
    """`count` fingerprints: one from each of as many runs of similar size."""
    if 2 * count > len(members):
        others = _spread_over_sizes(members, len(members) - count, seed)
        return {member.fingerprint for member in members} - others
    if count == 0:
        return set()
    sizes = {member.fingerprint: member.instance.cities for member in members}
    keys = sorted(sizes, key=lambda key: (sizes[key], Random("order", seed, key).between(0, 1)))
    bounds = [index * len(keys) // count for index in range(count + 1)]
    return {
        keys[start + Random("split", seed, keys[start]).below(end - start)]
        for start, end in pairwise(bounds)
    }
