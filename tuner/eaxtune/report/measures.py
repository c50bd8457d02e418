"""How each objective's results are shown: which fields of a row, in what units and words."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from eaxtune.experiment.paired import share_saved
from eaxtune.experiment.records import Records
from eaxtune.paper.sweep import Sweep
from eaxtune.scenario.durations import show
from eaxtune.scoring.lengths import ANYTIME_SPAN
from eaxtune.text import counted

Ends = tuple[float, float] | None


class Measure:
    """Times to a target. A row is a result's dataclass, or the same from JSON."""

    cost_key, effect_key = "par10", "speedup"
    cost_name, effect_name = "PAR10", "speed-up"
    effect_title = "speed-up"
    """Of a column, with its unit."""
    lead = "speed-up"
    """What the first screen calls the effect."""
    summary = "mean time to the target (PAR10)"
    limit = "cutoff"
    better, worse, best = "faster", "slower", "fastest"
    neutral = 1.0
    """The effect of no change."""
    factor = 1.0
    """From a field's unit to the one shown."""
    terms: Sequence[tuple[str, str]] = (
        ("PAR10", "The mean time to the target. A timeout or crash counts as 10 cutoffs."),
        ("target", "The tour length at which a run stops and counts as solved."),
        ("cutoff", "The time at which a run gives up: a timeout."),
        ("speed-up", "The baseline's PAR10 divided by the other's. Above 1 is faster."),
        ("95% interval", "A t-interval over instances, widened for timeouts that luck hid."),
    )
    crash_rule = "count as misses"

    def cost(self, row: object, prefix: str = "") -> float:
        """In the unit shown, as are the next two."""
        return self._number(row, prefix + self.cost_key)

    def effect(self, row: object, prefix: str = "", suffix: str = "") -> float:
        return self._number(row, prefix + self.effect_key + suffix)

    def interval(self, row: object, prefix: str = "", suffix: str = "") -> Ends:
        ends = _field(row, f"{prefix}{self.effect_key}{suffix}_ci")
        return ends and (self.factor * ends[0], self.factor * ends[1])

    def of_ratio(self, ratio: float) -> float:
        """The effect, from how many times lower a time or a length is."""
        return ratio

    def of_cost(self, cost: float) -> float:
        """The cost in the unit shown, from the objective's."""
        return cost

    def cost_title(self, clock_unit: str) -> str:
        return f"{self.cost_name} ({clock_unit})"

    def cost_text(self, cost: float) -> str:
        return show(cost)

    def effect_text(self, effect: float) -> str:
        return "-" if math.isnan(effect) else f"{effect:.2f}"

    def headline(self, effect: float) -> str:
        """For the first screen."""
        return "-" if math.isnan(effect) else f"{effect:.2f}\N{MULTIPLICATION SIGN}"

    def than(self, effect: float, other: str) -> str:
        return f"{self.effect_text(effect)} times as fast as {other}"

    def interval_text(self, ends: Ends) -> str:
        """A dash where there is none."""
        return "-" if ends is None else " to ".join(map(self.effect_text, ends))

    def spread(self, row: object, prefix: str = "", suffix: str = "") -> str:
        """What goes beside an effect, such as "95% interval 1.20 to 9.88; rests on 1 timeout"."""
        return f"95% interval {self.bounds(row, prefix, suffix)}"

    def bounds(self, row: object, prefix: str = "", suffix: str = "") -> str:
        """The same under a column's title."""
        ends = self.interval_text(self.interval(row, prefix, suffix))
        return ends + timeouts_text(_field(row, f"{prefix}rests_on_timeouts{suffix}"))

    def of(self, name: str) -> str:
        """The start of a sentence that `than` ends."""
        return f"{name} is"

    def claim(self, row: object, other: str, prefix: str = "", suffix: str = "") -> str:
        """Such as "1.50 times as fast as vanilla (95% interval 1.20 to 1.88)"."""
        if math.isnan(effect := self.effect(row, prefix, suffix)):
            return f"not comparable with {other}, as neither reached a target"
        than = self.than(effect, other)
        return f"{than} ({self.spread(row, prefix, suffix)})"

    def _number(self, row: object, key: str) -> float:
        value = _field(row, key)
        return math.nan if value is None else self.factor * value


