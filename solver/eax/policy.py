"""The policy's seam: which values for this instance and these limits?

A configuration gives its own, `auto-0.1` falls back outside its range, and a selector chooses.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from os import PathLike
from typing import TypeVar

from eax.auto import with_fallback
from eax.config import PRESETS, Config
from eax.formats.configurations import read_document, values_in
from eax.formats.text import blaming
from eax.problem.instance import Instance
from eax.result import Clock, Improvement, Progress, Result
from eax.selector import Choice, Selector, eax_selector_in, timed_choice

Policy = Config | Selector[Config]
State = TypeVar("State", bound=Progress)


def load_policy(source: Policy | str | PathLike[str]) -> Policy:
    """What a preset's name or an exported file stands for. A file is read once."""
    if isinstance(source, Config | Selector):
        return source
    if isinstance(source, str) and source in PRESETS:
        return PRESETS[source]
    document = read_document(source, PRESETS)
    if "selector" in document:
        return eax_selector_in(document, source)
    values = values_in(document, source)
    with blaming(source):
        return Config().replace(**values)


def decide(policy: Policy, instance: Instance, restarts: bool) -> tuple[Config, Choice | None]:
    """The values to run with, and a selector's choice."""
    if isinstance(policy, Config):
        return with_fallback(policy, instance.cities, restarts), None
    choice = timed_choice(policy, instance)
    return with_fallback(policy.portfolio[choice.name], instance.cities, restarts), choice


def mapped(policy: Policy, change: Callable[[Config], Config]) -> Policy:
    """The policy with each of its configurations changed."""
    if isinstance(policy, Config):
        return change(policy)
    return replace(policy, portfolio={name: change(own) for name, own in policy.portfolio.items()})


def cutoff_after(choice: Choice | None, cutoff: float | None, clock: Clock) -> float | None:
    """What is left for the search. The wall clock has run all along."""
    if choice is None or cutoff is None or clock == "wall":
        return cutoff
    return max(cutoff - (choice.work if clock == "work" else choice.seconds), 0.0)


def trace_after(choice: Choice, trace: Sequence[Improvement]) -> tuple[Improvement, ...]:
    """With the time of the choice before it."""
    return tuple(
        Improvement(seconds + choice.seconds, work + choice.work, length)
        for seconds, work, length in trace
    )


def charged(state: State, choice: Choice | None) -> State:
    """With the time of the choice on both clocks."""
    if choice is None:
        return state
    later = {"seconds": state.seconds + choice.seconds, "work": state.work + choice.work}
    named = (
        {
            "trace": trace_after(choice, state.trace),
            "choice": choice.name,
            "unfamiliar": choice.unfamiliar,
        }
        if isinstance(state, Result)
        else {}
    )
    return replace(state, **later, **named)  # type: ignore[arg-type]
