"""Whether a sweep's best point should replace what the user has."""

from functools import partial

import numpy as np
import pandas as pd

from eaxtune.experiment.paired import PairedRuns
from eaxtune.experiment.records import Records
from eaxtune.paper.sweep import PHASE, Sweep
from eaxtune.paper.sweep_plan import SweepPlan
from eaxtune.report.advice import advice_text
from eaxtune.report.measures import MEASURES, measure_of
from eaxtune.scoring.advice import Advice, Question
from eaxtune.scoring.objective import OBJECTIVES
from eaxtune.scoring.statistics import RISK
from eaxtune.store.state import SweepState


def sweep_advice(records: Records[SweepState], result: Sweep) -> tuple[Advice, str]:
    """With its sentence. The user has `auto` if that ran, and else the default point.

    The best point is picked on the runs that judge it, so Bonferroni's correction applies.
    """
    assert records.state.sweep is not None
    plan, measure = SweepPlan.restored(records.state.sweep, records.solver), measure_of(records)
    points = shown_points(result)
    # Times count by their geometric mean over the groups, so that no slow one decides alone.
    costs = points["cost"].map(np.log if measure.neutral else float)
    best = costs.groupby(points["config_id"], sort=False).mean().idxmin()
    point = next(each for each in plan.points if each.config.id == best)
    name = f"“{point.variant}” with {result.parameter} = {point.value}"
    have, config = ("auto", plan.auto) if plan.auto else ("the default", plan.default.config)
    runs = PairedRuns.read(records, plan.configs, PHASE, result.seeds)
    compare = partial(runs.compare, risk=RISK / max(len(plan.configs) - 1, 1))
    advice = Question({have: config, name: point.config}, have).advice(compare, records.margin)
    return advice, advice_text(advice, {}, f"it is the {measure.best} point")


def shown_points(result: Sweep) -> pd.DataFrame:
    """The curves, with `cost` and `effect` and their ends in the units shown."""
    objective, factor = OBJECTIVES[result.objective], MEASURES[result.objective].factor
    keys = {"cost": objective.cost_key, "effect": objective.effect_key}
    return result.curves.assign(
        **{
            name + end: factor * result.curves[keys[name] + end]
            for name in keys
            for end in ("", "_low", "_high")
        }
    )
