"""What a study advises, in plain words. `studies.shipping` has the rule."""

import math
import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from eaxtune.instances.split import MIN_TEST_INSTANCES
from eaxtune.optima.findings import Finding
from eaxtune.report.measures import MEASURES, TIMES, Ends, Measure
from eaxtune.report.selector_words import selector_text
from eaxtune.report.wording import all_tied, doubted_targets
from eaxtune.scoring.objective import Objective
from eaxtune.studies.classes import AUTO, BASELINE, OVERALL, Classes
from eaxtune.studies.result import Cell, Gain, Overall, Recommendation
from eaxtune.studies.shipping import SUFFIX, Evidence, export_verdict, loses
from eaxtune.text import counted

WITHOUT_AUTO = (
    "This study did not test the preset auto, which may beat all of these. A larger budget "
    "extends the study, and tests it."
)
_USEFUL_SEARCH_RUNS = 100
_CLASSES_NAMED = 3


@dataclass(frozen=True, kw_only=True)
class Circumstances:
    """What limits the trust in a study's result."""

    looks: int = 1
    shortest_search: int = _USEFUL_SEARCH_RUNS
    untested: int = 0
    """Test instances that were left out, to fit the searches' time."""
    no_ablation: bool = False
    overrun: float = 0.0
    """The time after the searches over theirs, if it was meant to be no more."""
    findings: Sequence[Finding] = ()
    leaks: Sequence[str] = ()


def recommend(
    folder: Path,
    objective: Objective,
    evidence: Evidence,
    gains: Sequence[Gain],
    circumstances: Circumstances,
) -> Recommendation:
    """`gains` come from training instances, and `evidence` from test instances."""
    measure, classes = MEASURES[objective.name], evidence.classes
    ship = {gain.label: evidence.shipped(gain) for gain in gains}
    own = [label for label, name in ship.items() if name == classes.own(label)]
    overall, export = evidence.pooled[OVERALL], f"eaxtune export {shlex.quote(str(folder))}"
    commands = [f"{export} --selector --to selector.toml"] * evidence.selector_passes
    if OVERALL in ship.values() and export_verdict(overall) == "better":
        commands.append(f"{export} --to overall.toml")
    for label in own + overall_by_class(ship, overall):
        stem = Path(classes.folder(classes.own(label), 1)).name.removesuffix("-1")
        commands.append(f"{export} --class={shlex.quote(label)} --to {stem}.toml")
    kinds: dict[Any, object] = {
        "per-class": own,
        "one-for-all": OVERALL in ship.values(),
        "selector": evidence.selector_passes,
        "auto": AUTO in ship.values(),
        "baseline": True,
    }
    kind = next(name for name, applies in kinds.items() if applies)
    first = answer(kind, ship, evidence.current, _names(evidence))
    return Recommendation(
        kind=kind,
        headline=" ".join([f"{first}.", *_grounds(measure, evidence, ship, own)]),
        details=[_detail(objective, evidence, gain, ship[gain.label]) for gain in gains]
        + ([selector_text(measure, vars(evidence.selector))] if evidence.selector else [])
        + _caveats(measure, gains, list(evidence.cells.values()), circumstances),
        basis=(
            "The configurations, the selector, and each class's first choice of its own or the "
            "overall one were settled on training instances before any test run. A class gets a "
            "tuned configuration only if the test shows it to beat what needs no tuning. Intervals "
            "are 95% each; verdicts are corrected for the whole matrix (Holm)."
        ),
        own_classes=own,
        ship=ship,
        commands=commands,
        current=evidence.current,
        use_selector=evidence.selector_passes,
    )


