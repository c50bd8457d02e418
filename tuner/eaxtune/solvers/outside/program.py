"""An outside solver as plain data, which a run folder stores, and its configurations."""

import hashlib
import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

from pydantic import BaseModel, ConfigDict

from eax.errors import InputError, did_you_mean
from eax.parameters import Parameter, Value
from eaxtune.solvers.outside.templates import as_word, filled
from eaxtune.solvers.solver import Values

SOLVER_KEY = "solver"
"""Where several solvers share a folder, this value names a configuration's program."""
LARGEST_WEIGHT = 100_000_000
"""It leaves room for what a program adds and multiplies in 32 bits."""


@dataclass(frozen=True, kw_only=True)
class ProgramParameter(Parameter):
    """Its choices are words, whatever they look like."""

    def checked(self, value: object) -> Value:
        return super().checked(as_word(value) if self.choices else value)


class Declaration(BaseModel):
    """One parameter, as its space gives it."""

    model_config = ConfigDict(frozen=True, defer_build=True)

    default: Value
    choices: list[str] = []
    low: int | float | None = None
    high: int | float | None = None


class Program(BaseModel):
    """All that makes its runs what they are, and nothing of where it lies."""

    model_config = ConfigDict(frozen=True, extra="allow", defer_build=True)

    command: list[str] = []
    """As the solver file has it. A function has none."""
    settings: str | None = None
    progress: str | None = None
    grace: float | None = None
    largest_weight: int = LARGEST_WEIGHT
    counts_fixed_edges: bool = True
    needs_coordinates: dict[str, list[Value]] = {}
    """The values of its parameters that it refuses for a matrix."""
    content: dict[str, str] = {}
    """A hash of each of its files, or of a function's source."""
    parameters: dict[str, Declaration] = {}


@dataclass(frozen=True, eq=False, repr=False)
class ProgramConfig(Mapping[str, Value]):
    """A value for each parameter of the program called `name`."""

    name: str
    program: Program
    given: Values
    among_others: bool = False
    """If so, its values include the program's name."""

    def __getitem__(self, key: str) -> Value:
        return self.to_dict()[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self.to_dict())

    def __len__(self) -> int:
        return len(self.to_dict())

    def __hash__(self) -> int:
        return hash(self.id)

    def __repr__(self) -> str:
        return f"<{self.name}: {self.own_values()}>"

    @cached_property
    def id(self) -> str:
        text = json.dumps(self.changes(), sort_keys=True)
        return hashlib.sha256(text.encode()).hexdigest()[:12]

    def changes(self) -> Values:
        return self._tag | self.own_changes()

    def own_changes(self) -> Values:
        """Those that differ from the program's defaults."""
        declared, values = self.program.parameters, self.own_values()
        return {key: value for key, value in values.items() if value != declared[key].default}

    def to_dict(self) -> Values:
        return self._tag | self.own_values()

    def own_values(self) -> Values:
        """What the program is given."""
        return {key: each.default for key, each in self.program.parameters.items()} | self.given

    def replace(self, /, **changes: object) -> Self:
        declared = parameters_of(self.program)
        for key in changes:
            if key not in declared:
                hint = did_you_mean(key, declared) if declared else "It has none."
                raise InputError(f"{self.name} has no parameter '{key}'. {hint}")
        checked = {key: declared[key].checked(value) for key, value in changes.items()}
        return replace(self, given=self.given | checked)

    def adapted(self, changes: Mapping[str, object]) -> Self:
        return self.replace(**{key: changes[key] for key in changes if key != SOLVER_KEY})

    def words(self) -> list[str]:
        """The command with these values. The placeholders of a run are left in."""
        return [filled(word, self.own_values()) for word in self.program.command]

    def settings(self) -> str | None:
        """Likewise the file that `{settings}` names."""
        return self.program.settings and filled(self.program.settings, self.own_values())

    @property
    def _tag(self) -> Values:
        return {SOLVER_KEY: self.name} if self.among_others else {}


def parameters_of(program: Program) -> dict[str, Parameter]:
    """Its declarations, in the form that spaces are held to."""
    return {
        name: ProgramParameter(
            name=name,
            vanilla=each.default,
            meaning="a parameter of the program",
            choices=tuple(each.choices),
            low=each.low,
            high=each.high,
        )
        for name, each in program.parameters.items()
    }
