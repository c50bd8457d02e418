"""Targets that were not what they claimed to be."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from eaxtune.optima.attempts import MAX_ATTEMPTS

TargetProblem = Literal["beaten", "unreachable", "unchecked"]
_BEATEN_NAMED = 2


def goal(length: float, gap: float) -> float:
    """The longest tour that counts as solved."""
    return float(length * (1 + gap))


@dataclass(frozen=True)
class Finding:
    """`unchecked` is a target that runs keep missing, with no budget left to find out why."""

    instance: str
    problem: TargetProblem
    target: float
    found: float
    """The shortest length that was found."""
    replaced: bool

    def __str__(self) -> str:
        subject = f"{self.instance}: the target {self.target:.15g}"
        if self.problem == "beaten":
            return (
                f"{subject} was beaten, and is now {self.found:.15g}. The tour is kept under "
                "tours/, and times measured against the old target are not used."
            )
        if self.problem == "unchecked":
            return (
                f"{subject} may be wrong: no run got below {self.found:.15g}, and the target "
                "budget ran out before it could be checked. The same command with a larger "
                "--target-budget checks it."
            )
        outcome = "It was replaced by that." if self.replaced else "Its runs will time out."
        return (
            f"{subject} looks unreachable; it may be wrong or rounded differently. {MAX_ATTEMPTS} "
            f"long attempts found no tour below {self.found:.15g}. {outcome}"
        )


def finding_lines(findings: Sequence[Finding]) -> list[str]:
    """For a result's text, which names only the first few beaten targets."""
    beaten = [each for each in findings if each.problem == "beaten"][_BEATEN_NAMED:]
    rest = [f"Further targets that were beaten and lowered: {len(beaten)}."] if beaten else []
    return [*(str(each) for each in findings if each not in beaten), *rest]
