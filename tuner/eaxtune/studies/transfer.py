"""The transfer matrix: every configuration on every class's test instances."""

from collections.abc import Mapping

from eaxtune.experiment.paired import PairedRuns
from eaxtune.scoring.comparison import Comparison, Weights
from eaxtune.scoring.corrections import ALPHA, holm
from eaxtune.scoring.fields import cost_fields, verdict_fields
from eaxtune.solvers.solver import Configuration
from eaxtune.studies.classes import AUTO, BASELINE, Classes
from eaxtune.studies.result import Cell, Overall

Place = tuple[str, str]
"""A class's label and a configuration's name."""


def transfer(
    rows: Mapping[str, PairedRuns], classes: Classes, configs: Mapping[str, Configuration]
) -> list[Cell]:
    """The matrix row by row, from each class's runs."""
    places = [(label, name) for label in rows for name in configs]
    baseline, auto = (
        {at: rows[at[0]].compare(configs[name], configs[at[1]]) for at in places if name in configs}
        for name in (BASELINE, AUTO)
    )
    own = {at: rows[at[0]].compare(configs[at[1]], configs[classes.own(at[0])]) for at in places}
    p_baseline, p_auto, p_own = map(_adjusted, (baseline, auto, own))
    return [
        Cell(
            label=at[0],
            config=at[1],
            **cost_fields(found.candidate),
            **verdict_fields(found, "baseline", p_baseline[at] < ALPHA),
            **verdict_fields(own[at], "own", p_own[at] < ALPHA),
            **verdict_fields(auto[at], "auto", p_auto[at] < ALPHA) if auto else {},
            solved=found.candidate.solved,
            crashed=found.candidate.crashed,
            refused=sum(run.refused for run in found.candidate.runs),
            runs=len(found.candidate.runs),
            median_speedup=found.speedup.median,
            p_value=found.effect.p_value,
            p_adjusted=p_baseline[at],
            own_p_adjusted=p_own[at],
        )
        for at, found in baseline.items()
    ]


def pooled(
    runs: PairedRuns,
    config: Configuration,
    configs: Mapping[str, Configuration],
    weights: Weights,
) -> Overall:
    """`config` on all classes together, against the baseline and `auto` among `configs`."""
    found = runs.compare(configs[BASELINE], config, weights)
    auto = runs.compare(configs[AUTO], config, weights) if AUTO in configs else None
    return Overall(
        **verdict_fields(found),
        **verdict_fields(auto, "auto") if auto else {},
        median_speedup=found.speedup.median,
        instances=found.instances,
        **cost_fields(found.reference, "baseline") | cost_fields(found.candidate, "incumbent"),
    )


def _adjusted(found: Mapping[Place, Comparison]) -> dict[Place, float]:
    """One family over the whole matrix. A configuration against itself is no test."""
    family = [at for at in found if not found[at].is_trivial]
    adjusted = holm([found[at].effect.p_value for at in family])
    return dict.fromkeys(found, 1.0) | dict(zip(family, adjusted, strict=True))
