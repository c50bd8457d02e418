"""What a study advises, in plain words."""

import shlex
from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from eaxtune.experiment.held_out import Tested
from eaxtune.experiment.records import Records
from eaxtune.report.advice import advice_text, caveats, next_step, typical_text
from eaxtune.report.selector_words import selector_text
from eaxtune.report.wording import baseline_name, compare_line
from eaxtune.scoring.fields import effect_fields, typical_fields
from eaxtune.store.state import StudyState
from eaxtune.studies.classes import AUTO, BASELINE, OVERALL, Classes
from eaxtune.studies.held_out import Evidence
from eaxtune.studies.result import ClassConclusion, Recommendation, SelectorResult
from eaxtune.text import capitalized, counted, listed

_RULES = (
    "A class switches if its held-out instances show that the overall configuration, or its own, "
    "beats what you have. If both do, it gets its own only if that is shown to beat the overall "
    "one. The selector is advised if it is shown to beat both what you have and the single best."
)
_USEFUL_SEARCH_RUNS = 100
_CLASSES_NAMED = 3


def class_conclusion(
    records: Records[StudyState], classes: Classes, label: str, tested: Tested
) -> ClassConclusion:
    """As flat keys."""
    advice, have = tested.advice, tested.question.configs[tested.advice.reference]
    file = "overall.toml" if advice.candidate == OVERALL else _file(classes, label)
    which = "" if advice.candidate == OVERALL else f" --class={shlex.quote(label)}"
    afresh = f"eaxtune export {records.quoted()}{which} --force --to {file} && "
    afresh += compare_line(records, have, file)
    return ClassConclusion(
        conclusion=advice.conclusion,
        use=advice.use,
        candidate=advice.candidate,
        advice=advice_text(advice, _names(records, classes), "the searches found nothing better"),
        needs=tested.needs,
        next_step=next_step(records, tested, afresh, len(classes.sides[label].test)),
        instances=advice.comparison.instances,
        **effect_fields(advice.comparison) | typical_fields(advice.comparison),
    )


def recommend(
    records: Records[StudyState],
    classes: Classes,
    evidence: Evidence,
    conclusions: Mapping[str, ClassConclusion],
    selector: SelectorResult,
    remarks: Sequence[str],
) -> Recommendation:
    """The classes' conclusions together."""
    ship = {label: each.use for label, each in conclusions.items()}
    own = [label for label, name in ship.items() if name == classes.own(label)]
    export = f"eaxtune export {records.quoted()}"
    commands = [f"{export} --selector --to selector.toml"] * evidence.use_selector
    commands += [f"{export} --to overall.toml"] * (OVERALL in ship.values())
    commands += [f"{export} --class={shlex.quote(key)} --to {_file(classes, key)}" for key in own]
    kinds: dict[Any, object] = {
        "per-class": own,
        "one-for-all": OVERALL in ship.values(),
        "selector": evidence.use_selector,
        "auto": AUTO in ship.values(),
        "baseline": True,
    }
    details = [
        " ".join(
            [f"{label}: {each.advice}", *typical_text(evidence.tests[label].advice.comparison)]
            + [each.next_step] * bool(each.next_step)
        )
        for label, each in conclusions.items()
    ]
    sides = [
        tested.runs.performance(config)
        for tested in evidence.tests.values()
        for config in tested.question.configs.values()
    ]
    return Recommendation(
        kind=next(name for name, applies in kinds.items() if applies),
        headline=_headline(conclusions, _names(records, classes))
        + " The selector, which needs no class, may replace them all." * evidence.use_selector,
        details=[
            *details,
            selector_text(records.objective, selector),
            *caveats(records, sides, records.state.looks_taken),
            *remarks,
        ],
        basis=_RULES,
        own_classes=own,
        ship=ship,
        commands=commands,
        current=evidence.current,
        use_selector=evidence.use_selector,
    )


def effort_remarks(shortest_search: int, no_ablation: bool) -> list[str]:
    """What a larger study would add."""
    remarks = {
        f"A search made only {counted(shortest_search, 'run')}. A larger budget extends this "
        "study.": shortest_search < _USEFUL_SEARCH_RUNS,
        "No time was left for an ablation. --ablation-runs 10 adds one.": no_ablation,
    }
    return [text for text, applies in remarks.items() if applies]


def _headline(conclusions: Mapping[str, ClassConclusion], names: Mapping[str, str]) -> str:
    by_answer = defaultdict(list)
    for label, each in conclusions.items():
        answers = {"switch": f"switch to {names[each.use]}", "keep": f"keep {names[each.use]}"}
        by_answer[answers.get(each.conclusion, "undecided")].append(label)

    def whom(labels: Sequence[str]) -> str:
        if len(labels) == len(conclusions):
            return "both classes" if len(labels) == 2 else f"all {len(labels)} classes"
        return listed(labels) if len(labels) <= _CLASSES_NAMED else f"{len(labels)} classes"

    return capitalized("; ".join(f"{key} for {whom(own)}" for key, own in by_answer.items())) + "."


def _names(records: Records, classes: Classes) -> dict[str, str]:
    names = {classes.own(label): "the class's own configuration" for label in classes.sides}
    baseline = baseline_name(records, records.baseline)
    return names | {AUTO: "auto", BASELINE: baseline, OVERALL: "the overall configuration"}


def _file(classes: Classes, label: str) -> str:
    return Path(classes.folder(classes.own(label), 1)).name.removesuffix("-1") + ".toml"
