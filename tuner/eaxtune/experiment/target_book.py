"""The targets in force in one run folder: found, computed, beaten or out of reach."""

import logging
import re
import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import asdict, dataclass
from typing import Any, Literal

from eax.errors import InputError, InputWarning
from eax.formats.tours import write_tour
from eaxtune.experiment.target_search import ATTEMPTS, Effort, search_targets
from eaxtune.experiment.words import counted
from eaxtune.instances.member import Member, Target
from eaxtune.optima.best_known import BestKnown
from eaxtune.runs.folder import RunFolder
from eaxtune.runs.record import Run
from eaxtune.runs.runner import Runner
from eaxtune.runs.storage import writing
from eaxtune.scenario.settings import Settings

log = logging.getLogger("eaxtune")

_DOUBT_AFTER_RESTARTS = 3
"""A run that restarted this often had time to converge, so a short cutoff is not to blame."""


def goal(length: float, gap: float) -> float:
    """The longest tour that counts as solved."""
    return float(length * (1 + gap))


def current_runs(stored: Mapping[str, Any], runs: Sequence[Run]) -> list[Run]:
    """The runs that aimed at the targets in force, going by their folder's scenario.toml."""
    goals = {row["hash"]: goal(row["length"], stored["gap"]) for row in stored.get("targets", [])}
    return [run for run in runs if run.target == goals.get(run.instance_hash)]


@dataclass(frozen=True)
class Finding:
    """A target that was not what it claimed to be."""

    instance: str
    problem: Literal["beaten", "unreachable"]
    target: float
    found: float
    """The shortest length that was found."""
    replaced: bool

    def __str__(self) -> str:
        if self.problem == "beaten":
            return (
                f"{self.instance}: the target {self.target:.15g} was beaten, and is now "
                f"{self.found:.15g}. The tour is kept under tours/, and times measured against "
                "the old target are not used."
            )
        outcome = "That is now its target." if self.replaced else "Its runs will time out."
        return (
            f"{self.instance}: the target {self.target:.15g} looks unreachable; it may be wrong or "
            f"rounded differently. {len(ATTEMPTS)} long attempts found no tour below "
            f"{self.found:.15g}. {outcome}"
        )


