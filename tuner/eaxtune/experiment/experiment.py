"""A scenario at work in a run folder. Every command that makes many runs starts here."""

import logging
import platform
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from functools import cached_property, partial
from importlib import metadata
from os import PathLike
from typing import Any, NamedTuple, Self

from eax.errors import InputError, InputWarning
from eax.formats.paths import user_path
from eaxtune.experiment.identity import Pinned, default_folder, identity_in
from eaxtune.experiment.invocation import INVOCATION
from eaxtune.experiment.pilot import (
    PILOT,
    pilot_jobs,
    run_deadline_pilot,
    run_pilot,
    warn_of_ties,
    warn_of_timeouts,
)
from eaxtune.experiment.records import SUMMARY, SUMMARY_FORMAT, Records
from eaxtune.experiment.target_book import TargetBook
from eaxtune.experiment.targeted import TargetedRunner, WantedRun
from eaxtune.instances.member import Member
from eaxtune.runs.runner import Runner, pool_for
from eaxtune.scenario.durations import show
from eaxtune.scenario.leaks import warn_of_leaks
from eaxtune.scenario.program_checks import check_programs
from eaxtune.scenario.scenario import Scenario
from eaxtune.scenario.stored_instances import STAYS_FLAT, changed_readings
from eaxtune.scoring.objective import OBJECTIVES
from eaxtune.solvers.solver import Configuration
from eaxtune.store.jsontext import to_json
from eaxtune.store.lineup import target_solver
from eaxtune.store.record import Run
from eaxtune.store.state import FolderState, Pilot
from eaxtune.store.storage import write_atomically
from eaxtune.store.tables import write_csv
from eaxtune.workers.pool import Pool
from eaxtune.workers.progress import ProgressCallback

log = logging.getLogger("eaxtune")

_PACKAGES = ("eaxtune", "numba", "numpy", "smac", "ConfigSpace")


class Resources(NamedTuple):
    """Where the runs are made, and who watches. A `Pool` as the scheduler is left open."""

    jobs: int | None = None
    scheduler: Any = None
    progress: ProgressCallback | None = None


