"""What to ship, in plain words.

Training instances rank each class's two candidates: its own configuration, and the overall one.
The class gets the first that passes on the test instances, or else the baseline. The correction
covers the whole matrix, so a cell's verdict holds whichever way it was arrived at.
"""

import shlex
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from eaxtune.instances.split import MIN_TEST_INSTANCES
from eaxtune.optima.findings import Finding
from eaxtune.report.measures import MEASURES, TIMES, Ends, Measure
from eaxtune.report.wording import all_tied, doubted_targets
from eaxtune.scoring.objective import Objective
from eaxtune.studies.classes import BASELINE, OVERALL, Classes
from eaxtune.studies.result import Cell, Gain, Overall, Recommendation
from eaxtune.text import counted

Matrix = Mapping[tuple[str, str], Cell]

_USEFUL_SEARCH_RUNS = 100


def recommend(
    folder: Path,
    objective: Objective,
    classes: Classes,
    gains: Sequence[Gain],
    cells: Sequence[Cell],
    overall: Overall,
    looks: int,
    search_runs: int,
    findings: Sequence[Finding] = (),
) -> Recommendation:
    """`gains` come from training instances; `cells` and `overall` from test instances.

    `search_runs` is the length of the shortest search.
    """
    measure = MEASURES[objective.name]
    matrix = {(cell.label, cell.config): cell for cell in cells}
    ship = {gain.label: _shipped(gain, classes, matrix, overall) for gain in gains}
    own = [label for label, name in ship.items() if name == classes.own(label)]
    export = f"eaxtune export {shlex.quote(str(folder))}"
    commands = [f"{export} --to overall.toml"] * (
        OVERALL in ship.values() and overall.verdict == "better"
    )
    for label in own + overall_by_class(ship, overall):
        stem = Path(classes.folder(classes.own(label), 1)).name.removesuffix("-1")
        commands.append(f"{export} --class={shlex.quote(label)} --to {stem}.toml")
    return Recommendation(
        kind="per-class" if own else "one-for-all" if OVERALL in ship.values() else "baseline",
        headline=_headline(measure, ship, own, matrix, overall),
        details=[_detail(objective, gain, ship[gain.label], classes, matrix) for gain in gains]
        + _caveats(measure, gains, cells, looks, search_runs)
        + doubted_targets(findings),
        basis=(
            "The configurations, and each class's first choice of its own or the overall one, were "
            "settled on training instances before any test run. Where that choice fails the test, "
            "the class gets the other if that passes, and else the baseline. Intervals are 95% "
            "each; verdicts are corrected for the whole matrix (Holm)."
        ),
        own_classes=own,
        ship=ship,
        commands=commands,
    )


def overall_by_class(ship: Mapping[str, str], overall: Overall) -> list[str]:
    """The classes that get the overall configuration though it failed on all classes together."""
    return [label for label in ship if ship[label] == OVERALL and overall.verdict != "better"]


def training_effect(measure: Measure, gain: Mapping[str, Any]) -> tuple[float, Ends]:
    """A `Gain` and its interval, which are ratios, in the unit shown."""
    ends = gain["gain_ci"] and tuple(map(measure.of_ratio, gain["gain_ci"]))
    return measure.of_ratio(gain["gain"]), ends


def _candidates(gain: Gain, classes: Classes) -> tuple[str, str]:
    own = classes.own(gain.label)
    return (own, OVERALL) if gain.deserves_own else (OVERALL, own)


def _shipped(gain: Gain, classes: Classes, matrix: Matrix, overall: Overall) -> str:
    for name in _candidates(gain, classes):
        verdict = matrix[gain.label, name].verdict
        pooled = name == OVERALL and overall.verdict == "better" and verdict != "worse"
        if verdict == "better" or pooled:
            return name
    return BASELINE


