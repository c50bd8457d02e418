"""A selector in the place of a configuration: asked for by its id, and run with any solver."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import Any, Self

from eax.errors import InputError
from eax.formats.configurations import read_document
from eax.problem.instance import Instance
from eax.selector import Selector, selector_in, timed_choice
from eaxtune.solvers.solver import (
    Configuration,
    Outcome,
    RunLimits,
    Solver,
    Values,
    exported_values,
)

_ID_KEY = "selector id"
"""No parameter's name has a space."""


@dataclass(frozen=True)
class SelectorConfig:
    """It has no values of its own: each of its runs holds those that it chose."""

    id: str
    selector: Selector[Configuration] | None = field(default=None, compare=False)
    """None when it is read back from a folder, where only the id matters."""

    @classmethod
    def of(cls, selector: Selector[Configuration]) -> Self:
        ids = {name: config.id for name, config in selector.portfolio.items()}
        text = json.dumps(selector_data(selector) | {"portfolio": ids}, sort_keys=True)
        return cls(hashlib.sha256(text.encode()).hexdigest()[:12], selector)

    def changes(self) -> Values:
        return {_ID_KEY: self.id}

    def to_dict(self) -> Values:
        return {}

    def replace(self, /, **changes: object) -> Self:
        raise InputError("A selector has no parameters to change.")

    def adapted(self, changes: Mapping[str, object]) -> Self:
        return self.replace(**changes) if changes else self


def selector_data(selector: Selector[Configuration]) -> dict[str, Any]:
    """The table `selector` of an exported file."""
    return {
        "single_best": selector.single_best,
        "rules": [asdict(rule) for rule in selector.rules],
        "portfolio": {name: exported_values(config) for name, config in selector.portfolio.items()},
        "trained_on": {
            label: {name: list(ends) for name, ends in ranges.items()}
            for label, ranges in selector.trained_on.items()
        },
    }


def load_config_or_selector(solver: Solver, source: Any) -> Configuration:
    """Like `solver.load`, and also for a selector or its file."""
    if isinstance(source, Selector):
        return SelectorConfig.of(source)
    is_file = isinstance(source, str | PathLike) and Path(source).is_file()
    if is_file and source not in solver.presets and "selector" in (found := read_document(source)):
        return SelectorConfig.of(selector_in(found, source, solver.configuration))
    return solver.load(source)


def stored_config(solver: Solver, values: Mapping[str, object]) -> Configuration:
    """What a folder means by these `changes()`."""
    if _ID_KEY in values:
        return SelectorConfig(str(values[_ID_KEY]))
    return solver.configuration(values)


def selector_of(config: Configuration) -> Selector[Configuration] | None:
    """None for a plain configuration, and for a selector that is only known by its id."""
    return config.selector if isinstance(config, SelectorConfig) else None


def is_selector(config: Configuration) -> bool:
    return _ID_KEY in config.changes()


def single_best(config: Configuration) -> Configuration | None:
    """Of a selector that is about to run; None for a plain configuration."""
    selector = selector_of(config)
    return selector.portfolio[selector.single_best] if selector else None


def run_config(
    solver: Solver, instance: Instance, config: Configuration, seed: int, limits: RunLimits
) -> Outcome:
    """One run. A selector's choice takes its time out of the cutoff, and counts on both clocks."""
    if (selector := selector_of(config)) is None:
        return solver.run(instance, config, seed, limits)
    choice = timed_choice(selector, instance)
    left = replace(limits, cutoff=choice.left_of(limits.cutoff, limits.clock))
    outcome = solver.run(instance, selector.portfolio[choice.name], seed, left)
    return replace(
        outcome,
        seconds=outcome.seconds + choice.seconds,
        work=outcome.work + choice.work,
        trace=choice.before(outcome.trace),
    )