def answer(kind: str, ship: Mapping[str, str], current: str, names: Mapping[str, str]) -> str:
    """Whether to replace what the user has. `names` say what to call `AUTO` and `BASELINE`."""

    def whom(labels: Sequence[str]) -> str:
        if len(labels) == len(ship):
            return f"all {len(ship)} classes"
        few = len(labels) <= _CLASSES_NAMED
        return listed(labels) if few else f"{len(labels)} of the {len(ship)} classes"

    have, other = names[current], AUTO if current == BASELINE else BASELINE
    shared, kept, switched = (
        [label for label in ship if ship[label] == name] for name in (OVERALL, current, other)
    )
    own = [label for label in ship if label not in (*shared, *kept, *switched)]
    if kind == "selector":
        return f"Use the selector in place of {have}"
    if not own and not shared:
        if not switched:
            return f"Keep {have}: no class is shown to gain from its own tuning or the overall one"
        where = f" for {whom(switched)}" * bool(kept)
        return f"Use {names[other]} in place of {have}{where}, and no tuned configuration"
    if own:
        each = f"each of the {len(ship)} classes" if len(own) == len(ship) else whom(own)
        each = "each of " * (1 < len(own) < len(ship)) + each
        rest = f", and the overall one for {whom(shared)}" * bool(shared)
        text = f"Ship a configuration of its own for {each}{rest}, in place of {have}"
    else:
        text = f"Ship one configuration for {whom(shared)}, in place of {have}"
    text += f"; use {names[other]} for {whom(switched)}" if switched else ""
    return text + (f"; keep {have} for {whom(kept)}" if kept else "")


def overall_by_class(ship: Mapping[str, str], overall: Overall) -> list[str]:
    """The classes that get the overall configuration though it failed on all classes together."""
    failed = export_verdict(overall) != "better"
    return [label for label in ship if ship[label] == OVERALL and failed]


def training_effect(measure: Measure, gain: Mapping[str, Any]) -> tuple[float, Ends]:
    """A `Gain` and its interval, in the unit shown. One repetition has only the instances'."""
    ends: Any = gain["gain_ci"] or gain.get("instances_ci")
    return measure.of_ratio(gain["gain"]), ends and tuple(map(measure.of_ratio, ends))


def _names(evidence: Evidence) -> dict[str, str]:
    return {AUTO: "auto", BASELINE: "vanilla" if evidence.current == AUTO else "the baseline"}


def _claim(measure: Measure, evidence: Evidence, row: Cell | Overall, reference: str) -> str:
    return measure.claim(row, _names(evidence)[reference], suffix=SUFFIX[reference])


def _grounds(
    measure: Measure, evidence: Evidence, ship: Mapping[str, str], own: Sequence[str]
) -> list[str]:
    """The figures behind the answer."""
    current, overall = evidence.current, evidence.pooled[OVERALL]
    other = AUTO if current == BASELINE else BASELINE
    switched = [label for label in ship if ship[label] == other]
    tuned = f"the {measure.of('overall configuration')}"
    where = f"On {overall.instances} held-out instances, with every class counting equally"
    if len(switched) == len(ship):
        claim = _claim(measure, evidence, evidence.pooled[other], current)
        against = _claim(measure, evidence, overall, other) + _doubt(measure, overall, other)
        sentences = [
            f"{where}, {measure.of(_names(evidence)[other])} {claim}, and {tuned} {against}."
        ]
    else:
        sentences = [
            f"On {label}, {measure.of(_names(evidence).get(ship[label], 'its own'))} "
            f"{_claim(measure, evidence, evidence.cells[label, ship[label]], current)}."
            for label in (*own, *switched)
            if len(own) + len(switched) <= _CLASSES_NAMED
        ]
        against = _claim(measure, evidence, overall, current) + _doubt(measure, overall, current)
        sentences.append(f"{where}, {tuned} {against}.")
    if alone := overall_by_class(ship, overall):
        sentences.append(f"On {listed(alone)} it passed the class's own test.")
    if evidence.selector and evidence.selector_passes:
        claim = _claim(measure, evidence, evidence.selector.pooled["selector"], current)
        sentences.append(f"The selector, which needs no class, {measure.of('').strip()} {claim}.")
    return sentences + [WITHOUT_AUTO] * (evidence.selector is None)


def _doubt(measure: Measure, overall: Overall, reference: str) -> str:
    suffix = SUFFIX[reference]
    if math.isnan(effect := measure.effect(overall, suffix=suffix)):
        return ""
    if effect == measure.neutral:
        return ": its searches found nothing better"
    if overall.instances < MIN_TEST_INSTANCES:
        return f", but a verdict needs {MIN_TEST_INSTANCES} test instances"
    return ", which could be luck" * (getattr(overall, "firm_verdict" + suffix) == "no-difference")


