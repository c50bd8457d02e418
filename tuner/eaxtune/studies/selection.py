"""A study's choices, on training instances with fresh seeds.

It picks one repetition for each configuration, and measures the tuner's noise.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy.special import stdtr, stdtrit

from eaxtune.experiment.experiment import Experiment
from eaxtune.experiment.paired import PairedRuns, run_paired, shuffled_pairings
from eaxtune.instances.split import MIN_TEST_INSTANCES
from eaxtune.scoring.corrections import ALPHA, holm
from eaxtune.scoring.fields import cost_fields
from eaxtune.scoring.objective import Objective
from eaxtune.studies.allowance import Allowance, Size
from eaxtune.studies.classes import OVERALL, Classes, Pace
from eaxtune.studies.result import OwnTuning, Repeat, SearchRow

PHASE = "select"
_SHARE = 0.25
"""Of the allowance that is left."""

Costs = NDArray[np.float64]
"""With one row a repetition and one column an instance."""


@dataclass(frozen=True)
class Selection:
    """`searches` has the chosen repetitions marked."""

    searches: list[SearchRow]
    repeats: list[Repeat]
    gains: list[OwnTuning]
    runs: int
    """Of each repetition on each class."""


def select(
    study: Experiment,
    classes: Classes,
    pace: Pace,
    searches: Sequence[SearchRow],
    allowance: Allowance,
    size: Size,
) -> Selection:
    """On each class, its own repetitions and the overall ones meet the same instances and seeds."""
    found = {name: [s.incumbent for s in searches if s.config == name] for name in classes.tuned}
    met, seed = classes.sides, study.settings.seed

    def run(count: int) -> list[PairedRuns]:
        groups = [
            (
                found[classes.own(label)] + found[OVERALL],
                shuffled_pairings(train, count, PHASE, seed),
            )
            for label, (train, _) in met.items()
        ]
        return run_paired(study, groups, PHASE, "Comparing the repetitions")

    runs, paired = allowance.grow(size, _SHARE * allowance.left, run)
    made = dict(zip(met, paired, strict=True))

    def costs(name: str, label: str) -> Costs:
        return np.array(
            [[*made[label].performance(config).costs.values()] for config in found[name]]
        )

    own = {label: costs(classes.own(label), label) for label in met}
    overall = {label: costs(OVERALL, label) for label in met}
    scores = {classes.own(label): own[label].mean(axis=1) for label in met}
    scores[OVERALL] = np.sum([overall[key].mean(axis=1) / pace.seconds[key] for key in met], axis=0)
    return Selection(
        [replace(s, chosen=s.repetition == int(scores[s.config].argmin()) + 1) for s in searches],
        [
            Repeat(
                label=label,
                config=name,
                repetition=repetition,
                **cost_fields(made[label].performance(config)),
            )
            for label in met
            for name in (OVERALL, classes.own(label))
            for repetition, config in enumerate(found[name], start=1)
        ],
        judge(own, overall, study.objective),
        runs,
    )


def judge(
    own: Mapping[str, Costs], overall: Mapping[str, Costs], objective: Objective
) -> list[OwnTuning]:
    """A class deserves its own if neither the tuner's luck nor its instances' explains the gain.

    All repetitions count, so picking the best of them flatters neither side. Both tests are
    one-sided, and corrected for the number of classes.
    """
    log_costs = np.vectorize(objective.log_cost)
    logs = {key: log_costs([own[key].mean(axis=1), overall[key].mean(axis=1)]) for key in own}
    gains = np.array([both[1].mean() - both[0].mean() for both in logs.values()])
    paired = [objective.compare(overall[key].mean(axis=0), own[key].mean(axis=0)) for key in own]
    p_instances = holm([s.p_value / 2 if s.ratio > 1 else 1 - s.p_value / 2 for s in paired])
    rows = [
        OwnTuning(
            label=label,
            gain=math.exp(gain),
            gain_ci=None,
            instances_ci=test.interval,
            noise=None,
            p_noise=None,
            p_instances=p,
            deserves_own=p < ALPHA
            and math.exp(gain) >= objective.worthwhile
            and own[label].shape[1] >= MIN_TEST_INSTANCES,
        )
        for label, gain, p, test in zip(own, gains, p_instances, paired, strict=True)
    ]
    repetitions = len(next(iter(own.values())))
    if repetitions == 1:
        return rows
    noise = math.sqrt(np.mean([both.var(axis=1, ddof=1) for both in logs.values()]))
    freedom = (len(own) + 1) * (repetitions - 1)  # the overall searches are the same on each class
    error = max(noise * math.sqrt(2 / repetitions), 1e-12)
    margin = math.exp(min(error * stdtrit(freedom, 1 - ALPHA / 2), 100))
    return [
        replace(
            row,
            gain_ci=(row.gain / margin, row.gain * margin),
            noise=math.exp(noise),
            p_noise=p,
            deserves_own=row.deserves_own and p < ALPHA,
        )
        for row, p in zip(rows, holm(stdtr(freedom, -gains / error).tolist()), strict=True)
    ]
