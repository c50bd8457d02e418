"""A configuration, which gives every parameter a value, and the presets."""

import copy
import hashlib
import json
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from os import PathLike
from typing import TYPE_CHECKING, Any

from eax.auto import AUTO, PORTFOLIO, SHOWN, AutoValues, picked
from eax.engine.strategies import STRATEGIES
from eax.engine.strategies.strategy import RunProfile
from eax.errors import InputError, InputWarning, Unsupported, did_you_mean
from eax.formats.configurations import read_document, values_in
from eax.formats.text import PathName, blaming
from eax.parameters import Value
from eax.space import PARAMETERS, STRATEGY, VANILLA, in_effect
from eax.tuned_for import TunedFor, tuned_for
from eax.upgrade import SWITCHES, as_released, is_earlier, upgraded

SEARCH_VERSION = 2
"""Changes when the same seed would give another run, or the work clock another reading."""


@dataclass(frozen=True, kw_only=True, init=False, eq=False, repr=False)
class Config(AutoValues):
    """One setting of every parameter; `Config()` is vanilla EAX. See docs/parameters.md.

    A value that the strategy or another choice leaves without effect is refused. With
    `strategy="auto"`, the values given change whichever configuration is picked, and the other
    attributes show those of the commonest pick.
    """

    strategy: str
    if TYPE_CHECKING:  # no fields, so that `dataclasses.asdict` gives the parameters alone
        _changes: dict[str, Value]
        tuned_for: TunedFor | None

    def __init__(self, /, **values: object) -> None:
        self._set({}, values, strict=True)

    @classmethod
    def load(cls, source: "Config | str | PathLike[str]") -> "Config":
        """The configuration that `source` names: a preset, or an exported file."""
        if isinstance(source, Config):
            return source
        if isinstance(source, str) and source in PRESETS:
            return PRESETS[source]
        return config_in(read_document(source, PRESETS), source)

    def replace(self, /, **changes: object) -> "Config":
        """A copy with some parameters changed. Numbers may be given as text."""
        return with_tuning(self._changed(changes, strict=True), self.tuned_for)

    def adapted(self, changes: Mapping[str, object]) -> "Config":
        """Like `replace`, but it drops values without effect, and what an export was tuned for."""
        return self._changed(changes, strict=False)

    def to_dict(self) -> dict[str, Value]:
        """Every parameter by name."""
        return {name: getattr(self, name) for name in PARAMETERS}

    def changes(self) -> dict[str, Value]:
        """The parameters that differ from vanilla; with `auto`, those that were given."""
        return dict(self._changes)

    @cached_property
    def id(self) -> str:
        """A hash of `changes()`, so it survives the addition of new parameters."""
        text = json.dumps(as_released(self._changes), sort_keys=True)
        return hashlib.sha256(text.encode()).hexdigest()[:12]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Config) and self._changes == other._changes

    def __hash__(self) -> int:
        return hash(self.id)

    def __repr__(self) -> str:
        return f"Config({', '.join(f'{key}={value!r}' for key, value in self._changes.items())})"

    def _changed(self, changes: Mapping[str, object], strict: bool) -> "Config":
        other = object.__new__(Config)
        other._set(self._changes, changes, strict)
        return other

    def _set(self, kept: Mapping[str, Value], changes: Mapping[str, object], strict: bool) -> None:
        for key in changes:
            if key not in PARAMETERS and key not in SWITCHES:
                raise InputError(f"Unknown parameter '{key}'. {did_you_mean(key, PARAMETERS)}")
        was_auto = kept.get(STRATEGY) == AUTO
        if is_earlier(changes):
            kept, changes = {}, upgraded({**kept, **changes})
        given = {key: PARAMETERS[key].checked(value) for key, value in changes.items()}
        values = {**kept, **given}
        strategy = values.get(STRATEGY, VANILLA[STRATEGY])
        if was_auto and strategy != AUTO:
            members = (each for each in PORTFOLIO.values() if each[STRATEGY] == strategy)
            values = {**next(members, {}), **values}
        effective = in_effect(values)
        for key in given.keys() - effective.keys() if strict else ():
            if given[key] != VANILLA[key]:
                needed = PARAMETERS[key].unmet(values) or PARAMETERS[key].unmet(VANILLA)
                raise InputError(f"{key} has no effect here. It needs {needed}.")
        if strategy == AUTO:
            shown = SHOWN | effective
        else:
            shown = effective = {k: value for k, value in effective.items() if value != VANILLA[k]}
        vars(self).update(VANILLA, **shown, _changes=effective, tuned_for=None)


def with_tuning(config: Config, tuning: TunedFor | None) -> Config:
    """The same values, as those of an export with this provenance."""
    other = copy.copy(config)
    vars(other)["tuned_for"] = tuning
    return other


def config_in(document: Mapping[str, Any], path: PathName) -> Config:
    """The configuration in a parsed file."""
    values = values_in(document, path)
    with blaming(path):
        return with_tuning(Config(**values), tuned_for(document.get("provenance", {})))


def resolved(config: Config, run: RunProfile) -> Config:
    """The configuration itself, or the one that `auto` picks, with the values that were given."""
    if config.strategy != AUTO:
        return config
    member = picked(config, run, config.changes())
    chosen = _with_member(config, tuple(member.items()), run.restarts)
    return chosen if chosen.tuned_for == config.tuned_for else with_tuning(chosen, config.tuned_for)


@lru_cache(maxsize=256)
def _with_member(config: Config, member: tuple[tuple[str, Value], ...], restarts: bool) -> Config:
    """Checking all values takes as long as solving a small instance."""
    values = {**dict(member), **config.changes(), STRATEGY: dict(member)[STRATEGY]}
    if not restarts and "single_population" in values:
        values |= {"population": config.single_population, "population_exponent": 0.0}
    return Config().adapted(values)


def for_run(config: Config, run: RunProfile) -> Config:
    """What runs, if its strategy supports the run. A given value that `auto` drops is named."""
    chosen = resolved(config, run)
    strategy, given = STRATEGIES[chosen.strategy], config.changes()
    if refusal := strategy.refusal(chosen, run):
        raise Unsupported(refusal)
    if config.strategy != AUTO or given.keys() == {STRATEGY}:
        return chosen
    read = in_effect(chosen.to_dict())
    unread = [key for key in given if key not in read and key not in AutoValues.__annotations__]
    is_whole = all(
        key in given or key in strategy.idle(run) for key in read if PARAMETERS[key].tunable
    )
    if unread and not is_whole:
        message = (
            f"auto picked strategy={chosen.strategy} for this run, where {', '.join(unread)} "
            "can have no effect. Set `strategy` to choose the search yourself."
        )
        warnings.warn(message, InputWarning, stacklevel=3)
    return chosen


PRESETS: Mapping[str, Config] = {
    "vanilla": Config(),
    "only-complete": Config(filter="only-complete", offspring_stage2=20),
    "ratio-based": Config(filter="ratio", offspring_stage2=20),
    AUTO: Config(strategy=AUTO),
}
