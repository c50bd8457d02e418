"""What to ship, in plain words.

Training instances rank each class's two candidates: its own configuration, and the overall one.
The class gets the first that passes on the test instances, or else the baseline. The correction
covers the whole matrix, so a cell's verdict holds whichever way it was arrived at.
"""

import shlex
from collections.abc import Mapping, Sequence
from pathlib import Path

from eaxtune.instances.split import MIN_TEST_INSTANCES
from eaxtune.optima.findings import Finding
from eaxtune.report.wording import doubted_targets, interval_text
from eaxtune.studies.classes import BASELINE, OVERALL, Classes
from eaxtune.studies.result import Cell, Gain, Interval, Overall, Recommendation
from eaxtune.studies.selection import WORTHWHILE
from eaxtune.text import counted

Matrix = Mapping[tuple[str, str], Cell]

_USEFUL_SEARCH_RUNS = 100


def recommend(
    folder: Path,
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
        headline=_headline(ship, own, matrix, overall),
        details=[_detail(gain, ship[gain.label], classes, matrix) for gain in gains]
        + _caveats(gains, cells, looks, search_runs)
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


def _headline(ship: Mapping[str, str], own: list[str], matrix: Matrix, overall: Overall) -> str:
    shared, left = (
        [label for label in ship if ship[label] == name] for name in (OVERALL, BASELINE)
    )
    pooled = (
        f"On {overall.instances} held-out instances, with every class counting equally, the "
        f"overall configuration is {_times(overall.speedup, overall.speedup_ci, 'the baseline')}"
        f"{_doubt(overall)}"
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
    ratios = [matrix[label, OVERALL].own_speedup for label in own]
    ends = " to ".join(dict.fromkeys(f"{ratio:.2f}" for ratio in (min(ratios), max(ratios))))
    rest = f", and the overall one for {_and(shared)}" if shared else ""
    return (
        f"Ship a configuration of its own for {'each of ' * (len(own) > 1)}{_and(own)}{rest}."
        f"{keep} On held-out instances a class's own is {ends} times as fast as the overall one. "
        f"{pooled}."
    )


def _doubt(overall: Overall) -> str:
    if overall.speedup == 1:
        return ": its searches found nothing better"
    if overall.instances < MIN_TEST_INSTANCES:
        return f", but a verdict needs {MIN_TEST_INSTANCES} test instances"
    return ", which could be luck" * (overall.verdict == "no-difference")


def _detail(gain: Gain, shipped: str, classes: Classes, matrix: Matrix) -> str:
    label, shared = gain.label, matrix[gain.label, OVERALL]
    first = _candidates(gain, classes)[0]

    def whose(name: str) -> str:
        return "the overall configuration" if name == OVERALL else "its own configuration"

    def tested(name: str) -> str:
        return _times(matrix[label, name].speedup, matrix[label, name].speedup_ci, "the baseline")

    if shipped == BASELINE:
        text = f"{label}: keep the baseline."
    else:
        text = f"{label}: use {whose(shipped)}. On held-out instances it is {tested(shipped)}."
    if shipped != first:
        text += f" The first choice, {whose(first)}, did not pass the test: it is {tested(first)}."
    spread = f" (95% interval {interval_text(gain.gain_ci)})" if gain.gain_ci else ""
    text += (
        f" In training, tuning for this class alone gave a speed-up of {gain.gain:.2f} over tuning "
        f"for all{spread}, {_reason(gain, classes)}."
    )
    if shipped == first and (gain.deserves_own or shared.own_verdict == "better"):
        agrees = gain.deserves_own and shared.own_verdict == "better"
        stance = "confirm it" if agrees else "do not confirm it"
        if not gain.deserves_own:
            stance = "favour its own, which more repetitions could confirm"
        against = _times(shared.own_speedup, shared.own_speedup_ci, "the overall one")
        text += f" The held-out instances {stance}: its own is {against}."
    return text


def _reason(gain: Gain, classes: Classes) -> str:
    if gain.deserves_own:
        return "beyond the tuner's noise" if gain.noise else "beyond the noise of the runs"
    if gain.gain < WORTHWHILE:
        return "which is no reason for a second configuration"
    if len(classes.sides[gain.label].train) < MIN_TEST_INSTANCES:
        return f"but judging that takes {MIN_TEST_INSTANCES} training instances"
    return "which noise could explain"


def _caveats(gains: Sequence[Gain], cells: Sequence[Cell], looks: int, runs: int) -> list[str]:
    noise, crashed = gains[0].noise, sum(cell.crashed for cell in cells)
    caveats = [
        f"The same search with another seed typically ends {noise - 1:.0%} from the mean of its "
        "repetitions, the noise of the runs included."
        if noise
        else "With one repetition the tuner's noise is unknown, so a class's gain may be the luck "
        "of one search."
    ]
    if runs < _USEFUL_SEARCH_RUNS:
        few = counted(runs, "run")
        caveats.append(f"A search made only {few}. A larger budget extends this study.")
    if not any(cell.solved for cell in cells):
        caveats.append("No test run reached its target, so the cutoff is too short to tell.")
    if crashed:
        caveats.append(f"{crashed} test runs crashed, and count as misses.")
    if looks > 1:
        caveats.append(
            f"The test set has been looked at {looks} times, which the intervals do not allow for."
        )
    return caveats


def _times(ratio: float, interval: Interval, other: str) -> str:
    return f"{ratio:.2f} times as fast as {other} (95% interval {interval_text(interval)})"


def _and(names: Sequence[str]) -> str:
    return " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))