class Experiment:
    """A context manager that opens or resumes a run folder for `command`.

    It refuses a folder whose scenario differs, `pinned` included. Workers, targets, the pilot and
    the cutoff come when they are first needed. With `mend_targets`, unreachable targets are
    replaced. Its `scenario` and `solver` are the folder's: see `identity_in`.
    """

    runner: Runner
    targets: TargetBook
    targeted: TargetedRunner

    def __init__(
        self,
        scenario: Scenario,
        command: str,
        out: str | PathLike[str] | None,
        resources: Resources,
        *,
        pinned: Pinned = lambda *_: FolderState(),
        mend_targets: bool = False,
    ) -> None:
        self.objective = OBJECTIVES[scenario.settings.objective]
        if not self.objective.needs_target and scenario.cutoff is None:
            raise InputError(
                f"The objective {self.objective.name} needs a deadline: give --cutoff the time "
                "that one run will have."
            )
        check_programs(scenario.settings, scenario.members, command)
        self.path = default_folder(command, scenario, pinned) if out is None else user_path(out)
        self.scenario, self.solver, self._pinned = identity_in(self.path, scenario, pinned)
        if [each.hash for each in self.scenario.members] != [m.hash for m in scenario.members]:
            warnings.warn(STAYS_FLAT, InputWarning, stacklevel=2)
        self.command, self.settings = command, self.scenario.settings
        jobs, scheduler, self._progress = resources
        self._owns_pool, threads = not isinstance(scheduler, Pool), self.settings.threads
        self.pool = (
            pool_for(self.solver, jobs, scheduler, threads) if self._owns_pool else scheduler
        )
        self._mend = mend_targets

    def __enter__(self) -> Self:
        settings = self.settings
        head = FolderState(command=self.command, clock=settings.clock, threads=settings.threads)
        with ExitStack() as stack:
            if self._owns_pool:
                stack.enter_context(self.pool)
            runner = Runner(self.path, head, self.solver, self.pool, self._progress)
            self.runner = stack.enter_context(runner)
            if cause := changed_readings(self.scenario.members, self.state.instances):
                raise InputError(f"Cannot resume {self.path}: {cause}. Choose another --out.")
            runner.folder.pin(self._pinned | FolderState(auto=self.auto.changes()))
            self.targets = TargetBook(
                runner.folder, self.scenario.members, settings, self._target_runner, self._mend
            )
            # Only now, since a refused resume must leave the folder as it was.
            name, invocation = self.scenario.name, INVOCATION.get()
            self.note(FolderState(name=name, versions=versions(), invocation=invocation))
            if settings.open:
                self.note(FolderState(open=True))
            if self.command in ("tune", "study"):
                self._note_what_advice_needs()
            if self.auto.id != settings.solver.presets["auto"].id:
                log.info(f"In {self.path}, auto means the values that the folder was made with.")
            self.targeted = TargetedRunner(runner, self.targets, self.objective)
            self._stack = stack.pop_all()
        return self

    def __exit__(self, *error: object) -> None:
        self._stack.close()

    @property
    def state(self) -> FolderState:
        """What the folder's scenario.toml holds."""
        return self.runner.folder.state

    @property
    def auto(self) -> Configuration:
        """The preset as it was when the folder was made."""
        return self.solver.presets["auto"]

    def note(self, changes: FolderState) -> None:
        """Store what a later call may change."""
        self.runner.folder.note(changes)

    def records(self) -> Records:
        """The folder as it stands."""
        runs = self.runner.runs()
        return Records(self.path, self.state, runs, self.settings.solver)

    @cached_property
    def pilot(self) -> Pilot:
        """The baseline on a sample of the training instances. It runs once per folder."""
        run = run_pilot if self.objective.needs_target else partial(run_deadline_pilot, self.auto)
        pilot = self.state.pilot or run(self.targeted, self.scenario)
        self.note(FolderState(pilot=pilot))
        (warn_of_timeouts if self.objective.needs_target else warn_of_ties)(pilot)
        return pilot

    @cached_property
    def cutoff(self) -> float:
        """The scenario's cutoff, or else the folder's, or else the pilot's proposal."""
        if (cutoff := self.state.cutoff) is None:
            self.note(FolderState(cutoff=(cutoff := self.pilot.proposed_cutoff)))
            log.info(f"The pilot chose a cutoff of {show(cutoff)}.")
        return cutoff

    @cached_property
    def references(self) -> list[Run]:
        """Where costs only count above the best: one run of `auto` on each training instance."""
        if self.objective.resolution is None:
            return []
        jobs = pilot_jobs(self.auto, self.scenario.train, self.settings.seed)
        return self.run(jobs, PILOT, "Measuring auto")

    def require_targets(self, members: Iterable[Member]) -> None:
        """Compute those that are missing now, before any run."""
        self.targeted.require_targets(members)

    def run(self, jobs: Sequence[WantedRun], phase: str, task: str = "Running") -> list[Run]:
        """One uncapped run per job, in order. Only those that the journal lacks are made."""
        return self.targeted.run(jobs, phase, self.cutoff, task)

    def write_results(self, summary: Mapping[str, Any]) -> None:
        """Write summary.json and runs.csv."""
        write_csv(self.path / "runs.csv", self.records().runs_table())
        document = {"format": SUMMARY_FORMAT, "command": self.command, **summary}
        write_atomically(self.path / SUMMARY, to_json(document, indent=2) + "\n")

    def _note_what_advice_needs(self) -> None:
        scenario, source = self.scenario, self.settings.baseline_source
        self.note(
            FolderState(
                baseline_named=source is not None,
                fingerprints={member.hash: member.fingerprint for member in scenario.members},
                leaks=warn_of_leaks([source], scenario.test, self.solver),
            )
        )

    @contextmanager
    def _target_runner(self) -> Iterator[Runner]:
        """Its own journal keeps the main one the same whether or not the cache was warm.

        Its time is no part of a search's budget.
        """
        head, folder = FolderState(command="attempts", clock="work"), self.path / "targets"
        runner = Runner(folder, head, target_solver(self.solver), self.pool, self._progress)
        with self.runner.stopwatch.paused(), runner:
            yield runner


def versions() -> dict[str, str]:
    """Of everything that a result depends on."""
    return {name: metadata.version(name) for name in _PACKAGES} | {
        "python": platform.python_version()
    }