def _detail(objective: Objective, evidence: Evidence, gain: Gain, shipped: str) -> str:
    label, measure, names = gain.label, MEASURES[objective.name], _names(evidence)
    first, untuned = evidence.candidates(gain)[0], evidence.untuned(label)
    shared = evidence.cells[label, OVERALL]
    names |= {OVERALL: "the overall configuration", evidence.classes.own(label): "its own"}

    def tested(name: str, reference: str) -> str:
        cell = evidence.cells[label, name]
        return f"{measure.of('it')} {_claim(measure, evidence, cell, reference)}"

    if shipped == evidence.current:
        text = f"{label}: keep {names[shipped]}."
    else:
        text = f"{label}: use {names[shipped]}. On held-out instances "
        text += f"{tested(shipped, evidence.current)}."
    if shipped in SUFFIX:
        text += (
            f" The first choice, {names[first]}, did not pass the test: {tested(first, untuned)}"
        )
        other = AUTO if untuned == BASELINE else BASELINE
        cell = evidence.cells[label, first]
        only_other = loses(cell) and measure.effect(cell, suffix=SUFFIX[untuned]) >= measure.neutral
        text += f", but {_claim(measure, evidence, cell, other)}." if only_other else "."
    elif shipped != first:
        text += f" The first choice was {names[first]}: {tested(first, untuned)}."
    if math.isnan(measure.effect(shared, "own_")):
        return text
    effect, ends = training_effect(measure, vars(gain))
    text += (
        f" In training, tuning for this class alone gave a {measure.effect_name} of "
        f"{measure.effect_text(effect)} over tuning for all (95% interval "
        f"{measure.interval_text(ends)}), {_reason(objective, gain, evidence.classes)}."
    )
    if shipped not in SUFFIX and (gain.deserves_own or shared.own_firm_verdict == "better"):
        agrees = "confirm it" if shared.own_firm_verdict == "better" else "do not confirm it"
        against = measure.claim(shared, "the overall one", "own_")
        luck = ", by no more than the tuner's noise" * (shipped == OVERALL and bool(gain.noise))
        stance = agrees if gain.deserves_own else f"favour its own{luck}"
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
    measure: Measure, gains: Sequence[Gain], cells: Sequence[Cell], given: Circumstances
) -> list[str]:
    noise, crashed = gains[0].noise, sum(cell.crashed for cell in cells)
    distance = noise and (f"{noise - 1:.0%}" if measure is TIMES else f"{noise - 1:.3%}")
    caveats = {
        f"The same search with another seed typically ends {distance} from the mean of its "
        "repetitions, the noise of the runs included.": noise,
        "With one repetition the tuner's noise is unknown, so a class's gain may be the luck of "
        "one search.": noise is None,
        f"A search made only {counted(given.shortest_search, 'run')}. A larger budget extends "
        "this study.": given.shortest_search < _USEFUL_SEARCH_RUNS,
        f"To take no longer than the searches, the test left out "
        f"{counted(given.untested, 'instance')}. --test-seeds 1 tests all.": given.untested,
        "The searches' time left none for an ablation. --ablation-runs 10 adds one.": (
            given.no_ablation
        ),
        f"What followed the searches took {given.overrun:.1f} times their time, since a verdict "
        "needs some runs however short they were.": round(given.overrun, 1) > 1,
        "No test run reached its target, so the cutoff is too short to tell.": measure is TIMES
        and not any(cell.solved for cell in cells),
        f"{crashed} test runs crashed, and {measure.crash_rule}.": crashed,
        f"The test set has been looked at {given.looks} times, which the intervals do not allow "
        "for.": given.looks > 1,
    }
    return [
        *(text for text, applies in caveats.items() if applies),
        *all_tied(measure, (cell.excess for cell in cells)),
        *doubted_targets(given.findings),
        *given.leaks,
    ]


def listed(names: Sequence[str]) -> str:
    return " and ".join(filter(None, (", ".join(names[:-1]), *names[-1:])))
