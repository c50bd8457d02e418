"""The transfer matrix: every configuration on every class's test instances."""

from collections.abc import Mapping

from eaxtune.experiment.paired import PairedRuns, Score, cost_fields, effect_fields
from eaxtune.runs.solver import Configuration
from eaxtune.scoring.corrections import corrected_verdict, holm
from eaxtune.studies.classes import BASELINE, OVERALL, Classes, Pace
from eaxtune.studies.result import Cell, Overall

Place = tuple[str, str]
"""A class's label and a configuration's name."""


def transfer(
    tested: PairedRuns, classes: Classes, pace: Pace, configs: Mapping[str, Configuration]
) -> tuple[list[Cell], Overall]:
    """The matrix row by row, and the overall configuration on all classes together."""
    over_baseline: dict[Place, Score] = {}
    own_over: dict[Place, Score] = {}
    for label, sides in classes.sides.items():
        row = tested.on(member.hash for member in sides.test)
        for score in row.scores(configs):
            over_baseline[label, score.name] = score
            own_over[label, score.name] = row.score(score.config, configs[classes.own(label)])
    p_baseline = _adjusted(over_baseline, {(label, BASELINE) for label in classes.sides})
    p_own = _adjusted(own_over, {(label, classes.own(label)) for label in classes.sides})
    cells = []
    for at, score in over_baseline.items():
        own = own_over[at]
        cells.append(
            Cell(
                label=at[0],
                config=at[1],
                **cost_fields(score) | effect_fields(score) | effect_fields(own, "own_"),
                solved=score.solved,
                crashed=score.crashed,
                runs=score.runs,
                median_speedup=score.median_speedup,
                p_value=score.p_value,
                p_adjusted=p_baseline[at],
                verdict=corrected_verdict(score.verdict, p_baseline[at]),
                own_p_adjusted=p_own[at],
                own_verdict=corrected_verdict(own.verdict, p_own[at]),
            )
        )
    weights = pace.weights({label: len(sides.test) for label, sides in classes.sides.items()})
    baseline, pooled = tested.scores({name: configs[name] for name in (BASELINE, OVERALL)}, weights)
    return cells, Overall(
        **effect_fields(pooled),
        median_speedup=pooled.median_speedup,
        verdict=pooled.verdict,
        instances=sum(len(sides.test) for sides in classes.sides.values()),
        **cost_fields(baseline, "baseline_") | cost_fields(pooled, "incumbent_"),
    )


def _adjusted(tests: Mapping[Place, Score], references: set[Place]) -> dict[Place, float]:
    """One family over the whole matrix. A reference against itself is no test."""
    family = [at for at in tests if at not in references]
    adjusted = holm([tests[at].p_value for at in family])
    return dict.fromkeys(references, 1.0) | dict(zip(family, adjusted, strict=True))
