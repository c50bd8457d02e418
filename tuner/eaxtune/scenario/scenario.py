"""A tuning problem: instances, their split, a space, and how runs are measured."""

import copy
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from eax.engine.strategies.strategy import RunProfile
from eax.errors import InputError
from eaxtune.errors import RunsFailed
from eaxtune.instances.group import as_paths, by_class, load_group, sample
from eaxtune.instances.member import Endless, Member
from eaxtune.instances.split import Split, explicit_split, split
from eaxtune.optima.best_known import BestKnown
from eaxtune.optima.findings import goal
from eaxtune.optima.lookup import with_targets
from eaxtune.runs.solving import blank_run, measure
from eaxtune.scenario.checks import whole
from eaxtune.scenario.durations import Duration, to_seconds
from eaxtune.scenario.groups import Group, describe
from eaxtune.scenario.program_checks import check_programs, refused_values, space_source
from eaxtune.scenario.scenario_file import Source
from eaxtune.scenario.settings import SETTINGS, Settings, overridden, split_seed
from eaxtune.scoring.objective import OBJECTIVES
from eaxtune.solvers.solver import ConfigSource
from eaxtune.store.record import Request, Status

if TYPE_CHECKING:
    from ConfigSpace import ConfigurationSpace

    from eaxtune.scenario.space import Space


@dataclass(frozen=True, kw_only=True)
class Evaluation:
    """How one run ended."""

    cost: float
    """Its PAR10; or under an objective with a deadline, the natural log of its length."""
    time: float
    status: Status
    solved: bool
    length: float | None


class Scenario:
    """The instances of `group`, read and checked, with the settings of docs/scenarios.md.

    `group` is a scenario's name or file, a folder, instance files, or a list of `eax.Instance`.
    Keywords override the scenario file, and None counts as left out.
    """

    _placed: frozenset[str] = frozenset()

    def __init__(self, group: Group, **settings: Any) -> None:
        file, given = describe(group)
        self.settings = overridden(file.settings, settings)
        self._base = file.base
        if file.train:
            self._sides = explicit_split(self._load(file.train), self._load(file.test))
            members = [*self._sides.train, *self._sides.test]
            self._placed = frozenset(member.hash for member in members)
        else:
            members = self._prepare(given) if given else self._load(file.instances)
        self.members: tuple[Member, ...] = tuple(members)

    def __repr__(self) -> str:
        return f"<Scenario {self.name!r}: {len(self.members)} instances>"

    @property
    def name(self) -> str:
        """The scenario's own name, or that of its folder."""
        return self.settings.name or "instances"

    @property
    def cutoff(self) -> float | None:
        """Seconds on the scenario's clock, or None if the pilot is to choose."""
        return self.settings.cutoff

    @property
    def train(self) -> tuple[Member, ...]:
        """The instances to tune on."""
        return self._sides.train

    @property
    def test(self) -> tuple[Member, ...]:
        """The held-out instances."""
        return self._sides.test

    @property
    def supplies(self) -> dict[str, Endless]:
        """Where more instances come from, for each class that has no end."""
        found = {
            label: {member.drawn and member.drawn.source for member in mates}
            for label, mates in by_class(self.members).items()
        }
        return {
            label: one for label, all_ in found.items() if len(all_) == 1 and (one := all_.pop())
        }

    @property
    def space(self) -> "ConfigurationSpace":
        """The parameters to tune, with their ranges and conditions."""
        return self._space.configspace

    def replace(self, **settings: Any) -> Self:
        """The same instances and split under other settings."""
        for key, setting in SETTINGS.items():
            if setting.selects and settings.get(key) is not None:
                raise InputError(f"'{key}' is fixed when a Scenario is made. Make a new one.")
        other = copy.copy(self)
        other.settings, other._sides = overridden(self.settings, settings), self._sides
        other.__dict__.pop("_space", None)
        return other

    def evaluate(
        self,
        config: ConfigSource | Mapping[str, Any],
        instance: Member | str | PathLike[str],
        seed: int = 0,
        cutoff: Duration | None = None,
    ) -> Evaluation:
        """Make one run in this process, for another configurator.

        A mapping, such as a ConfigSpace `Configuration`, changes the baseline. The instance is a
        member, its name or its file. `cutoff` defaults to the scenario's.
        """
        if isinstance(config, Mapping):
            config = self.settings.baseline.adapted(dict(config))
        member = self._member(instance)
        objective = OBJECTIVES[self.settings.objective]
        target = member.target if objective.needs_target else None
        if target is None and objective.needs_target:
            raise InputError(f"{member.name} has no target. Run `eaxtune targets` on it first.")
        if cutoff is None and self.cutoff is None:
            raise InputError(f"{self.name} sets no cutoff, so evaluate needs one.")
        limit = to_seconds(self.cutoff if cutoff is None else cutoff, "cutoff")
        settings, solver = self.settings, self.settings.solver
        check_programs(settings, [member], "evaluate")
        request = Request(
            config=solver.load(config),
            member=member,
            seed=whole(0)(seed, "seed"),
            cutoff=limit,
            target=None if target is None else goal(target.length, settings.gap),
            phase="evaluate",
            whole_call=objective.whole_call,
        )
        blank = blank_run(request, solver, settings.clock, settings.threads)
        run = measure(member.instance, blank, None, solver)
        if run.error is not None:
            raise RunsFailed(f"The run on {member.name} crashed: {run.error}")
        cost = objective.cost(run)
        return Evaluation(
            cost=cost, time=run.time, status=run.status, solved=run.solved, length=run.length
        )

    @cached_property
    def _sides(self) -> Split:
        return split(
            self.members, seed=split_seed(self.settings), test_share=self.settings.test_share
        )

    @cached_property
    def _space(self) -> "Space":
        from eaxtune.scenario.space import load_space

        settings = self.settings
        objective = OBJECTIVES[settings.objective]
        target, cutoff = objective.needs_target, None if objective.whole_call else self.cutoff
        instances = (member.instance for member in self.members)
        runs = {RunProfile.of(each, target=target, cutoff=cutoff) for each in instances}
        space = load_space(space_source(settings), settings.baseline, settings.solver, runs)
        return space.avoiding(refused_values(settings, self.members), settings.solver)

    def _load(self, sources: Sequence[Source]) -> list[Member]:
        settings = self.settings
        members = load_group(
            sources,
            base=self._base,
            metric=settings.metric,
            scale=settings.scale,
            exclude=settings.exclude,
        )
        return self._prepare(members)

    def _prepare(self, members: list[Member]) -> list[Member]:
        if self.settings.sample is not None:
            members = sample(members, self.settings.sample, split_seed(self.settings))
        if self.settings.open:
            members = as_paths(members)
        return with_targets(members, self.settings.optima, cache=BestKnown())

    def _member(self, instance: Member | str | PathLike[str]) -> Member:
        if isinstance(instance, Member):
            return instance
        for member in self.members:
            if member.name == instance:
                return member
        for member in self.members:
            if member.path is not None and member.path.resolve() == Path(instance).resolve():
                return member
        raise InputError(f"{self.name} has no instance {str(instance)!r}.")


