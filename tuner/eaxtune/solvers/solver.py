"""The solver's seam: run these parameter values on this instance, with this seed and limits."""

from collections.abc import Callable, Collection, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from os import PathLike
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol, Self

from numpy.typing import ArrayLike

from eax.engine.strategies.strategy import RunProfile
from eax.errors import InputError
from eax.parameters import Parameter, Value
from eax.problem.instance import Instance
from eax.result import Clock, Improvement

if TYPE_CHECKING:
    from eaxtune.solvers.outside.program import Program, ProgramConfig

Values = dict[str, Value]
"""Parameters by name, as files hold them. One that is left out has its default."""


class Configuration(Hashable, Protocol):
    """One value for each of a solver's parameters. It never changes."""

    @property
    def id(self) -> str:
        """A hash of `changes()`."""

    def changes(self) -> Values:
        """The parameters that differ from the default and have an effect."""

    def to_dict(self) -> Values:
        """Every parameter."""

    def replace(self, /, **changes: object) -> Self:
        """A copy with other values, or an `InputError` that names the one at fault."""

    def adapted(self, changes: Mapping[str, object]) -> Self:
        """Like `replace`, but it leaves out a value that would have no effect."""


ConfigSource = Configuration | str | PathLike[str]
"""A configuration, the name of a preset, or an exported file."""


class Crashed(Exception):
    """A run has failed. The first line is the cause, and any further lines are its details."""


class CannotRun(InputError):
    """No run can be made, so the command ends, and nothing is recorded as crashed."""


class LengthCap(NamedTuple):
    """A run whose tour is longer than `length` at `time` may be stopped there."""

    time: float
    length: float


@dataclass(frozen=True, kw_only=True)
class RunLimits:
    """When a run ends, and what it may use.

    Without a target, the cutoff is a deadline to plan for. With neither, it is one attempt.
    """

    target: float | None
    cutoff: float | None
    clock: Clock
    threads: int = 1
    length_caps: Sequence[LengthCap] = ()
    capped: bool = False
    """Whether a miss is expected, and then needs no tour."""
    whole_call: bool = False
    """Whether the solver is to stop by itself, and be timed with its set-up, like a service's call.

    The cutoff then only ends a run that has gone astray."""


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """What a solver says of its run. The harness measures the tour again."""

    tour: ArrayLike | None
    length: float
    config: Configuration
    """The values that really ran."""
    seconds: float
    wall_seconds: float | None = None
    """A program's own, without the time taken to write its files and to read its tour."""
    work: float
    generations: int = 0
    restarts: int = 0
    trace: Sequence[Improvement] = ()
    capped: bool = False
    """Whether a length cap stopped it."""


class Solver(Hashable, Protocol):
    """What the harness tunes. It travels to the workers by pickle."""

    @property
    def version(self) -> int:
        """Changes when the same seed would give another run. A folder holds one version."""

    @property
    def parameters(self) -> Mapping[str, Parameter]:
        """The declaration of each parameter."""

    @property
    def default(self) -> Configuration:
        """What ids and stored values are relative to, and the baseline unless told."""

    @property
    def presets(self) -> Mapping[str, Configuration]:
        """Configurations by name. `auto` is what a user gets without tuning."""

    @property
    def initial_configs(self) -> Sequence[Configuration]:
        """What a search tries first, after the baseline and before `auto`."""

    @property
    def specialists(self) -> Sequence[Configuration]:
        """Good for some kind of run. A search tries those that its space holds unchanged."""

    @property
    def proves_targets(self) -> bool:
        """Whether its runs solve the very instances, so that proofs and bounds apply to them."""

    def target_attempts(self, instance: Instance) -> Sequence[Configuration]:
        """The configurations that compute a target, one attempt each, in the order of use."""

    def worth_tuning(
        self, runs: Collection[RunProfile], baseline: Configuration
    ) -> Mapping[str, Parameter]:
        """The parameters of the space `full`: those that matter in these runs, or in any."""

    def stand_in(self, config: Configuration, runs: Collection[RunProfile]) -> Configuration:
        """The one configuration that `config` picks in all these runs, or else itself."""

    def target_seconds(self, cities: int) -> float:
        """Roughly the CPU time that computing one target takes."""

    @property
    def embedded(self) -> "Solver":
        """The EAX that computes its targets. A program's word for them would not do."""

    @property
    def programs(self) -> Mapping[str, "Program"]:
        """Those that it runs, by name, as a folder stores them."""

    @property
    def own_space(self) -> Any:
        """The file or the `ConfigurationSpace` that declared its parameters, if one did."""

    def as_program(self, config: Configuration) -> "ProgramConfig | None":
        """The configuration with its program's command, or None if no program runs it."""

    def configuration(self, values: Mapping[str, object]) -> Configuration:
        """The default with these values."""

    def load(self, source: ConfigSource) -> Configuration:
        """The configuration that `source` names."""

    def prepare(self) -> None:
        """In a worker, before anything is timed."""

    def run(
        self, instance: Instance, config: Configuration, seed: int, limits: RunLimits
    ) -> Outcome:
        """Make one run. Any error but `KeyboardInterrupt` and `CannotRun` is a crashed run."""


def differing_values(
    baseline: Configuration, config: Configuration
) -> dict[str, tuple[Value, Value]]:
    """The old and new value of each parameter that differs and has an effect. "" is none."""
    old, new = baseline.to_dict(), config.to_dict()
    changed = baseline.changes() | config.changes()
    pairs = {name: (old.get(name, ""), new.get(name, "")) for name in old | new}
    return {
        name: (was, now)
        for name, (was, now) in pairs.items()
        if was != now and (name in changed or matters(config, name, was))
    }


def matters(config: Configuration, name: str, other: Value) -> bool:
    """Whether that other value of the parameter would make another configuration."""
    return other != "" and name in config.to_dict() and config.adapted({name: other}) != config


def exported_values(config: Configuration) -> Values:
    """All values, unless giving them would fix what the configuration leaves to each run."""
    values = config.to_dict()
    return values if config.adapted(values).id == config.id else config.changes()


def config_name(config: Configuration, solver: Solver) -> str:
    """The preset's name if it is one, and else its id."""
    return next((name for name, each in solver.presets.items() if each.id == config.id), config.id)


def named_configs(
    sources: Sequence[ConfigSource] | Mapping[str, ConfigSource],
    solver: Solver,
    load: Callable[[Solver, ConfigSource], Configuration] = lambda solver, each: solver.load(each),
) -> dict[str, Configuration]:
    """Each configuration under the name it was given by; a repeated name gets a number."""
    if not isinstance(sources, Iterable) or isinstance(sources, str) or not sources:
        raise InputError("compare needs a list of configurations; the first is the baseline.")
    if isinstance(sources, Mapping):
        return {str(name): load(solver, source) for name, source in sources.items()}
    named: dict[str, Configuration] = {}
    for source in sources:
        config = load(solver, source)
        name = str(source) if isinstance(source, str | PathLike) else config_name(config, solver)
        named[f"{name} #{len(named) + 1}" if name in named else name] = config
    return named
