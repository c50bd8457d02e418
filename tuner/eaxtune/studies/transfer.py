"""The transfer matrix: every configuration on every class's test instances."""

from collections.abc import Mapping
from typing import Any

from eaxtune.experiment.paired import PairedRuns, Score, Weights, cost_fields, effect_fields
from eaxtune.scoring.corrections import corrected_verdict, holm
from eaxtune.solvers.solver import Configuration
from eaxtune.studies.classes import AUTO, BASELINE, Classes
from eaxtune.studies.result import Cell, Overall

Place = tuple[str, str]
"""A class's label and a configuration's name."""


def transfer(
    tested: PairedRuns, classes: Classes, configs: Mapping[str, Configuration]
) -> list[Cell]:
    """The matrix row by row."""
    over_baseline: dict[Place, Score] = {}
    over_auto: dict[Place, Score] = {}
    own_over: dict[Place, Score] = {}
    for label, sides in classes.sides.items():
        row = tested.on(member.hash for member in sides.test)
        for score in row.scores(configs):
            over_baseline[label, score.name] = score
            own_over[label, score.name] = row.score(score.config, configs[classes.own(label)])
        if AUTO in configs:
            scores = row.scores({AUTO: configs[AUTO], **configs})
            over_auto |= {(label, score.name): score for score in scores}
    alike = AUTO in configs and configs[AUTO].id == configs[BASELINE].id
    p_baseline, p_auto = (
        _adjusted(tests, {at for at in tests if at[1] in ((BASELINE, AUTO) if alike else (name,))})
        for tests, name in ((over_baseline, BASELINE), (over_auto, AUTO))
    )
    p_own = _adjusted(own_over, {(label, classes.own(label)) for label in classes.sides})
    cells = []
    for at, score in over_baseline.items():
        own = own_over[at]
        cells.append(
            Cell(
                label=at[0],
                config=at[1],
                **cost_fields(score) | effect_fields(own, "own_"),
                **_test_fields(score, p_baseline[at]),
                **_test_fields(over_auto[at], p_auto[at], "_over_auto") if over_auto else {},
                solved=score.solved,
                crashed=score.crashed,
                runs=score.runs,
                median_speedup=score.median_speedup,
                p_value=score.p_value,
                p_adjusted=p_baseline[at],
                own_p_adjusted=p_own[at],
                own_verdict=corrected_verdict(own.verdict, p_own[at]),
                own_firm_verdict=corrected_verdict(own.firm_verdict, p_own[at]),
            )
        )
    return cells


def pooled(
    tested: PairedRuns,
    config: Configuration,
    configs: Mapping[str, Configuration],
    weights: Weights,
) -> Overall:
    """`config` on all classes together, against the baseline and `auto` among `configs`."""
    baseline, score = tested.scores({BASELINE: configs[BASELINE], "": config}, weights)
    over_auto = AUTO in configs and tested.scores({AUTO: configs[AUTO], "": config}, weights)[1]
    return Overall(
        **_test_fields(score),
        **_test_fields(over_auto, suffix="_over_auto") if over_auto else {},
        median_speedup=score.median_speedup,
        instances=len(tested.costs(config)),
        **cost_fields(baseline, "baseline_") | cost_fields(score, "incumbent_"),
    )


def _test_fields(score: Score, p_adjusted: float = 0.0, suffix: str = "") -> dict[str, Any]:
    return effect_fields(score, suffix=suffix) | {
        name + suffix: corrected_verdict(getattr(score, name), p_adjusted)
        for name in ("verdict", "firm_verdict")
    }


def _adjusted(tests: Mapping[Place, Score], references: set[Place]) -> dict[Place, float]:
    """One family over the whole matrix. A reference against itself is no test."""
    family = [at for at in tests if at not in references]
    adjusted = holm([tests[at].p_value for at in family])
    return dict.fromkeys(references, 1.0) | dict(zip(family, adjusted, strict=True))
