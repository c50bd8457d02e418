"""All parameters, with the conditions that follow from the strategies, and those worth tuning."""

from collections.abc import Collection, Mapping
from dataclasses import replace

from eax import auto
from eax.auto import AUTO, AutoValues
from eax.engine.strategies import STRATEGIES
from eax.engine.strategies.strategy import RunProfile
from eax.parameters import Condition, Parameter, Value, declared_in

STRATEGY = "strategy"
_READ_BY = {name: declared_in(each.values) for name, each in STRATEGIES.items()}
_READ_BY[AUTO] = declared_in(AutoValues)


def _with_strategy(parameter: Parameter) -> Parameter:
    readers = tuple(name for name, read in _READ_BY.items() if parameter.name in read)
    return replace(parameter, conditions=(Condition(STRATEGY, readers), *parameter.conditions))


PARAMETERS: Mapping[str, Parameter] = {
    STRATEGY: Parameter(
        name=STRATEGY, vanilla=next(iter(STRATEGIES)), meaning="the search", choices=(*_READ_BY,)
    ),
    **{name: _with_strategy(each) for read in _READ_BY.values() for name, each in read.items()},
}
VANILLA: Mapping[str, Value] = {name: each.vanilla for name, each in PARAMETERS.items()}


def in_effect(values: Mapping[str, Value]) -> dict[str, Value]:
    """Those that have an effect, in the order of the parameters.

    A missing value is vanilla's. With `auto` it is that of a configuration not picked yet.
    """
    known = values if values.get(STRATEGY) == AUTO else {**VANILLA, **values}
    present = (name for name in PARAMETERS if name in values)
    return {name: values[name] for name in present if not PARAMETERS[name].unmet(known)}


def worth_tuning(runs: Collection[RunProfile], baseline: str) -> dict[str, Parameter]:
    """The parameters that matter in these runs, with the strategies to choose from.

    Those are the baseline's, each that supports all runs and suits one, and `auto` if it does not
    pick the same for all.
    """
    if not runs:
        return {name: each for name, each in PARAMETERS.items() if each.tunable}
    members = [auto.picked(AutoValues(**auto.SHOWN), run) for run in runs]
    picks = {member[STRATEGY] for member in members}
    suited = [
        strategy
        for name, strategy in STRATEGIES.items()
        if name in picks or any(map(strategy.suits, runs))
    ]
    idle = {each.name: each.idle for each in suited}
    offered = [
        each.name for each in suited if not any(each.refusal(each.values(), run) for run in runs)
    ]
    names = {
        name
        for strategy in {*offered, *picks}
        for run in runs
        for name in _READ_BY[str(strategy)].keys() - idle[str(strategy)](run)
    }
    if any(member != members[0] for member in members):
        offered.append(AUTO)
        names.update(*(AutoValues.__annotations__.keys() - auto.idle(run) for run in runs))
    choices = tuple(name for name in _READ_BY if name in offered or name == baseline != AUTO)
    tuned = {name: each for name, each in PARAMETERS.items() if name in names and each.tunable}
    if len(choices) == 1:
        return tuned
    return {STRATEGY: replace(PARAMETERS[STRATEGY], choices=choices)} | tuned
