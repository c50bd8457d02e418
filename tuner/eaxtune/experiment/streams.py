"""A folder's instances in a fixed order for each side, with more drawn where a class has no end."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import count, islice
from typing import Literal

from eax.errors import InputError
from eaxtune.experiment.identity import row_of
from eaxtune.instances.group import as_paths, by_class
from eaxtune.instances.member import Member
from eaxtune.instances.portable import Random
from eaxtune.instances.supply import FIRST_TEST, STARTING
from eaxtune.scenario.scenario import Scenario
from eaxtune.store.folder import RunFolder
from eaxtune.store.state import Side, StoredInstance

_MOST_INSTANCES = 5000
_MOST_BYTES = 500 * 2**20
"""Of one side, over all classes. Instances stay in memory."""
_MOST_REPEATS = 50
"""A class that gives known instances so often in a row has no new ones left."""


class Streams:
    """The folder stores what was drawn, so a resumed command meets the same instances."""

    def __init__(self, scenario: Scenario, folder: RunFolder, may_draw: bool) -> None:
        self._scenario, self._folder = scenario, folder
        self._supplies = scenario.supplies if may_draw else {}
        self._classes = by_class(scenario.members)
        self.members = {member.hash: member for member in scenario.members}
        """All that the folder knows, by hash."""
        self._rows: list[StoredInstance] = []
        self._order = {
            (side, label): sorted((m for m in members if m.label == label), key=self._rank)
            for side, members in (("train", scenario.train), ("test", scenario.test))
            for label in self._classes
        }
        for row in folder.state.instances:
            if row.drawn is not None:
                self._restore(row, row.drawn)

    def draws(self, label: str | None = None) -> bool:
        """Whether the class has no end; without a label, whether none has."""
        return self._supplies.keys() >= ({label} if label else self._classes.keys())

    def first(self, side: Side | Literal["all"], wanted: int, label: str | None) -> list[Member]:
        """Fewer if the group ends. Each class keeps its share of any number of them."""
        labels, drawing = [label] if label else list(self._classes), self.draws(label)
        sides: list[Side] = [side] if side != "all" else ["test"] if drawing else ["train", "test"]
        if drawing:
            for each in labels:
                self._draw(sides[0], each, -(-wanted // len(labels)))
            self._store()
        placed = []
        for each in labels:
            mates = [member for part in sides for member in self._order[part, each]]
            share = 1 if drawing else len(mates)
            mates = mates if drawing else sorted(filter(self._is_starting, mates), key=self._rank)
            placed += [((place + 0.5) / share, member) for place, member in enumerate(mates)]
        return [member for _, member in sorted(placed, key=lambda pair: pair[0])[:wanted]]

    def _draw(self, side: Side, label: str, wanted: int) -> None:
        mates, example = self._order[side, label], self._classes[label][0].instance
        data = example.points if example.matrix is None else example.matrix
        assert data is not None
        most = min(_MOST_INSTANCES, _MOST_BYTES // data.nbytes) // len(self._supplies)
        fresh = self._fresh(side, label)
        for member in islice(fresh, max(0, min(wanted, most) - len(mates))):
            self._add(member, side)

    def _fresh(self, side: Side, label: str) -> Iterator[Member]:
        start = (FIRST_TEST if side == "test" else 0) + STARTING
        taken = [row.drawn or 0 for row in self._rows if (row.split, row.label) == (side, label)]
        repeats = 0
        for number in count(max(taken, default=start - 1) + 1):
            member = self._member(label, number)
            repeats = repeats + 1 if member.hash in self.members else 0
            if repeats == _MOST_REPEATS:
                return
            if not repeats:
                yield member

    def _member(self, label: str, number: int) -> Member:
        """A study may have given the class another label."""
        member = self._supplies[label].member(number)
        name = member.name if member.label == label else f"{label}/{member.name}"
        member = replace(member, name=name, label=label)
        return as_paths([member])[0] if self._scenario.settings.open else member

    def _add(self, member: Member, side: Side) -> None:
        assert member.drawn is not None
        self.members[member.hash] = member
        self._order[side, member.label].append(member)
        self._rows.append(row_of(member, side).model_copy(update={"drawn": member.drawn.number}))

    def _restore(self, row: StoredInstance, number: int) -> None:
        member = self._member(row.label, number) if row.label in self._supplies else None
        if member is None or member.hash != row.hash:
            raise InputError(
                f"Cannot resume {self._folder.path}: it drew {row.name}, which the group no longer "
                "gives. Go back to the earlier group, or choose another --out."
            )
        self._add(member, row.split)

    def _store(self) -> None:
        rows = self._folder.state.instances
        starting = [row for row in rows if row.drawn is None]
        if len(starting) + len(self._rows) > len(rows):
            self._folder.note(instances=starting + self._rows)

    def _is_starting(self, member: Member) -> bool:
        return member.drawn is None or member.drawn.number % FIRST_TEST < STARTING

    def _rank(self, member: Member) -> float:
        return Random("stream", self._scenario.settings.seed, member.hash).between(0, 1)
