"""The words and units in which each objective's results are shown."""

import math
from collections.abc import Sequence

from eaxtune.experiment.records import Records
from eaxtune.scenario.durations import show
from eaxtune.scoring.comparison import Performance
from eaxtune.scoring.lengths import ANYTIME_SPAN
from eaxtune.scoring.statistics import Effect, share_saved
from eaxtune.text import counted

Ends = tuple[float, float] | None


class Measure:
    """Times to a target."""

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
    """From the unit of a result's key to the one shown."""
    terms: Sequence[tuple[str, str]] = (
        ("PAR10", "The mean time to the target. A timeout or crash counts as 10 cutoffs."),
        ("target", "The tour length at which a run stops and counts as solved."),
        ("cutoff", "The time at which a run gives up: a timeout."),
        ("speed-up", "The reference's PAR10 divided by the other's. Above 1 is faster."),
        ("typical speed-up", "The geometric mean of the instances' own speed-ups."),
        ("95% interval", "Over instances, widened for the test's looks and for unseen timeouts."),
    )
    crash_rule = "count as misses"
    counts_solved = True
    """Whether runs are solved or missed, so that tables count them and figures show when."""

    def of_ratio(self, ratio: float) -> float:
        """The effect in the unit shown, from how many times lower a time or a length is."""
        return ratio

    def value(self, effect: Effect) -> float:
        return self.of_ratio(effect.ratio)

    def interval(self, effect: Effect) -> Ends:
        ends = effect.interval
        return ends and (self.of_ratio(ends[0]), self.of_ratio(ends[1]))

    def cost_title(self, clock_unit: str) -> str:
        return f"{self.cost_name} ({clock_unit})"

    def cost_text(self, cost: float) -> str:
        """Of a cost as results give it."""
        return show(cost)

    def effect_text(self, value: float) -> str:
        return "-" if math.isnan(value) else f"{value:.2f}"

    def headline(self, effect: Effect) -> str:
        """For the first screen."""
        return "-" if math.isnan(effect.ratio) else f"{effect.ratio:.2f}\N{MULTIPLICATION SIGN}"

    def interval_text(self, ends: Ends) -> str:
        """A dash where there is none."""
        return "-" if ends is None else " to ".join(map(self.effect_text, ends))

    def bounds(self, effect: Effect) -> str:
        """Such as "1.20 to 9.88; rests on 1 timeout"."""
        return self.interval_text(self.interval(effect)) + timeouts_text(effect.rests_on_timeouts)

    def claim(self, subject: str, effect: Effect, other: str) -> str:
        """Such as "it is 1.50 times as fast as vanilla (95% interval 1.20 to 1.88)"."""
        if math.isnan(effect.ratio):
            return f"neither {subject} nor {other} reached a target"
        return (
            f"{subject} is {self.effect_text(effect.ratio)} times as fast as {other} "
            f"(95% interval {self.bounds(effect)})"
        )

    def futile(self, sides: Sequence[Performance]) -> list[str]:
        """A sentence, if the limit was such that the runs could not differ."""
        if any(side.solved for side in sides):
            return []
        return [
            "No run reached its target, so the cutoff is too short to tell. Raise --cutoff, "
            "allow a --gap, or use --objective quality."
        ]

    def tails(self, subject: str, side: Performance, risk: float) -> list[str]:
        """Sentences on what else a user of this configuration must know."""
        return []


class LatencyMeasure(Measure):
    """Times of whole calls, under a limit on the excess."""

    cost_name = "latency"
    summary = "mean time of a whole call, with the mean excess within the gap"
    terms: Sequence[tuple[str, str]] = (
        ("latency", "The mean time of a whole call that is given no limit, set-up included."),
        ("excess", "By how much a tour is longer than the best known for its instance."),
        ("gap", "The most mean excess that a configuration may have."),
        ("cutoff", "A call that lasts this long is stopped, and counts as 10 cutoffs."),
        ("speed-up", "The reference's latency divided by the other's. Above 1 is faster."),
        ("typical speed-up", "The geometric mean of the instances' own speed-ups."),
        ("95% interval", "Over instances, widened for the test's looks."),
    )
    crash_rule = "count as 10 cutoffs, and as worse than any tour"
    counts_solved = False

    def futile(self, sides: Sequence[Performance]) -> list[str]:
        late = sum(run.status == "timeout" for side in sides for run in side.runs)
        return [f"{counted(late, 'call')} did not stop within the cutoff."] * bool(late)

    def tails(self, subject: str, side: Performance, risk: float) -> list[str]:
        low, high, mean, worst = map(
            LENGTHS.cost_text, (*side.excess_interval(risk), side.lengths.cost, side.worst_excess)
        )
        return [
            f"With {subject}, a call takes {show(side.cost)} in the mean and {show(side.p99)} at "
            f"the 99th percentile. Its excess is {mean} in the mean (95% interval {low} to "
            f"{high}), and {worst} at worst."
        ]


class LengthMeasure(Measure):
    """Lengths at a deadline, in percent."""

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
        ("gain", "By how much tours are shorter than the reference's, on the same instances."),
        ("95% interval", "Over instances on log lengths, widened for the test's looks and skew."),
    )
    crash_rule = "count as worse than any tour"
    counts_solved = False

    def of_ratio(self, ratio: float) -> float:
        return self.factor * share_saved(ratio)

    def cost_title(self, clock_unit: str) -> str:
        return f"{self.cost_name} (%)"

    def cost_text(self, cost: float) -> str:
        return self.effect_text(self.factor * cost)

    def effect_text(self, value: float) -> str:
        size = round(abs(value), 8)
        digits = 2 if size >= 0.1 or size == 0 else 3 if size >= 0.01 else 4
        return f"{value:z.{digits}f}%"

    def headline(self, effect: Effect) -> str:
        return self.effect_text(self.value(effect))

    def claim(self, subject: str, effect: Effect, other: str) -> str:
        """The interval has the sign of the words: after "longer", above 0 is longer."""
        value, ends, how = self.value(effect), self.interval(effect), "shorter"
        if value < 0:
            value, ends, how = -value, ends and (-ends[1], -ends[0]), "longer"
        return (
            f"{subject} gives tours {self.effect_text(value)} {how} than {other} "
            f"(95% interval {self.interval_text(ends)})"
        )

    def futile(self, sides: Sequence[Performance]) -> list[str]:
        if any(side.cost for side in sides):
            return []
        return [
            "Every run ended at the best length known: the deadline is so long that nothing "
            "differs. Shorten it, or use --objective par10."
        ]


class AnytimeMeasure(LengthMeasure):
    """Lengths over the whole time."""

    summary = f"tour length, averaged over log time from 1/{ANYTIME_SPAN} of the deadline on"


def timeouts_text(count: int | None) -> str:
    """What follows the interval of a speed-up that rests on so many timeouts, if on any."""
    return f"; rests on {counted(count, 'timeout')}" if count else ""


LENGTHS = LengthMeasure()
MEASURES = {
    "par10": Measure(),
    "quality": LENGTHS,
    "anytime": AnytimeMeasure(),
    "latency": LatencyMeasure(),
}
"""By the objective's name."""


def measure_of(records: Records) -> Measure:
    """That of a folder's objective."""
    return MEASURES[records.objective.name]
