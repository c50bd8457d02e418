"""The targets in force in one run folder: found, computed, beaten or out of reach."""

import logging
import math
import re
import time
import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import asdict

from eax.errors import InputError, InputWarning
from eax.formats.tours.files import write_tour
from eaxtune.experiment.target_search import Attempts, search_targets
from eaxtune.instances.member import Member, Target
from eaxtune.optima.attempts import MAX_ATTEMPTS
from eaxtune.optima.best_known import BestKnown
from eaxtune.optima.findings import Finding, TargetProblem, goal
from eaxtune.optima.proofs import BOUND_CITIES, PROOF_CITIES, lower_bound, try_proof
from eaxtune.runs.results import journalled_map
from eaxtune.runs.runner import Runner
from eaxtune.scenario.settings import Settings
from eaxtune.store.record import Run
from eaxtune.store.state import StoredTarget
from eaxtune.text import counted

log = logging.getLogger("eaxtune")

_SLOW_SECONDS = 3600
_ENOUGH_TO_JUDGE = 12
_PROOFS_AT_ONCE = 32
_DOUBT_AFTER_RESTARTS = 3
"""A run that restarted this often had time to converge, so a short cutoff is not to blame.

A program tells of no restarts, so each of its timeouts counts as one."""


class TargetBook:
    """Targets by instance hash, stored in the folder so that a resumed run has the same ones.

    `open_runner` gives the runner for attempts at targets, which has a journal of its own. A
    target stands until a tour beats it. With `stop_if_missed`, most of them must be within reach.
    """

    def __init__(
        self,
        runner: Runner,
        by_hash: Mapping[str, Member],
        settings: Settings,
        open_runner: Callable[[], AbstractContextManager[Runner]],
        stop_if_missed: bool,
    ) -> None:
        folder = runner.folder
        self._folder, self._settings, self._open_runner = folder, settings, open_runner
        self._stop_if_missed = stop_if_missed
        self._met: set[str] = set()
        self._announced = False
        self._members, members = by_hash, list(by_hash.values())
        self._cache = BestKnown()
        self._settled: set[str] = set()
        self._futile_restarts: Counter[str] = Counter()
        self._accept_corrections(members)
        self._pin_listed(members)
        given = {member.hash: member.target for member in members if member.target is not None}
        stored = {
            row.hash: Target(row.length, row.kind, row.source) for row in folder.state.targets
        }
        timed = bool(runner.runs())  # from then on, only a finding moves a target
        self._targets = given | stored if timed else stored | given
        self.findings = list(folder.state.target_findings)
        self.proof_seconds: dict[str, float] = {}
        self.changes = 0
        """How often a target has been replaced since the folder was opened."""
        self._store()

    def get(self, member: Member) -> Target | None:
        """The member's target, if it has one yet."""
        return self._targets.get(member.hash)

    def goal(self, instance_hash: str) -> float:
        """The longest tour that counts as solved, with the scenario's gap."""
        return goal(self._targets[instance_hash].length, self._settings.gap)

    def _is_current(self, run: Run) -> bool:
        """Whether the run aimed at the target that is now in force."""
        return run.target == self.goal(run.instance_hash)

    def compute(self, members: Iterable[Member]) -> list[Attempts]:
        """Work on the missing targets within the budget. Only settled ones come into force.

        A drawn instance gets one attempt, since more instances tell more than surer targets.
        """
        missing = [member for member in members if member.hash not in self._targets]
        if missing:
            if not (self._announced and all(member.drawn for member in missing)):
                self.warn_if_slow(missing)
                log.info(f"Computing targets for {counted(len(missing), 'instance')}.")
            self._announced = True
        budget = self._prove([member for member in missing if not member.drawn])
        missing = [member for member in missing if member.hash not in self._targets]
        wanted = [Attempts(m, confirmations=1) if m.drawn else Attempts(m) for m in missing]
        if wanted:
            self.attempt(wanted, budget)
            self._adopt(attempts for attempts in wanted if not attempts.due)
        return wanted

    def check_listed(self, members: Iterable[Member]) -> None:
        """Refuse optima that someone typed, if a lower bound shows that no run can meet them."""
        listed = {
            member.hash: (member.instance,)
            for member in members
            if member.instance.cities <= BOUND_CITIES
            if (target := self.get(member)) and target.is_typed
        }
        if not (listed and self._settings.solver.embedded.proves_targets):
            return
        with self._open_runner() as runner:
            calls = {f"bound {key}": call for key, call in listed.items()}
            bounds = journalled_map(runner, lower_bound, calls, "Checking optima").values()
        wrong = [
            (key, low) for key, low in zip(listed, bounds, strict=True) if self.goal(key) < low
        ]
        if wrong:
            (key, bound), target = wrong[0], self._targets[wrong[0][0]]
            others = f" So are {len(wrong) - 1} more." if len(wrong) > 1 else ""
            raise InputError(
                f"The optimum of {self._members[key].name} in {target.source} is wrong: it is "
                f"{target.length:.15g}, but no tour is shorter than {bound:.15g}.{others} Check "
                "the unit and the rounding, and correct or remove it."
            )

    def _prove(self, members: Sequence[Member]) -> float | None:
        """Prove targets of small instances within half of the budget, and return what is left."""
        small = [member for member in members if member.instance.cities <= PROOF_CITIES]
        budget, spent = self._settings.target_budget, 0.0
        if not (small and self._settings.solver.embedded.proves_targets):
            return budget
        with self._open_runner() as runner:
            runner.pool.start(runner.progress)
            for first in range(0, len(small), _PROOFS_AT_ONCE):
                if budget is not None and spent >= budget / 2:
                    break
                batch, began = small[first : first + _PROOFS_AT_ONCE], time.monotonic()
                calls = {f"proof {member.hash}": (member.instance,) for member in batch}
                proofs = journalled_map(runner, try_proof, calls, "Proving targets").values()
                spent += time.monotonic() - began
                for member, proof in zip(batch, proofs, strict=True):
                    self.proof_seconds[member.hash] = proof["seconds"]
                    if proof["tour"] is not None:
                        entry = self._cache.offer(member.instance, proof["tour"], proved=True)
                        self._targets[member.hash] = Target(entry.length, "proved", "computed")
        self._store()
        return None if budget is None else max(budget - spent, budget / 2)

    def warn_if_slow(self, members: Iterable[Member]) -> None:
        """Say at once if the missing targets among these would take hours."""
        sizes = [member.instance.cities for member in members if member.hash not in self._targets]
        seconds = sum(map(self._settings.solver.target_seconds, sizes))
        if seconds >= _SLOW_SECONDS:
            _warn(
                f"Computing targets for {counted(len(sizes), 'instance')} will take roughly "
                f"{counted(round(seconds / 3600), 'CPU hour')}. If a run has a deadline, use "
                "--objective quality with that as --cutoff: it needs no targets."
            )

    def require(self, members: Iterable[Member]) -> None:
        """Give each member a target, however little the budget allowed."""
        unsettled = [attempts for attempts in self.compute(members) if attempts.due]
        if missing := [attempts.member.name for attempts in unsettled if attempts.best is None]:
            raise InputError(
                f"The target budget ran out with no tour for {len(missing)} instances, such as "
                f"{missing[0]}. The same command goes on from here; or raise --target-budget."
            )
        if unsettled:
            self._adopt(unsettled)
            _warn(f"The target budget ran out: {len(unsettled)} targets are unconfirmed.")

    def attempt(self, wanted: Sequence[Attempts], budget: float | None = None) -> None:
        """Make the attempts that are due. That changes no target."""
        if wanted:
            with self._open_runner() as runner:
                search_targets(runner, wanted, self._cache, budget)

    def review(self, run: Run) -> bool:
        """Learn from a finished run, and say whether a target has changed."""
        if run.target is None or run.instance_hash not in self._targets:
            return False
        member, target = self._members[run.instance_hash], self._targets[run.instance_hash]
        if run.tour is not None and run.length is not None and run.length < target.length:
            self._lower(member, run)
            return True
        if not self._is_current(run):
            return False
        self._met.add(member.hash)
        if run.solved:
            self._settled.add(member.hash)
            self._acquit(member)
        elif run.status == "timeout" and member.hash not in self._settled:
            is_outside = self._settings.solver.as_program(run.substitute or run.config) is not None
            self._futile_restarts[member.hash] += 1 if is_outside else run.restarts
            if self._futile_restarts[member.hash] >= _DOUBT_AFTER_RESTARTS:
                return self._doubt(member, run)
        return False

    def check_missed(self, runs: Sequence[Run]) -> None:
        """If most of these runs missed their targets, find out now whether those are to blame."""
        missed = [run for run in runs if run.status == "timeout"]
        if self._stop_if_missed and 2 * len(missed) > len(runs):
            for run in missed:
                if run.instance_hash not in self._settled and self._is_current(run):
                    self._doubt(self._members[run.instance_hash], run)

    def _stop_if_mostly_unreachable(self) -> None:
        """The first few instances that are met do not speak for the group."""
        wrong = [each for each in self.findings if each.problem == "unreachable"]
        judged = max(len(self._met), min(len(self._members) // 2, _ENOUGH_TO_JUDGE))
        if self._stop_if_missed and 2 * len(wrong) > judged:
            example = wrong[0]
            raise InputError(
                f"Most runs miss the listed optima. On {counted(len(wrong), 'instance')}, "
                f"{MAX_ATTEMPTS} long attempts missed them too: {example.instance} lists "
                f"{example.target:.15g}, and the best tour found has {example.found:.15g}. Check "
                "their unit and rounding, and correct or remove them. Or count near misses as "
                "solved with --gap, in a new --out; or go on all the same with --keep-targets."
            )

    def _lower(self, member: Member, run: Run) -> None:
        """A loose target would be beaten again and again, so the new one is computed in full."""
        attempts = Attempts(member)
        self.attempt([attempts], self._settings.target_budget)
        best = min(filter(None, (run, attempts.best)), key=lambda each: each.length or 0)
        assert best.tour is not None and best.length is not None
        self._cache.offer(member.instance, best.tour, settled=not attempts.due)
        tours = self._folder.path / "tours"
        stem = re.sub(r"[^\w.-]", "_", member.name)[-80:]
        write_tour(tours / f"{stem}-{member.hash[:8]}.tour", member.instance, best.tour)
        self._settled.add(member.hash)
        self._note(member, "beaten", best.length, replaced=True)

    def _doubt(self, member: Member, missed: Run) -> bool:
        """Find out whether the target can be reached at all."""
        self._settled.add(member.hash)
        target = self._targets[member.hash]
        if target.kind == "proved" or (self._settings.keep_targets and not target.is_computed):
            return False
        enough, known = self.goal(member.hash), self._cache.get(member.instance)
        if any(
            each.instance == member.name and each.problem != "unchecked" for each in self.findings
        ):
            self._stop_if_mostly_unreachable()
            return False
        if known is not None and known.length <= enough:
            self._acquit(member)
            return False
        if self._stop_if_missed:
            self.check_listed([member])
        attempts = Attempts(member, enough)
        self.attempt([attempts], self._settings.target_budget)
        best = attempts.best
        if attempts.due or best is None or best.length is None:
            found = min(run.length or math.inf for run in (missed, best) if run)
            self._note(member, "unchecked", found, replaced=False)
            return False
        if best.length < self._targets[member.hash].length:
            self._lower(member, best)
            return True
        if best.length <= enough:
            self._acquit(member)
            return False
        self._note(member, "unreachable", best.length, replaced=False)
        self._stop_if_mostly_unreachable()
        return False

    def _acquit(self, member: Member) -> None:
        """The target needs no check any more."""
        kept = [f for f in self.findings if (f.instance, f.problem) != (member.name, "unchecked")]
        if kept != self.findings:
            self.findings = kept
            self._store()

    def _adopt(self, wanted: Iterable[Attempts]) -> None:
        for attempts in wanted:
            assert attempts.best is not None and attempts.best.length is not None
            cached = self._cache.get(attempts.member.instance)
            length = min(attempts.best.length, cached.length) if cached else attempts.best.length
            source = "computed, unconfirmed" if attempts.due else "computed"
            self._targets[attempts.member.hash] = Target(length, "best-known", source)
        self._store()

    def _note(
        self,
        member: Member,
        problem: TargetProblem,
        found: float,
        replaced: bool,
    ) -> None:
        finding = Finding(member.name, problem, self._targets[member.hash].length, found, replaced)
        self._acquit(member)
        self.findings.append(finding)
        if replaced:
            self.changes += 1
            self._targets[member.hash] = Target(found, "best-known", f"the last was {problem}")
        self._store()
        if not (replaced and member.drawn):  # one attempt is meant to be beaten now and then
            _warn(str(finding))

    def _accept_corrections(self, members: Sequence[Member]) -> None:
        """Once an optimum looks wrong, any may be edited or removed. The pilot then runs again."""
        state, today = self._folder.state, {m.name: m.target and m.target.length for m in members}
        corrected = {name for name, old in state.listed_targets.items() if today.get(name) != old}
        corrected -= {each.instance for each in state.target_findings if each.replaced}
        if corrected and not all(each.replaced for each in state.target_findings):
            self._folder.note(
                listed_targets=None,
                targets=[row for row in state.targets if row.name not in corrected],
                target_findings=[f for f in state.target_findings if f.instance not in corrected],
                pilot=None,
            )

    def _pin_listed(self, members: Sequence[Member]) -> None:
        """Refuse to resume after an optimum was edited. Lengths of other kinds may get better."""
        stored = self._folder.state.listed_targets
        listed = {
            member.name: target.length
            if target.is_typed
            else stored.get(member.name, None if target.is_computed else target.length)
            for member in members
            if (target := member.target) is not None
        }
        self._folder.pin(listed_targets=listed)

    def _store(self) -> None:
        rows = [
            StoredTarget(name=member.name, hash=key, **asdict(self._targets[key]))
            for key, member in self._members.items()
            if key in self._targets
        ]
        self._folder.note(targets=rows, target_findings=self.findings)


def _warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=3)
