"""From the baseline to a tuned configuration, one parameter at a time, on training instances.

The surrogate orders the steps, and real runs measure them. Trying every remaining parameter at
each step would take five times the runs, and would pick the lucky ones.
"""

import math
from collections import Counter
from collections.abc import Mapping
from statistics import fmean

from eax.config import Config
from eaxtune.experiment.experiment import Experiment
from eaxtune.experiment.words import differences
from eaxtune.scenario.space import Space
from eaxtune.scoring.statistics import speedup
from eaxtune.studies.importance import Surrogate
from eaxtune.studies.layout import Layout, Pace
from eaxtune.studies.paired import Pair, Paired, pairs
from eaxtune.studies.result import Step

PHASE = "ablation"

Route = list[tuple[str | None, Config]]
"""Each parameter and the configuration after its change, starting with the baseline."""


def route(space: Space, tuned: Config, surrogate: Surrogate | None) -> Route:
    """The change that looks fastest goes first, but one that stays within the space before all."""
    steps: Route = [(None, space.baseline)]
    while (current := steps[-1][1]).id != tuned.id:
        changed = {
            name: current.replace(**{name: new})
            for name, (old, new) in differences(current, tuned).items()
            if tuned.replace(**{name: old}).id != tuned.id
        }
        options = [(name, config) for name, config in changed.items() if config.id != current.id]
        options = [each for each in options if space.project(each[1]) is not None] or options
        best = surrogate.predict([config for _, config in options]).argmin() if surrogate else 0
        steps.append(options[best])
    return steps


def ablate(
    study: Experiment, layout: Layout, pace: Pace, routes: Mapping[str, Route], runs: int
) -> list[Step]:
    """Run each step of each route about `runs` times, on the classes that it was tuned on."""
    met: dict[str, list[Pair]] = {name: [] for name in routes}
    for name, labels in layout.tuned.items():
        for label in labels:
            count = math.ceil(runs / len(labels))
            met[name] += pairs(layout.classes[label].train, count, PHASE, study.settings.seed)
    batches = [([config for _, config in routes[name]], met[name]) for name in routes]
    made = Paired(study, batches, PHASE, "Ablation")
    table = []
    for name, steps in routes.items():
        instances = {member.hash: member.label for member, _ in met[name]}
        weights = pace.weights(Counter(instances.values()))
        costs = [made.costs(config, met[name], weights) for _, config in steps]
        for number, (parameter, config) in enumerate(steps):
            before = max(number - 1, 0)
            total, step = speedup(costs[0], costs[number]), speedup(costs[before], costs[number])
            table.append(
                Step(
                    config=name,
                    step=number,
                    parameter=parameter,
                    old=getattr(steps[before][1], parameter) if parameter else None,
                    new=getattr(config, parameter) if parameter else None,
                    par10=fmean(costs[number]),
                    speedup=total.ratio,
                    speedup_ci=total.interval,
                    step_speedup=step.ratio,
                    step_speedup_ci=step.interval,
                    runs=len(met[name]),
                )
            )
    return table
