"""Whether a sweep's best point should replace what the user has."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from eaxtune.experiment.paired import PairedRuns, Score
from eaxtune.experiment.records import Records
from eaxtune.paper.sweep import PHASE, Sweep
from eaxtune.paper.sweep_plan import SweepPlan
from eaxtune.report.advice import keep_text, switch_text
from eaxtune.report.measures import measure_of, shown_points
from eaxtune.scoring.corrections import corrected_verdict
from eaxtune.solvers.solver import Configuration
from eaxtune.store.state import SweepState


class SweepAdvice(NamedTuple):
    """`best` is the best point's score against what the user has, whose name is `have`."""

    recommended: Configuration
    sentence: str
    have: str
    best: Score


def sweep_advice(records: Records[SweepState], result: Sweep) -> SweepAdvice:
    """The user has `auto` if that ran, and else the default point.

    The best point is picked on the runs that judge it, so Bonferroni's correction applies.
    """
    assert records.state.sweep is not None
    plan, measure = SweepPlan.restored(records.state.sweep, records.solver), measure_of(records)
    best_id = _best_id(records, result)
    point = next(each for each in plan.points if each.config.id == best_id)
    name = f"“{point.variant}” with {result.parameter} = {point.value}"
    have, config = ("auto", plan.auto) if plan.auto else ("the default", plan.default.config)
    runs = PairedRuns.read(records, plan.configs, PHASE, result.seeds)
    score = replace(runs.score(config, point.config), name=name)
    if point.config.id == config.id:
        return SweepAdvice(config, f"Keep {have}: it is the {measure.best} point.", have, score)
    if corrected_verdict(score.firm_verdict, score.p_value * (len(plan.configs) - 1)) == "better":
        return SweepAdvice(point.config, switch_text(measure, name, have, score), have, score)
    subject = f"the {measure.best} point, {name},"
    return SweepAdvice(config, keep_text(measure, subject, have, score), have, score)


def _best_id(records: Records[SweepState], result: Sweep) -> str:
    """Times count by their geometric mean over the groups, so that no slow one decides alone."""
    points, timed = shown_points(result), records.objective.needs_target
    costs = points["cost"].map(np.log if timed else float)
    return str(costs.groupby(points["config_id"], sort=False).mean().idxmin())
