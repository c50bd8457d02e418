"""The solver's seam: run these parameter values on this instance, with this seed and limits."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from os import PathLike
from typing import Protocol, Self

from numpy.typing import ArrayLike

from eax.parameters import Parameter
from eax.problem.instance import Instance
from eax.result import Clock, Improvement

Value = int | float | str
Values = dict[str, Value]
"""Parameters by name, as files hold them. One that is left out has its default."""


class Configuration(Protocol):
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


ConfigSource = Configuration | str | PathLike[str]
"""A configuration, the name of a preset, or an exported file."""


@dataclass(frozen=True, kw_only=True)
class RunLimits:
    """When a run ends, and what it may use. With neither target nor cutoff it is one attempt."""

    target: float | None
    cutoff: float | None
    clock: Clock
    threads: int = 1


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """What a solver says of its run. The harness measures the tour again."""

    tour: ArrayLike
    length: float
    config: Configuration
    """The values that really ran."""
    seconds: float
    work: float
    generations: int = 0
    restarts: int = 0
    trace: Sequence[Improvement] = ()


class Solver(Protocol):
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
    def starters(self) -> Sequence[Configuration]:
        """What a search tries first, after the baseline and before `auto`."""

    @property
    def target_attempts(self) -> Sequence[Configuration]:
        """The configurations that compute a target, one attempt each, in the order of use."""

    def configuration(self, values: Mapping[str, object]) -> Configuration:
        """The default with these values."""

    def load(self, source: ConfigSource) -> Configuration:
        """The configuration that `source` names."""

    def prepare(self) -> None:
        """In a worker, before anything is timed."""

    def run(
        self, instance: Instance, config: Configuration, seed: int, limits: RunLimits
    ) -> Outcome:
        """Make one run. Ctrl-C raises `KeyboardInterrupt`; any other error is a crashed run."""