class TargetBook:
    """Targets by instance hash, stored in the folder so that a resumed run has the same ones.

    `open_runner` gives the runner for attempts at targets, which has a journal of its own. With
    `mend`, an unreachable target gives way to the best length found.
    """

    def __init__(
        self,
        folder: RunFolder,
        members: Sequence[Member],
        settings: Settings,
        open_runner: Callable[[], AbstractContextManager[Runner]],
        mend: bool,
    ) -> None:
        self._folder, self._settings, self._open_runner = folder, settings, open_runner
        self._mend = mend
        self._members = {member.hash: member for member in members}
        self._cache = BestKnown()
        self._cleared: set[str] = set()
        self._futile_restarts: Counter[str] = Counter()
        self._pin_listed(members)
        given = {member.hash: member.target for member in members if member.target is not None}
        stored = {
            row["hash"]: Target(row["length"], row["kind"], row["source"])
            for row in folder.scenario.get("targets", [])
        }
        timed = folder.journal.stat().st_size > 0  # from then on, only a finding moves a target
        self._targets = given | stored if timed else stored | given
        self.findings = [Finding(**row) for row in folder.scenario.get("target_findings", [])]
        self._store()

    def get(self, member: Member) -> Target | None:
        """The member's target, if it has one yet."""
        return self._targets.get(member.hash)

    def goal(self, instance_hash: str) -> float:
        """The longest tour that counts as solved, with the scenario's gap."""
        return goal(self._targets[instance_hash].length, self._settings.gap)

    def is_current(self, run: Run) -> bool:
        """Whether the run aimed at the target that is now in force."""
        return run.target == self.goal(run.instance_hash)

    def compute(self, members: Iterable[Member]) -> list[Effort]:
        """Work on the missing targets within the budget. Only settled ones come into force."""
        efforts = [Effort(member) for member in members if member.hash not in self._targets]
        if efforts:
            log.info(f"Computing best-known targets for {counted(len(efforts), 'instance')}.")
            self._search(efforts, self._settings.target_budget)
            self._adopt(effort for effort in efforts if not effort.due)
        return efforts

    def require(self, members: Iterable[Member]) -> None:
        """Give each member a target, however little the budget allowed."""
        unsettled = [effort for effort in self.compute(members) if effort.due]
        if missing := [effort.member.name for effort in unsettled if effort.best is None]:
            raise InputError(
                f"The target budget ran out with no tour for {len(missing)} instances, such as "
                f"{missing[0]}. The same command goes on from here; or raise --target-budget."
            )
        if unsettled:
            self._adopt(unsettled)
            _warn(f"The target budget ran out: {len(unsettled)} targets are unconfirmed.")

    def review(self, run: Run) -> bool:
        """Learn from a finished run, and say whether a target has changed."""
        if run.target is None:
            return False
        member, target = self._members[run.instance_hash], self._targets[run.instance_hash]
        if run.tour is not None and run.length is not None and run.length < target.length:
            self._lower(member, run)
            return True
        if not self.is_current(run) or member.hash in self._cleared:
            return False
        if run.solved:
            self._cleared.add(member.hash)
        elif run.status == "timeout":
            self._futile_restarts[member.hash] += run.restarts
            if self._futile_restarts[member.hash] >= _DOUBT_AFTER_RESTARTS:
                return self._doubt(member)
        return False

    def _lower(self, member: Member, run: Run) -> None:
        """A loose target would be beaten again and again, so the new one is computed in full."""
        effort = Effort(member)
        self._search([effort], self._settings.target_budget)
        best = min(filter(None, (run, effort.best)), key=lambda each: each.length or 0)
        assert best.tour is not None and best.length is not None
        self._cache.offer(member.instance, best.tour, settled=not effort.due)
        tours = self._folder.path / "tours"
        with writing(tours):
            tours.mkdir(exist_ok=True)
        stem = re.sub(r"[^\w.-]", "_", member.name)[-80:]
        write_tour(tours / f"{stem}-{member.hash[:8]}.tour", member.instance, best.tour)
        self._cleared.add(member.hash)
        self._note(member, "beaten", best.length, replaced=True)

    def _doubt(self, member: Member) -> bool:
        self._cleared.add(member.hash)
        enough, known = self.goal(member.hash), self._cache.get(member.instance)
        judged = any(finding.instance == member.name for finding in self.findings)
        if judged or (known is not None and known.length <= enough):
            return False
        effort = Effort(member, enough)
        self._search([effort], self._settings.target_budget)
        best = effort.best
        if effort.due or best is None or best.length is None:
            return False
        if best.length < self._targets[member.hash].length:
            self._lower(member, best)
            return True
        if best.length <= enough:
            return False
        self._note(member, "unreachable", best.length, replaced=self._mend)
        return self._mend

    def _search(self, efforts: Sequence[Effort], budget: float | None) -> None:
        with self._open_runner() as runner:
            search_targets(runner, efforts, self._cache, budget)

    def _adopt(self, efforts: Iterable[Effort]) -> None:
        for effort in efforts:
            assert effort.best is not None and effort.best.length is not None
            cached = self._cache.get(effort.member.instance)
            length = min(effort.best.length, cached.length) if cached else effort.best.length
            source = "computed, unconfirmed" if effort.due else "computed"
            self._targets[effort.member.hash] = Target(length, "best-known", source)
        self._store()

    def _note(
        self,
        member: Member,
        problem: Literal["beaten", "unreachable"],
        found: float,
        replaced: bool,
    ) -> None:
        finding = Finding(member.name, problem, self._targets[member.hash].length, found, replaced)
        self.findings.append(finding)
        if replaced:
            self._targets[member.hash] = Target(found, "best-known", f"the last was {problem}")
        self._store()
        _warn(str(finding))

    def _pin_listed(self, members: Sequence[Member]) -> None:
        """Refuse to resume after an optimum was edited. Best-known lengths may move freely."""
        stored = self._folder.scenario.get("listed_targets", {})
        listed = {
            member.name: stored.get(member.name) if target.kind == "best-known" else target.length
            for member in members
            if (target := member.target) is not None
        }
        self._folder.pin({"listed_targets": listed})

    def _store(self) -> None:
        rows = [
            {"name": member.name, "hash": key, **asdict(self._targets[key])}
            for key, member in self._members.items()
            if key in self._targets
        ]
        state = {"targets": rows, "target_findings": [asdict(each) for each in self.findings]}
        self._folder.pin(state, free=state)


def _warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=3)
