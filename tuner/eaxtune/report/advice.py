"""An `Advice` in plain words. `names` say what to call a configuration, if not by its own name."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence

from eaxtune.experiment.held_out import Tested
from eaxtune.experiment.records import Records
from eaxtune.instances.split import MIN_TEST_INSTANCES
from eaxtune.optima.findings import Finding
from eaxtune.report.measures import LENGTHS, MEASURES, measure_of
from eaxtune.scenario.durations import show
from eaxtune.scoring.advice import Advice
from eaxtune.scoring.comparison import Comparison, Performance
from eaxtune.text import counted, listed

_NAMES_SHOWN = 5
_ROOM = 3
"""A test stops by itself, so the command that goes on allows this many times the estimate."""


def advice_text(advice: Advice, names: Mapping[str, str], alone: str) -> str:
    """The first line of a result. `alone` says why, if no candidate differs from the reference."""
    comparison, margin = advice.comparison, f"{100 * advice.margin:g}%"
    measure, effect = MEASURES[comparison.objective.name], comparison.effect
    have, name = (names.get(each, each) for each in (advice.reference, advice.candidate))
    if comparison.is_trivial:
        return f"Keep {have}: {alone}."
    if comparison.objective.whole_call and (text := _by_the_gap(advice, name, have)):
        return text
    if advice.conclusion == "switch":
        return f"Switch to {name}: {measure.claim('it', effect, have)}."
    claim = measure.claim(name, effect, have)
    if advice.conclusion == "keep":
        why = f", so any gain is less than the margin of {margin}" * (effect.verdict != "worse")
        return f"Keep {have}: {claim}{why}."
    if math.isnan(effect.ratio):
        why = f"and at the cutoff {LENGTHS.claim(name, comparison.gain, have)}"
    elif comparison.underpowered:
        why = f"but a conclusion needs {MIN_TEST_INSTANCES} instances"
    elif effect.verdict == "better":
        why = "but the best of several may owe that to luck"
    else:
        why = f"so it may gain nothing, or more than the margin of {margin}"
    return f"Undecided: {claim}, {why}."


def _by_the_gap(advice: Advice, name: str, have: str) -> str | None:
    """The advice, unless both sides keep the gap and the time alone leaves it open or declined."""
    comparison, conclusion = advice.comparison, advice.conclusion
    measure = MEASURES[comparison.objective.name]
    gap = f"the gap of {100 * comparison.objective.gap:g}%"
    theirs, ours = (
        side.keeps_gap(comparison.risk) for side in (comparison.reference, comparison.candidate)
    )
    claim = measure.claim("it" if conclusion == "switch" else name, comparison.effect, have)
    if conclusion == "switch":
        return f"Switch to {name}: {claim}, and keeps {gap}" + (
            f", which {have} misses." if theirs is False else "."
        )
    if conclusion == "keep" and not ours:
        return f"Keep {have}: {claim}" + (f", but misses {gap}." if ours is False else ".")
    if comparison.underpowered or None not in (ours, theirs):
        return None
    return f"Undecided: {claim}, but {name if ours is None else have} may keep or miss {gap}."


def tails_text(tested: Tested, names: Mapping[str, str]) -> list[str]:
    """The tails of the two that the advice speaks of, where the objective has any to tell."""
    advice, comparison = tested.advice, tested.advice.comparison
    sides = {advice.candidate: comparison.candidate, advice.reference: comparison.reference}
    tails = MEASURES[comparison.objective.name].tails
    return [
        text
        for name, side in sides.items()
        for text in tails(names.get(name, name), side, comparison.risk)
    ]


def typical_text(comparison: Comparison) -> list[str]:
    """The typical instance's speed-up, and what parts it from that in the mean."""
    typical, measure = comparison.typical, MEASURES[comparison.objective.name]
    if math.isnan(typical.ratio) or comparison.is_trivial:
        return []
    text = f"The typical instance's speed-up is {typical.ratio:.2f} ({measure.bounds(typical)})."
    names, rest = comparison.outliers
    why = f"The speed-up in {measure.cost_name} differs from that mainly because of {listed(names)}"
    them = "them" if len(names) > 1 else "that instance"
    return [text, f"{why}: it is {rest:.2f} without {them}."] if names else [text]


def next_step(records: Records, tested: Tested, afresh: str, available: int = 0) -> str:
    """What an undecided test would take, and the command that goes on.

    `afresh` is the command for new instances, and `available` the folder's own number of them.
    """
    needs, test, done = tested.needs, tested.test, len(tested.test.instances)
    if needs is None:
        return ""
    if math.isnan(tested.advice.comparison.effect.ratio):
        return f"To go on, give another --out and a longer --cutoff than {show(records.cutoff)}."
    time = show(math.ceil(needs.seconds))
    start = f"A conclusion takes about {counted(needs.instances, 'test instance')}"
    if not test.used_up:
        line = _again(records, "test_budget", math.ceil(test.seconds + _ROOM * needs.seconds))
        return f"{start} in all, and {time} more. To go on, raise the test's total seconds: {line}"
    if done < available:
        line = _again(records, "test_seeds", test.seeds)
        return f"{start} and {time}. To test on all {available:,}: {line}"
    return (
        f"{start} and {time}, and all {done:,} are used. `eaxtune generate --like` draws new ones "
        f"from yours. To go on with new ones: {afresh}"
    )


def _again(records: Records, key: str, value: int) -> str:
    line, flag = records.state.invocation or "", "--" + key.replace("_", "-")
    if not line.startswith("eaxtune "):
        return f"the same call with {key}={value}"
    return re.sub(rf" {flag}[ =]('[^']*'|\S+)", "", line) + f" {flag} {value}"


def doubts(records: Records, tested: Tested) -> list[str]:
    """The `caveats` of all that met in a test."""
    sides = [tested.runs.performance(config) for config in tested.question.configs.values()]
    return caveats(records, sides, tested.test.attempt)


def caveats(records: Records, sides: Sequence[Performance], attempt: int = 1) -> list[str]:
    """A sentence for each thing that limits what these runs show."""
    measure = measure_of(records)
    distinct = {(side.config.id, side.runs[0].instance_hash): side for side in sides}.values()
    crashed = sum(side.crashed for side in distinct)
    sentences = {
        f"{counted(crashed, 'test run')} crashed. Crashes {measure.crash_rule}.": crashed,
        f"These instances have been tested {attempt} times, and the interval is widened to allow "
        "for that.": attempt > 1,
    }
    return [
        *measure.futile(sides),
        *(text for text, applies in sentences.items() if applies),
        *doubted_targets(records.state.target_findings),
        *records.state.leaks,
        *records.state.scopes,
    ]


def doubted_targets(findings: Iterable[Finding]) -> list[str]:
    """A sentence on the targets in force that no run is known to reach, if there are any."""
    names = [finding.instance for finding in findings if not finding.replaced]
    if not names:
        return []
    shown = ", ".join(names[:_NAMES_SHOWN]) + ", ..." * (len(names) > _NAMES_SHOWN)
    return [
        f"This rests on {counted(len(names), 'target')} that may be wrong ({shown}). Misses "
        "there count against every configuration, which can hide a real difference."
    ]


def catch_up_text(seconds: float | None, matched: bool | None, deadline: float) -> list[str]:
    """A sentence on the time that the baseline needs for tours as short, if that was measured."""
    if seconds is None:
        return []
    about = "about" if matched else "more than"
    return [
        f"To match them, the baseline needs {about} {show(seconds)}, which is "
        f"{seconds / deadline:.2g} times the deadline."
    ]
