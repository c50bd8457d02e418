"""From the baseline to a tuned configuration, one parameter at a time, on training instances.

The surrogate orders the steps, and real runs measure them. Trying every remaining parameter at
each step would take five times the runs, and would pick the lucky ones.
"""

import math
from collections import Counter
from collections.abc import Mapping

from eaxtune.experiment.experiment import Experiment
from eaxtune.experiment.paired import (
    PairedRuns,
    Pairing,
    run_paired,
    shuffled_pairings,
)
from eaxtune.scenario.space import Space
from eaxtune.scoring.corrections import ALPHA, holm
from eaxtune.scoring.fields import cost_fields, effect_fields
from eaxtune.solvers.solver import Configuration, differing_values
from eaxtune.studies.allowance import Allowance, Size
from eaxtune.studies.classes import Classes, Pace
from eaxtune.studies.importance import Surrogate
from eaxtune.studies.result import Step

PHASE = "ablation"

Route = list[tuple[str | None, Configuration]]
"""Each parameter and the configuration after its change, starting with the baseline."""


def route(space: Space, tuned: Configuration, surrogate: Surrogate | None) -> Route:
    """The change that looks fastest goes first, but one that stays within the space before all."""
    start, tuned = (space.stand_ins.get(each, each) for each in (space.baseline, tuned))
    steps: Route = [(None, start)]
    while (current := steps[-1][1]).id != tuned.id:
        changed = {
            name: current.adapted({name: new})
            for name, (old, new) in differing_values(current, tuned).items()
            if tuned.adapted({name: old}).id != tuned.id
        }
        options = [(name, config) for name, config in changed.items() if config.id != current.id]
        if not options:  # what is left shows in no value that `auto` picks here
            break
        options = [each for each in options if space.project(each[1]) is not None] or options
        best = surrogate.predict([config for _, config in options]).argmin() if surrogate else 0
        steps.append(options[best])
    return steps


def ablate(
    study: Experiment,
    classes: Classes,
    pace: Pace,
    routes: Mapping[str, Route],
    allowance: Allowance,
    size: Size,
) -> list[Step]:
    """Run each step of each route on the classes that it was tuned on.

    Unless its size is fixed it takes what is left of the allowance, and is not begun if that is
    too little.
    """

    def pairings(name: str, runs: int) -> list[Pairing]:
        labels, seed = classes.tuned[name], study.settings.seed
        count = math.ceil(runs / len(labels))
        return [
            each
            for key in labels
            for each in shuffled_pairings(classes.sides[key].train, count, PHASE, seed)
        ]

    def run(runs: int) -> list[PairedRuns]:
        groups = [([own for _, own in routes[name]], pairings(name, runs)) for name in routes]
        return run_paired(study, groups, PHASE, "Ablation")

    seconds = allowance.left
    at_baseline_pace = sum(
        len(steps) * pace.seconds[each.member.label]
        for name, steps in routes.items()
        for each in pairings(name, size.least)
    )
    begun = bool(study.runner.runs(PHASE))
    if not size.most or (not size.is_fixed and not begun and at_baseline_pace > seconds):
        return []
    runs, paired = allowance.grow(size, seconds, run)
    made, met = (
        dict(zip(routes, paired, strict=True)),
        {name: pairings(name, runs) for name in routes},
    )
    table = []
    for name, steps in routes.items():
        instances = {each.member.hash: each.member.label for each in met[name]}
        weights = pace.weights(Counter(instances.values()))
        befores = [config for _, config in (steps[0], *steps[:-1])]
        found = [
            made[name].compare(old, new, weights)
            for old, (_, new) in zip(befores, steps, strict=True)
        ]
        p_values = [1.0, *holm([step.effect.p_value for step in found[1:]])]
        for number, ((parameter, config), step) in enumerate(zip(steps, found, strict=True)):
            total = made[name].compare(steps[0][1], config, weights)
            table.append(
                Step(
                    config=name,
                    step=number,
                    parameter=parameter,
                    old=befores[number].to_dict()[parameter] if parameter else None,
                    new=config.to_dict()[parameter] if parameter else None,
                    **cost_fields(total.candidate),
                    **effect_fields(total) | effect_fields(step, "step"),
                    runs=len(met[name]),
                    stands_out=p_values[number] < ALPHA and not step.underpowered,
                )
            )
    return table
