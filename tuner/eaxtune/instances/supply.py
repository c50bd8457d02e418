"""Instances that are drawn from a seed, of which there are as many as a command needs."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from numbers import Integral

from eax.errors import InputError
from eax.problem.instance import Instance
from eaxtune.instances.member import Drawn, Member

MAX_COUNT = 100_000
FIRST_TEST = 1_000_000
"""Test instances are numbered from here, so that no group with a count holds one."""
STARTING = 20
"""So many of each side are drawn at once, for the pilot and for commands that ask for no more."""


class Supply(ABC):
    """A class of instances. A larger `count` only adds to it, and without one it has no end."""

    cities: int
    count: int | None
    seed: int
    scope = ""

    @property
    @abstractmethod
    def label(self) -> str:
        """The class, such as `uniform-500`."""

    @abstractmethod
    def instance(self, index: int) -> Instance:
        """The same on every platform."""

    def name(self, index: int) -> str:
        """Of the instance at `index`."""
        number = f"{index:03d}" if index < FIRST_TEST else f"test-{index - FIRST_TEST:03d}"
        return f"{self.label}-s{self.seed}-{number}"

    def member(self, index: int) -> Member:
        """Without a target."""
        drawn = None if self.count else Drawn(self, index, held_out=index >= FIRST_TEST)
        return Member(self.name(index), self.label, self.instance(index), drawn=drawn)

    def members(self) -> list[Member]:
        """All, or without a count those to start with."""
        starting = [*range(STARTING), *range(FIRST_TEST, FIRST_TEST + STARTING)]
        return [self.member(index) for index in (range(self.count) if self.count else starting)]

    def check_sizes(self, least_cities: int, most_cities: int) -> None:
        """Refuse what cannot be drawn."""
        _check_whole("cities", self.cities, least_cities, most_cities)
        _check_whole("count", 1 if self.count is None else self.count, 1, MAX_COUNT)
        _check_whole("seed", self.seed, 0, 2**63 - 1)


class Mixture(Supply):
    """Several classes without an end as one, which takes from each in turn."""

    def __init__(self, parts: Sequence[Supply]) -> None:
        self.parts, self.count = parts, None
        self.scope = " ".join(part.scope for part in parts if part.scope)

    @property
    def label(self) -> str:
        return "+".join(part.label for part in self.parts)

    def instance(self, index: int) -> Instance:
        part, own = self._place(index)
        return part.instance(own)

    def name(self, index: int) -> str:
        part, own = self._place(index)
        return part.name(own)

    def _place(self, index: int) -> tuple[Supply, int]:
        side, number = divmod(index, FIRST_TEST)
        turn, part = divmod(number, len(self.parts))
        return self.parts[part], side * FIRST_TEST + turn


def as_one_class(members: Sequence[Member]) -> list[Member]:
    """If all are drawn but from several supplies, those that their mixture starts with."""
    drawn = [(member, member.drawn) for member in members if member.drawn]
    parts = [*dict.fromkeys(own.source for _, own in drawn if isinstance(own.source, Supply))]
    if len(drawn) < len(members) or len(parts) < 2:
        return list(members)
    mixture, kept = Mixture(parts), []
    places: dict[object, int] = {part: place for place, part in enumerate(parts)}
    for member, own in drawn:
        side, turn = divmod(own.number, FIRST_TEST)
        if (place := turn * len(parts) + places[own.source]) < STARTING:
            number = side * FIRST_TEST + place
            kept.append(replace(member, drawn=Drawn(mixture, number, own.held_out)))
    return kept


def _check_whole(name: str, value: object, low: int, high: int) -> None:
    if not isinstance(value, Integral) or isinstance(value, bool) or not low <= int(value) <= high:
        raise InputError(f"{name} must be a whole number from {low} to {high:,}, not {value!r}.")