class LengthMeasure(Measure):
    """Lengths at a deadline, in percent."""

    cost_key, effect_key = "excess", "gain"
    cost_name, effect_name = "excess", "gain"
    effect_title = "gain (%)"
    lead = "shorter tours"
    summary = "tour length at the deadline"
    limit = "deadline"
    better, worse, best = "better", "worse", "best"
    neutral, factor = 0.0, 100.0
    terms: Sequence[tuple[str, str]] = (
        ("deadline", "The time that each run has."),
        ("excess", "By how much a tour is longer than the best known for its instance."),
        ("gain", "By how much tours are shorter than the baseline's, on the same instances."),
        ("95% interval", "A t-interval over instances on log lengths, widened for skew."),
    )
    crash_rule = "count as worse than any tour"

    def of_ratio(self, ratio: float) -> float:
        return self.factor * share_saved(ratio)

    def of_cost(self, cost: float) -> float:
        return self.factor * math.expm1(cost)

    def cost_title(self, clock_unit: str) -> str:
        return f"{self.cost_name} (%)"

    def cost_text(self, cost: float) -> str:
        return self.effect_text(cost)

    def effect_text(self, effect: float) -> str:
        size = round(abs(effect), 8)
        digits = 2 if size >= 0.1 or size == 0 else 3 if size >= 0.01 else 4
        return f"{effect:z.{digits}f}%"

    def headline(self, effect: float) -> str:
        return self.effect_text(effect)

    def bounds(self, row: object, prefix: str = "", suffix: str = "") -> str:
        return self.interval_text(self.interval(row, prefix, suffix))

    def of(self, name: str) -> str:
        return f"{name} gives tours"

    def than(self, effect: float, other: str) -> str:
        how = "longer" if effect < 0 else "shorter"
        return f"{self.effect_text(abs(effect))} {how} than {other}"

    def claim(self, row: object, other: str, prefix: str = "", suffix: str = "") -> str:
        """The interval has the sign of the words: after "longer", above 0 is longer."""
        effect, ends = self.effect(row, prefix, suffix), self.interval(row, prefix, suffix)
        if not effect < 0 or ends is None:
            return super().claim(row, other, prefix, suffix)
        longer = self.interval_text((-ends[1], -ends[0]))
        return f"{self.than(effect, other)} (95% interval {longer})"


class AnytimeMeasure(LengthMeasure):
    """Lengths over the whole time."""

    summary = f"tour length, averaged over log time from 1/{ANYTIME_SPAN} of the deadline on"


def timeouts_text(count: int | None) -> str:
    """What follows the interval of a speed-up that rests on so many timeouts, if on any."""
    return f"; rests on {counted(count, 'timeout')}" if count else ""


def _field(row: object, key: str) -> Any:
    return row.get(key) if isinstance(row, Mapping) else getattr(row, key, None)


TIMES, LENGTHS = Measure(), LengthMeasure()
MEASURES = {"par10": TIMES, "quality": LENGTHS, "anytime": AnytimeMeasure()}
"""By the objective's name."""


def measure_of(records: Records) -> Measure:
    """That of a folder's objective."""
    return MEASURES[records.objective.name]


def shown_points(result: Sweep) -> pd.DataFrame:
    """The curves, with `cost` and `effect` and their ends in the units shown."""
    measure, points = MEASURES[result.objective], result.curves
    keys = {"cost": measure.cost_key, "effect": measure.effect_key}
    return points.assign(
        **{
            name + end: measure.factor * points[keys[name] + end]
            for name in keys
            for end in ("", "_low", "_high")
        }
    )
