"""From the baseline to a tuned configuration, one parameter at a time, on training instances.

The surrogate orders the steps, and real runs measure them. Trying every remaining parameter at
each step would take five times the runs, and would pick the lucky ones.
"""

import math
from collections import Counter
from collections.abc import Mapping

from eaxtune.experiment.experiment import Experiment
from eaxtune.experiment.paired import Pairing, cost_fields, effect_fields, run_paired, shuffled_laps
from eaxtune.runs.solver import Configuration, differing_values
from eaxtune.scenario.space import Space
from eaxtune.studies.classes import Classes, Pace
from eaxtune.studies.importance import Surrogate
from eaxtune.studies.result import Step

PHASE = "ablation"

Route = list[tuple[str | None, Configuration]]
"""Each parameter and the configuration after its change, starting with the baseline."""


def route(space: Space, tuned: Configuration, surrogate: Surrogate | None) -> Route:
    """The change that looks fastest goes first, but one that stays within the space before all."""
    steps: Route = [(None, space.baseline)]
    while (current := steps[-1][1]).id != tuned.id:
        changed = {
            name: current.replace(**{name: new})
            for name, (old, new) in differing_values(current, tuned).items()
            if tuned.replace(**{name: old}).id != tuned.id
        }
        options = [(name, config) for name, config in changed.items() if config.id != current.id]
        options = [each for each in options if space.project(each[1]) is not None] or options
        best = surrogate.predict([config for _, config in options]).argmin() if surrogate else 0
        steps.append(options[best])
    return steps


def ablate(
    study: Experiment, classes: Classes, pace: Pace, routes: Mapping[str, Route], runs: int
) -> list[Step]:
    """Run each step of each route about `runs` times, on the classes that it was tuned on."""
    met: dict[str, list[Pairing]] = {name: [] for name in routes}
    for name, labels in classes.tuned.items():
        for label in labels:
            count, seed = math.ceil(runs / len(labels)), study.settings.seed
            met[name] += shuffled_laps(classes.sides[label].train, count, PHASE, seed)
    groups = [([config for _, config in routes[name]], met[name]) for name in routes]
    made = dict(zip(routes, run_paired(study, groups, PHASE, "Ablation"), strict=True))
    table = []
    for name, steps in routes.items():
        instances = {each.member.hash: each.member.label for each in met[name]}
        weights = pace.weights(Counter(instances.values()))
        for number, (parameter, config) in enumerate(steps):
            before = steps[max(number - 1, 0)][1]
            total = made[name].score(steps[0][1], config, weights)
            step = made[name].score(before, config, weights)
            table.append(
                Step(
                    config=name,
                    step=number,
                    parameter=parameter,
                    old=before.to_dict()[parameter] if parameter else None,
                    new=config.to_dict()[parameter] if parameter else None,
                    **cost_fields(total) | effect_fields(total) | effect_fields(step, "step_"),
                    runs=len(met[name]),
                )
            )
    return table
