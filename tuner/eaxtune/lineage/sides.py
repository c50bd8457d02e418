"""The split of a group some of whose instances have had a side before."""

from collections.abc import Sequence

from eax.errors import InputError
from eaxtune.instances.member import Member
from eaxtune.instances.split import extended_split
from eaxtune.scenario.scenario import Scenario, placed_by_user, resplit, sides_of
from eaxtune.scenario.settings import split_seed
from eaxtune.store.state import EarlierInstance


def with_kept_sides(scenario: Scenario, earlier: Sequence[EarlierInstance]) -> Scenario:
    """An instance is known by its content, or else by its name, since it may have been edited.

    The user's own split holds, unless it tests on an instance that was trained on.
    """
    trained = _contents([row for row in earlier if row.split == "train"])
    tested = _contents([row for row in earlier if row.split == "test"])
    named = {row.name: row.split == "test" for row in earlier}
    placed, held_out = placed_by_user(scenario), {member.hash for member in scenario.test}
    is_test = {m.fingerprint: named[m.name] for m in scenario.members if m.name in named}
    is_test |= {m.fingerprint: True for m in scenario.members if _is_among(m, tested)}
    is_test |= {m.fingerprint: False for m in scenario.members if _is_among(m, trained)}
    is_test |= {m.fingerprint: m.hash in held_out for m in scenario.members if m.hash in placed}
    if seen := [m.name for m in scenario.test if m.hash in placed and _is_among(m, trained)]:
        raise InputError(
            f"The earlier tuning was trained on {len(seen)} of the instances under 'test', such "
            f"as {seen[0]}. List them under 'train', or leave out --from."
        )
    seed = split_seed(scenario.settings)
    return resplit(scenario, extended_split(scenario.members, sides_of(scenario), is_test, seed))


def _contents(rows: Sequence[EarlierInstance]) -> set[str | None]:
    return {key for row in rows for key in (row.hash, row.fingerprint)}


def _is_among(member: Member, contents: set[str | None]) -> bool:
    return member.hash in contents or member.fingerprint in contents