def _headline(
    measure: Measure, ship: Mapping[str, str], own: list[str], matrix: Matrix, overall: Overall
) -> str:
    shared, left = (
        [label for label in ship if ship[label] == name] for name in (OVERALL, BASELINE)
    )
    pooled = (
        f"On {overall.instances} held-out instances, with every class counting equally, the "
        f"{measure.of('overall configuration')} {measure.claim(overall, 'the baseline')}"
        f"{_doubt(measure, overall)}"
    )
    if not own and not shared:
        return f"Keep the baseline. {pooled}."
    if alone := overall_by_class(ship, overall):
        pooled += f". On {_and(alone)} it passed the class's own test"
    keep = f" Keep the baseline for {_and(left)}." if left else ""
    if not own:
        whom = _and(shared) if left else f"all {len(ship)} classes"
        unproven = "" if left else " No class was shown to gain from one of its own."
        return f"Ship one configuration for {whom}.{keep} {pooled}.{unproven}"
    effects = [measure.effect(matrix[label, OVERALL], "own_") for label in own]
    least, most = measure.effect_text(min(effects)), measure.effect_text(max(effects))
    span = f"{least} to " * (least != most) + measure.than(max(effects), "the overall one")
    subject = measure.of("a class's own")
    rest = f", and the overall one for {_and(shared)}" if shared else ""
    return (
        f"Ship a configuration of its own for {'each of ' * (len(own) > 1)}{_and(own)}{rest}."
        f"{keep} On held-out instances {subject} {span}. "
        f"{pooled}."
    )


def _doubt(measure: Measure, overall: Overall) -> str:
    if measure.effect(overall) == measure.neutral:
        return ": its searches found nothing better"
    if overall.instances < MIN_TEST_INSTANCES:
        return f", but a verdict needs {MIN_TEST_INSTANCES} test instances"
    return ", which could be luck" * (overall.verdict == "no-difference")


def _detail(
    objective: Objective, gain: Gain, shipped: str, classes: Classes, matrix: Matrix
) -> str:
    label, shared = gain.label, matrix[gain.label, OVERALL]
    first, measure = _candidates(gain, classes)[0], MEASURES[objective.name]

    def whose(name: str) -> str:
        return "the overall configuration" if name == OVERALL else "its own configuration"

    def tested(name: str) -> str:
        return f"{measure.of('it')} {measure.claim(matrix[label, name], 'the baseline')}"

    if shipped == BASELINE:
        text = f"{label}: keep the baseline."
    else:
        text = f"{label}: use {whose(shipped)}. On held-out instances {tested(shipped)}."
    if shipped != first:
        text += f" The first choice, {whose(first)}, did not pass the test: {tested(first)}."
    effect, ends = training_effect(measure, vars(gain))
    spread = f" (95% interval {measure.interval_text(ends)})" if ends else ""
    text += (
        f" In training, tuning for this class alone gave a {measure.effect_name} of "
        f"{measure.effect_text(effect)} over tuning for all{spread}, "
        f"{_reason(objective, gain, classes)}."
    )
    if shipped == first and (gain.deserves_own or shared.own_verdict == "better"):
        agrees = gain.deserves_own and shared.own_verdict == "better"
        stance = "confirm it" if agrees else "do not confirm it"
        if not gain.deserves_own:
            stance = "favour its own, which more repetitions could confirm"
        against = measure.claim(shared, "the overall one", "own_")
        text += f" The held-out instances {stance}: {measure.of('its own')} {against}."
    return text


def _reason(objective: Objective, gain: Gain, classes: Classes) -> str:
    if gain.deserves_own:
        return "beyond the tuner's noise" if gain.noise else "beyond the noise of the runs"
    if gain.gain < objective.worthwhile:
        return "which is no reason for a second configuration"
    if len(classes.sides[gain.label].train) < MIN_TEST_INSTANCES:
        return f"but judging that takes {MIN_TEST_INSTANCES} training instances"
    return "which noise could explain"


def _caveats(
    measure: Measure, gains: Sequence[Gain], cells: Sequence[Cell], looks: int, runs: int
) -> list[str]:
    noise, crashed = gains[0].noise, sum(cell.crashed for cell in cells)
    distance = noise and (f"{noise - 1:.0%}" if measure is TIMES else f"{noise - 1:.3%}")
    caveats = [
        f"The same search with another seed typically ends {distance} from the mean of its "
        "repetitions, the noise of the runs included."
        if noise
        else "With one repetition the tuner's noise is unknown, so a class's gain may be the luck "
        "of one search."
    ]
    if runs < _USEFUL_SEARCH_RUNS:
        few = counted(runs, "run")
        caveats.append(f"A search made only {few}. A larger budget extends this study.")
    caveats += all_tied(measure, (cell.excess for cell in cells))
    if measure is TIMES and not any(cell.solved for cell in cells):
        caveats.append("No test run reached its target, so the cutoff is too short to tell.")
    if crashed:
        caveats.append(f"{crashed} test runs crashed, and {measure.crash_rule}.")
    if looks > 1:
        caveats.append(
            f"The test set has been looked at {looks} times, which the intervals do not allow for."
        )
    return caveats


def _and(names: Sequence[str]) -> str:
    return " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))