class Assembled(Scenario):
    """A scenario of instances that have been read and split already."""

    def __init__(
        self, sides: Split, settings: Settings, placed: frozenset[str] = frozenset()
    ) -> None:
        self._placed = placed
        self.settings, self._sides, self.members = settings, sides, (*sides.train, *sides.test)


def with_sides(scenario: Scenario, sides: Split, settings: Settings) -> Scenario:
    """Other instances and settings, but the same space."""
    other = Assembled(sides, settings)
    other._space = scenario._space
    return other


def for_class(scenario: Scenario, sides: Split, settings: Settings) -> Scenario:
    """The same, except that the space `full` has only what matters on these instances."""
    if space_source(settings) == "full":
        return Assembled(sides, settings)
    return with_sides(scenario, sides, settings)


def resplit(scenario: Scenario, sides: Split) -> Scenario:
    """The same instances on other sides."""
    other = copy.copy(scenario)
    other._sides = sides
    return other


def with_members(scenario: Scenario, change: Callable[[Member], Member]) -> Scenario:
    """With each member changed, on the side that it has."""
    other = resplit(scenario, Split(*(tuple(map(change, side)) for side in sides_of(scenario))))
    other.members = tuple(map(change, scenario.members))
    return other


def placed_by_user(scenario: Scenario) -> frozenset[str]:
    """The hashes of the instances that a file lists under `train` or `test`."""
    return scenario._placed


def sides_of(scenario: Scenario) -> Split:
    """The training and the test instances."""
    return scenario._sides


def search_space(scenario: Scenario) -> "Space":
    """The space together with the baseline, which supplies all other parameters."""
    return scenario._space


def as_scenario(group: "Group | Scenario", **settings: Any) -> Scenario:
    """The scenario that a function of the public API was given, under its keywords."""
    return group.replace(**settings) if isinstance(group, Scenario) else Scenario(group, **settings)
