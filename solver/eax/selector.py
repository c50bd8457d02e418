"""A selector: rules on an instance's features that pick one of a few configurations."""

import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from os import PathLike
from typing import Any, Generic, NamedTuple, TypeVar

from eax.config import PRESETS, Config, config_in, with_tuning
from eax.errors import InputError
from eax.formats.configurations import PROGRAM, read_document
from eax.formats.configurations.selectors import Ranges, Rule, selector_fields
from eax.formats.text import blaming
from eax.problem.features import feature_work, features, import_libraries, quick_features
from eax.problem.instance import Instance
from eax.result import Clock, Improvement, Progress, Result
from eax.tuned_for import tuned_for

Member = TypeVar("Member")
State = TypeVar("State", bound=Progress)
Features = Mapping[str, float]


@dataclass(frozen=True, kw_only=True)
class Selector(Generic[Member]):
    """The first of `rules` that holds names a member of `portfolio`. See docs/study-method.md."""

    portfolio: Mapping[str, Member]
    single_best: str
    """The choice if no rule holds, or if the instance is unlike any in training."""
    rules: tuple[Rule, ...] = ()
    trained_on: Mapping[str, Ranges] = field(default_factory=dict, repr=False)
    """For each class, the least and greatest value of each feature that counts as familiar."""

    @staticmethod
    def load(path: str | PathLike[str]) -> "Selector[Config]":
        """The selector in an exported file."""
        document = read_document(path, PRESETS)
        if "selector" not in document:
            raise InputError(f"{path} holds no selector. `eaxtune export --selector` writes one.")
        return _eax_selector_in(document, path)

    def choose(self, instance: Instance) -> str:
        """The name of the configuration for this instance."""
        return timed_choice(self, instance).name


class Choice(NamedTuple):
    """A member's name, and what it took to choose it on both clocks."""

    name: str
    unfamiliar: bool = False
    seconds: float = 0.0
    work: float = 0.0

    def left_of(self, cutoff: float | None, clock: Clock) -> float | None:
        """What remains of a cutoff for the search. The wall clock has run all along."""
        if cutoff is None or clock == "wall":
            return cutoff
        return max(cutoff - (self.work if clock == "work" else self.seconds), 0.0)

    def before(self, trace: Sequence[Improvement]) -> tuple[Improvement, ...]:
        """A search's trace, with the time of the choice before it."""
        return tuple(
            Improvement(seconds + self.seconds, work + self.work, length)
            for seconds, work, length in trace
        )

    def charged(self, state: State) -> State:
        """A search's state, with the choice and its time."""
        if not self.name:
            return state
        later: dict[str, Any] = {
            "seconds": state.seconds + self.seconds,
            "work": state.work + self.work,
        }
        if isinstance(state, Result):
            later |= {"trace": self.before(state.trace), "choice": self.name}
            later["unfamiliar"] = self.unfamiliar
        return replace(state, **later)


def load_selector(source: Config | Selector[Config] | str | PathLike[str]) -> Selector[Config]:
    """Whatever `solve` takes. One configuration is a selector whose only member has no name."""
    if isinstance(source, Selector):
        return source
    if isinstance(source, Config) or (isinstance(source, str) and source in PRESETS):
        return Selector(portfolio={"": Config.load(source)}, single_best="")
    document = read_document(source, PRESETS)  # once, since it may be a pipe
    if "selector" in document:
        return _eax_selector_in(document, source)
    return load_selector(config_in(document, source))


def with_changes(selector: Selector[Config], changes: Mapping[str, object]) -> Selector[Config]:
    """With these values in each of its configurations."""
    portfolio = {name: config.replace(**changes) for name, config in selector.portfolio.items()}
    return replace(selector, portfolio=portfolio)


def selector_in(
    document: Mapping[str, Any],
    path: str | PathLike[str],
    configuration: Callable[[Mapping[str, object]], Member],
) -> Selector[Member]:
    """From a parsed file. `configuration` makes a solver's configuration from its values."""
    with blaming(path):
        return Selector(**selector_fields(document, path, configuration))


def _eax_selector_in(document: Mapping[str, Any], path: str | PathLike[str]) -> Selector[Config]:
    if PROGRAM in document:
        raise InputError(f"{path} holds values for another program than EAX.")
    tuning = tuned_for(document.get("provenance", {}))
    return selector_in(document, path, lambda values: with_tuning(Config(**values), tuning))


def timed_choice(selector: Selector[Any], instance: Instance) -> Choice:
    """Features are measured only if they could change the answer."""
    if not selector.rules:
        return Choice(selector.single_best)
    if not is_familiar(selector, quick := quick_features(instance)):
        return Choice(selector.single_best, unfamiliar=True)
    if _features_read(selector) <= quick.keys():
        return Choice(choice_by(selector, quick))
    import_libraries()
    started = time.thread_time()
    measured = features(instance)
    name, familiar = choice_by(selector, measured), is_familiar(selector, measured)
    return Choice(name, not familiar, time.thread_time() - started, feature_work(instance))


def _features_read(selector: Selector[Any]) -> set[str]:
    sides = [side for rule in selector.rules for side in (rule.above, rule.at_most)]
    named = {bound for side in sides for bound in side.values() if isinstance(bound, str)}
    return named.union(*sides, *selector.trained_on.values())


def choice_by(selector: Selector[Any], measured: Features) -> str:
    """The choice for an instance with these features."""
    if is_familiar(selector, measured):
        for rule in selector.rules:
            if rule.holds(measured):
                return rule.use
    return selector.single_best


def is_familiar(selector: Selector[Any], measured: Features) -> bool:
    """Whether these features lie within the ranges of some class."""
    return not selector.trained_on or any(
        all(low <= measured[name] <= high for name, (low, high) in own.items() if name in measured)
        for own in selector.trained_on.values()
    )
