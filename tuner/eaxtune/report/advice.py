"""The first line of a result: should I use this in place of what I have?"""

import math
from collections.abc import Sequence

from eaxtune.experiment.paired import Score
from eaxtune.instances.split import MIN_TEST_INSTANCES
from eaxtune.report.measures import LENGTHS, Measure
from eaxtune.scoring.corrections import corrected_verdict, holm


def best_proven(measure: Measure, scores: Sequence[Score]) -> Score | None:
    """The best of those that are shown to beat the first, allowing for their number."""
    rivals = {each.config.id: each for each in reversed(scores)}
    del rivals[scores[0].config.id]
    adjusted = holm([each.p_value for each in rivals.values()])
    proven = (
        score
        for score, p_value in zip(rivals.values(), adjusted, strict=True)
        if corrected_verdict(score.firm_verdict, p_value) == "better"
    )
    return min(proven, key=measure.cost, default=None)


def switch_text(measure: Measure, name: str, have: str, score: Score) -> str:
    """`score` is that of `name` against `have`, here and below."""
    return f"Use {name}: {measure.of('it')} {measure.claim(score, have)}."


def keep_text(measure: Measure, name: str, have: str, score: Score) -> str:
    """With the reason why the evidence is not enough."""
    if math.isnan(measure.effect(score)):
        return (
            f"Keep {have} for now: the cutoff was too short for any run, so there is no "
            f"{measure.effect_name}. At the cutoff, {LENGTHS.of(name)} "
            f"{LENGTHS.claim(score, have)}."
        )
    effect = measure.effect_text(measure.effect(score))
    figure = f"a {measure.effect_name} of {effect} ({measure.spread(score)})"
    if score.underpowered:
        why = f"has {figure}, but under {MIN_TEST_INSTANCES} instances are too few to tell"
    elif score.firm_verdict == "better":
        why = f"has {figure}, but the best of so many may owe that to luck"
    elif score.verdict == "better":
        why = f"has {figure}, but is not shown to beat it where neither timed out"
    elif score.firm_verdict == "worse":
        why = f"is {measure.worse}, with {figure}"
    else:
        why = f"is not shown to beat it, with {figure}"
    return f"Keep {have}: {name} {why}."


def best_rival(measure: Measure, scores: Sequence[Score]) -> Score | None:
    """The best that is proven, or else the best that differs from the first."""
    rivals = (each for each in scores if each.config.id != scores[0].config.id)
    nearest = min(rivals, key=lambda each: (measure.cost(each), each.excess), default=None)
    return best_proven(measure, scores) or nearest


def comparison_advice(
    measure: Measure, scores: Sequence[Score], leaks: Sequence[str] = ()
) -> tuple[Score, str]:
    """What to use, and the sentence that says so. The user has the first.

    Advice to switch comes with the `leaks`, which may be all that it rests on.
    """
    have, rival = scores[0], best_rival(measure, scores)
    if rival is None:
        return have, f"Keep {have.name}: it ran alone, with nothing to compare."
    if rival is best_proven(measure, scores):
        return rival, " But ".join([switch_text(measure, rival.name, have.name, rival), *leaks])
    return have, keep_text(measure, rival.name, have.name, rival)
