"""The transfer matrix: every configuration on every class's test instances."""

from collections.abc import Mapping
from statistics import fmean

from eax.config import Config
from eaxtune.experiment.experiment import Experiment
from eaxtune.report.tune_result import TEST
from eaxtune.scoring.corrections import corrected_verdict, holm
from eaxtune.scoring.statistics import Speedup, speedup
from eaxtune.studies.layout import BASELINE, OVERALL, Layout, Pace
from eaxtune.studies.paired import Paired, pairs
from eaxtune.studies.result import Cell, Overall

Place = tuple[str, str]
"""A class's label and a configuration's name."""


def transfer(
    study: Experiment, layout: Layout, pace: Pace, configs: Mapping[str, Config], seeds: int
) -> tuple[list[Cell], Overall]:
    """The matrix row by row, and the overall configuration on all classes together."""
    met = {
        label: pairs(sides.test, seeds * len(sides.test), TEST, study.settings.seed)
        for label, sides in layout.classes.items()
    }
    made = Paired(study, [([*configs.values()], each) for each in met.values()], TEST, "Testing")
    costs = {
        (label, name): made.costs(config, met[label])
        for label in met
        for name, config in configs.items()
    }
    over_baseline = {at: speedup(costs[at[0], BASELINE], costs[at]) for at in costs}
    own_over = {at: speedup(costs[at], costs[at[0], layout.own(at[0])]) for at in costs}
    p_baseline = _adjusted(over_baseline, {(label, BASELINE) for label in met})
    p_own = _adjusted(own_over, {(label, layout.own(label)) for label in met})
    cells = []
    for at in costs:
        runs = made.runs(configs[at[1]], met[at[0]])
        gain, own = over_baseline[at], own_over[at]
        cells.append(
            Cell(
                label=at[0],
                config=at[1],
                par10=fmean(costs[at]),
                solved=sum(run.solved for run in runs),
                crashed=sum(run.status == "crashed" for run in runs),
                runs=len(runs),
                speedup=gain.ratio,
                speedup_ci=gain.interval,
                median_speedup=gain.median,
                p_value=gain.p_value,
                p_adjusted=p_baseline[at],
                verdict=corrected_verdict(gain, p_baseline[at]),
                own_speedup=own.ratio,
                own_speedup_ci=own.interval,
                own_p_adjusted=p_own[at],
                own_verdict=corrected_verdict(own, p_own[at]),
            )
        )
    weights = pace.weights({label: len(sides.test) for label, sides in layout.classes.items()})
    everywhere = [pair for each in met.values() for pair in each]
    slow, fast = (made.costs(configs[name], everywhere, weights) for name in (BASELINE, OVERALL))
    pooled = speedup(slow, fast)
    return cells, Overall(
        speedup=pooled.ratio,
        speedup_ci=pooled.interval,
        median_speedup=pooled.median,
        verdict=pooled.verdict,
        instances=len(slow),
        baseline_par10=fmean(slow),
        incumbent_par10=fmean(fast),
    )


def _adjusted(tests: Mapping[Place, Speedup], references: set[Place]) -> dict[Place, float]:
    """One family over the whole matrix. A reference against itself is no test."""
    family = [at for at in tests if at not in references]
    adjusted = holm([tests[at].p_value for at in family])
    return dict.fromkeys(references, 1.0) | dict(zip(family, adjusted, strict=True))
