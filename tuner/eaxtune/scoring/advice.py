"""The one decision: switch, keep or undecided. Text, page, JSON and `export` only show it."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import Literal

from eaxtune.scoring.comparison import Comparison
from eaxtune.scoring.corrections import holm
from eaxtune.solvers.solver import Configuration

Conclusion = Literal["switch", "keep", "undecided"]
Compare = Callable[[Configuration, Configuration], Comparison]
"""From a reference and a candidate."""


@dataclass(frozen=True)
class Advice:
    """`candidate` is the one that the conclusion speaks of, and `comparison` is its evidence."""

    conclusion: Conclusion
    reference: str
    candidate: str
    comparison: Comparison
    margin: float
    settled: bool
    """Whether more instances would be of no use."""

    @property
    def use(self) -> str:
        return self.candidate if self.conclusion == "switch" else self.reference


@dataclass(frozen=True)
class Question:
    """Should any of the other `configs` replace the `reference`, which the user has?

    Of two names for one configuration, the first counts.
    """

    configs: Mapping[str, Configuration]
    reference: str
    bystanders: Collection[str] = ()
    """They are advised if they win, but the conclusion does not wait for them."""
    preferred: str | None = None
    """If it is shown to beat the reference, it yields only to one that is shown to beat it."""

    def advice(self, compare: Compare, margin: float) -> Advice:
        """Of those shown to beat the reference, the one with the lowest cost is advised."""
        have, names = self.configs[self.reference], self._distinct()
        found = {name: compare(have, self.configs[name]) for name in names}
        ranked = sorted(
            names, key=lambda n: (found[n].candidate.cost, found[n].candidate.lengths.cost)
        )
        asked = {own.id for name, own in self.configs.items() if name not in self.bystanders}
        waited = [name for name in ranked if self.configs[name].id in asked]
        p_values = dict(zip(waited, holm([found[n].effect.p_value for n in waited]), strict=True))
        outcome = {name: conclude(found[name], margin, p_values.get(name, 0)) for name in names}

        if winners := [name for name in ranked if outcome[name] == "switch"]:
            best, settled = winners[0], True
            if self.preferred in winners[1:]:
                lead = conclude(compare(self.configs[self.preferred], self.configs[best]), margin)
                best, settled = best if lead == "switch" else self.preferred, lead != "undecided"
            return Advice("switch", self.reference, best, found[best], margin, settled)
        if still_open := [name for name in waited if outcome[name] == "undecided"]:
            best = still_open[0]
            return Advice("undecided", self.reference, best, found[best], margin, settled=False)
        best = waited[0] if waited else self.reference
        return Advice("keep", self.reference, best, compare(have, self.configs[best]), margin, True)

    def _distinct(self) -> list[str]:
        first = {self.configs[self.reference].id: self.reference}
        return [
            name
            for name, config in self.configs.items()
            if first.setdefault(config.id, name) == name != self.reference
        ]


def conclude(comparison: Comparison, margin: float, p_adjusted: float = 0.0) -> Conclusion:
    """A gain that is shown to lie below the margin does not matter, even if it is real.

    Under a gap the candidate must be shown to keep it. Any that does beats a reference that is
    shown to miss it.
    """
    effect = comparison.effect
    if comparison.is_trivial:
        return "keep"
    if effect.interval is None or comparison.underpowered:
        return "undecided"
    theirs, ours = (
        side.keeps_gap(comparison.risk) for side in (comparison.reference, comparison.candidate)
    )
    slight = effect.interval[1] < 1 + margin
    if ours is False or (slight and theirs):
        return "keep"
    shown = not slight and effect.verdict == "better" and p_adjusted < 2 * comparison.risk
    return "switch" if ours and (shown or theirs is False) else "undecided"
