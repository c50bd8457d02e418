"""Which configuration each class is to use.

Training instances rank a class's two candidates: its own configuration, and the overall one. It
gets the first that passes on the test instances, or else one of the two that need no tuning.
The correction covers the whole matrix, so a cell's verdict holds however it was arrived at.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from eaxtune.scoring.statistics import Verdict
from eaxtune.scoring.timeouts import FEW_TIMEOUTS
from eaxtune.studies.classes import AUTO, BASELINE, OVERALL, Classes
from eaxtune.studies.result import Cell, Gain, Overall, SelectorResult

SUFFIX = {BASELINE: "", AUTO: "_over_auto"}
"""Of the fields that hold a comparison with each of the two."""


@dataclass(frozen=True)
class Evidence:
    """What the test has shown."""

    classes: Classes
    current: str
    """What the user has: `AUTO`, unless they named a `BASELINE`."""
    cells: Mapping[tuple[str, str], Cell]
    """By class and configuration."""
    pooled: Mapping[str, Overall]
    """On all classes together: the overall configuration, the baseline, and `auto` if it ran."""
    selector: SelectorResult | None

    def candidates(self, gain: Gain) -> tuple[str, str]:
        """In the order that the training instances gave them."""
        own = self.classes.own(gain.label)
        return (own, OVERALL) if gain.deserves_own else (OVERALL, own)

    def untuned(self, label: str | None = None) -> str:
        """What to use without tuning, on one class or on all together.

        Vanilla replaces `auto` only if it is shown to be better. `auto`, which was tested on other
        instances too, replaces a baseline if it did better by more than a few timeouts.
        """
        if AUTO not in self.pooled:
            return BASELINE
        other = AUTO if self.current == BASELINE else BASELINE
        row = self.pooled[other] if label is None else self.cells[label, other]
        by_luck = 0 < row.rests_on_timeouts <= FEW_TIMEOUTS
        ahead = other == AUTO and _lead(row, BASELINE) > 0 and not by_luck
        return other if beats(row, self.current) or ahead else self.current

    def shipped(self, gain: Gain) -> str:
        """Where both candidates pass, the first yields if the test shows the second to be better.

        The overall one does not yield to a lead that the luck of a search could explain.
        """
        label, untuned = gain.label, self.untuned(gain.label)
        passed = [name for name in self.candidates(gain) if self._passes(label, name, untuned)]
        shared = self.cells[label, OVERALL]
        if len(passed) == 2 and shared.own_firm_verdict == "worse":
            return OVERALL
        if len(passed) == 2 and shared.own_firm_verdict == "better":
            timed = not math.isnan(shared.own_speedup)
            lead = shared.own_speedup if timed else 1 / (1 - shared.own_gain)
            if gain.gain_ci is None or lead > gain.gain_ci[1] / gain.gain:
                return self.classes.own(label)
        return passed[0] if passed else untuned

    @property
    def selector_passes(self) -> bool:
        """Whether it is shown to beat both the single best and what needs no tuning."""
        if self.selector is None or self.selector.firm_verdict != "better":
            return False
        row = self.selector.pooled["selector"]
        return beats(row, self.untuned()) and not loses(row)

    def _passes(self, label: str, name: str, untuned: str) -> bool:
        cell, whole = self.cells[label, name], self.pooled[OVERALL]
        pooled = name == OVERALL and beats(whole, untuned) and not loses(whole)
        return (beats(cell, untuned) or pooled) and not loses(cell)


def beats(row: Cell | Overall, reference: str) -> bool:
    """Whether it is shown to be better, by more than a few timeouts."""
    return bool(getattr(row, "firm_verdict" + SUFFIX[reference]) == "better")


def loses(row: Cell | Overall) -> bool:
    """Whether it was measured to be worse than the baseline or `auto`, by however little."""
    return any(_lead(row, reference) < 0 for reference in SUFFIX)


def export_verdict(row: Cell | Overall) -> Verdict:
    """`better` only if it beats the baseline or `auto`, and loses to neither."""
    if not loses(row) and any(beats(row, reference) for reference in SUFFIX):
        return "better"
    if row.verdict != "better":
        return row.verdict
    return "worse" if row.verdict_over_auto == "worse" else "no-difference"


def _lead(row: Cell | Overall, reference: str) -> float:
    """Positive if it did better. Where there are no times to compare, lengths decide."""
    speedup, gain = (getattr(row, name + SUFFIX[reference]) for name in ("speedup", "gain"))
    if speedup is None:
        return 0.0
    return float(gain if math.isnan(speedup) else speedup - 1)
