"""A scenario at work in a run folder. Every command that makes many runs starts here."""

import logging
import platform
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial
from importlib import metadata
from os import PathLike
from typing import Any, Generic, Literal, NamedTuple, Self, TypeVar

from eax.errors import InputError
from eax.formats.paths import user_path
from eaxtune.experiment.identity import begun_state, default_folder, folder_key, identity
from eaxtune.experiment.invocation import INVOCATION
from eaxtune.experiment.pilot import (
    PILOT,
    pilot_jobs,
    run_deadline_pilot,
    run_pilot,
    warn_of_ties,
    warn_of_timeouts,
)
from eaxtune.experiment.records import SUMMARY, SUMMARY_FORMAT, Records, read_summary
from eaxtune.experiment.renewal import is_outdated, refuse_another_scenario, renew
from eaxtune.experiment.streams import Streams
from eaxtune.experiment.target_book import TargetBook
from eaxtune.experiment.targeted import TargetedRunner
from eaxtune.instances.group import require_tours
from eaxtune.instances.member import Member
from eaxtune.runs.runner import Runner, open_runner, pool_for
from eaxtune.scenario.durations import show
from eaxtune.scenario.leaks import without_leaks
from eaxtune.scenario.program_checks import check_programs
from eaxtune.scenario.scenario import Scenario, search_space
from eaxtune.scoring.objective import objective_with
from eaxtune.solvers.solver import Configuration
from eaxtune.store.folder import RunFolder
from eaxtune.store.jsontext import to_json
from eaxtune.store.record import Request, Run
from eaxtune.store.state import Pilot, S, Side, SpaceState, State, TestedState
from eaxtune.store.storage import write_atomically
from eaxtune.store.tables import write_csv
from eaxtune.workers.pool import Pool
from eaxtune.workers.progress import ProgressCallback

log = logging.getLogger("eaxtune")

T = TypeVar("T")

_PACKAGES = ("eaxtune", "numba", "numpy", "smac", "ConfigSpace")


class Resources(NamedTuple):
    """Where the runs are made, and who watches. A `Pool` as the scheduler is left open."""

    jobs: int | None = None
    scheduler: Any = None
    progress: ProgressCallback | None = None


class Experiment(Generic[S]):
    """A context manager that opens or resumes a run folder with a state of this `kind`.

    It refuses a folder whose scenario differs, `pinned` included, and renews one that an earlier
    release wrote. A search stops if most of its targets are out of reach.
    """

    folder: RunFolder[S]
    runner: Runner[S]
    targets: TargetBook
    targeted: TargetedRunner
    held_out: list[Member]
    """In a tuning or a study: the test instances that the baseline was not trained on."""

    def __init__(
        self,
        scenario: Scenario,
        kind: type[S],
        out: str | PathLike[str] | None,
        resources: Resources,
        *,
        pinned: Mapping[str, Any] | None = None,
    ) -> None:
        self.scenario, self.settings, blank = scenario, scenario.settings, kind()
        self.solver, self.command = self.settings.solver, blank.command
        self.objective = objective_with(self.settings.objective, self.settings.gap)
        if self.objective.has_deadline and scenario.cutoff is None:
            raise InputError(
                f"The objective {self.objective.name} needs a deadline: give --cutoff the time "
                "that one run will have."
            )
        require_tours(scenario.members)
        if self.objective.whole_call and not self.objective.gap:
            raise InputError(
                f"The objective {self.objective.name} needs --gap: the mean excess over the best "
                "tours that you accept, such as 0.1%."
            )
        check_programs(self.settings, scenario.members, self.command)
        self._pinned = identity(scenario) | dict(pinned or {})
        self.path = default_folder(blank, scenario, self._pinned) if out is None else user_path(out)
        self.folder = RunFolder(self.path, blank)
        self._resources = resources

    def __enter__(self) -> Self:
        jobs, scheduler, progress = self._resources
        with ExitStack() as stack:
            self.pool = scheduler
            if not isinstance(scheduler, Pool):
                pool = pool_for(self.solver, jobs, scheduler, self.settings.threads)
                self.pool = stack.enter_context(pool)
            stack.enter_context(self.folder)
            if is_outdated(self.state, self.scenario):
                renew(self.folder, self.scenario, self._pinned)
            drawn = [row for row in self.state.instances if row.drawn is not None]
            self.folder.pin(**self._pinned | {"instances": self._pinned["instances"] + drawn})
            self._streams = Streams(self.scenario, self.folder, self.command != "search")
            self.runner = stack.enter_context(Runner(self.folder, self.solver, self.pool, progress))
            strict = isinstance(self.state, TestedState) and not self.settings.keep_targets
            self.targets = TargetBook(
                self.runner, self.members, self.settings, self._target_runner, strict
            )
            self._note_the_call()  # only now: a refused resume leaves the folder as it was
            self.targeted = TargetedRunner(self.runner, self.targets, self.objective)
            self._stack = stack.pop_all()
        return self

    def __exit__(self, *error: object) -> None:
        self._stack.close()

    def finished_earlier(self, read: Callable[[Records[S]], T | None]) -> T | None:
        """The result of a folder that an earlier release finished, which is left as it is.

        `read` gives it, or None if the command asks for more than the folder holds.
        """
        state = begun_state(self.path)
        if not (state and is_outdated(state, self.scenario) and read_summary(self.path)):
            return None
        if (records := Records.read(self.path).of(type(self.state))) is None:
            return None
        refuse_another_scenario(self.path, state, self.scenario, self._pinned)
        if (result := read(records)) is not None:
            log.info(
                f"An earlier release finished {self.path}, and this is its result. To measure "
                "with today's solver, choose another --out."
            )
        return result

    @property
    def state(self) -> S:
        """What the folder's scenario.toml holds."""
        return self.folder.state

    @property
    def auto(self) -> Configuration:
        """What a user gets without tuning."""
        return self.solver.presets["auto"]

    @property
    def pilot(self) -> Pilot:
        """After `run_pilot`."""
        assert self.state.pilot is not None
        return self.state.pilot

    @property
    def cutoff(self) -> float:
        """The scenario's, or after `settle_cutoff` the folder's."""
        assert self.state.cutoff is not None
        return self.state.cutoff

    @property
    def members(self) -> Mapping[str, Member]:
        """The scenario's, and those that were drawn since, by hash."""
        return self._streams.members

    def draws(self, label: str | None = None) -> bool:
        """Whether the class has no end; without a label, whether none has."""
        return self._streams.draws(label)

    def draw(
        self, side: Side | Literal["all"], count: int, label: str | None = None
    ) -> list[Member]:
        """The first `count` instances of a side in a seeded order, or as many as there are.

        Where instances are drawn, "all" means the test side, on which no tuning has trained.
        """
        return self._streams.first(side, count, label)

    def note(self, **changes: Any) -> None:
        """Store fields of the state that a later call may change."""
        self.folder.note(**changes)

    def records(self) -> Records[S]:
        """The folder as it stands."""
        return Records(self.path, self.state, self.runner.all_runs(), self.solver)

    def run_pilot(self) -> Pilot:
        """The baseline on a sample of the training instances. It runs once per folder."""
        run = partial(run_deadline_pilot, self.auto) if self.objective.has_deadline else run_pilot
        self.note(pilot=self.state.pilot or run(self.targeted, self.scenario))
        self.targets.check_missed(self.records().phase(PILOT))
        (warn_of_ties if self.objective.has_deadline else warn_of_timeouts)(self.pilot)
        return self.pilot

    def settle_cutoff(self) -> float:
        """The scenario's cutoff, or else the folder's, or else the pilot's proposal."""
        if self.state.cutoff is None:
            self.note(cutoff=(self.state.pilot or self.run_pilot()).proposed_cutoff)
            log.info(f"The pilot chose a cutoff of {show(self.cutoff)}.")
        return self.cutoff

    def run_references(self, members: Sequence[Member] = ()) -> list[Run]:
        """Where costs only count above the best: one run of `auto` on each training instance."""
        if self.objective.resolution is None:
            return []
        jobs = pilot_jobs(self.auto, members or self.scenario.train, self.settings.seed)
        return self.run(jobs, PILOT, "Measuring auto")

    def require_targets(self, members: Iterable[Member]) -> None:
        """Compute those that are missing now, before any run."""
        self.targeted.require_targets(members)

    def run(self, jobs: Sequence[Request], phase: str, task: str = "Running") -> list[Run]:
        """One uncapped run per job, in order. Only those that the journal lacks are made."""
        return self.targeted.run(jobs, phase, self.cutoff, task)

    def write_results(self, summary: Mapping[str, Any]) -> None:
        """Write summary.json and runs.csv."""
        write_csv(self.path / "runs.csv", self.records().runs_table())
        document = {"format": SUMMARY_FORMAT, "command": self.command, **summary}
        write_atomically(self.path / SUMMARY, to_json(document, indent=2) + "\n")

    def _note_the_call(self) -> None:
        scenario, source = self.scenario, self.settings.baseline_source
        notes: dict[str, Any] = {
            "key": folder_key(self.state, scenario, self._pinned),
            "name": scenario.name,
            "versions": versions(),
            "invocation": INVOCATION.get(),
            "open": self.settings.open,
            "scopes": [each.scope for each in scenario.supplies.values() if each.scope],
        }
        if self.settings.margin is not None:
            notes["margin"] = self.settings.margin
        if isinstance(self.state, SpaceState):
            notes["space_name"] = search_space(scenario).name
            notes["test_seeds"] = self.settings.test_seeds or self.state.test_seeds
        if isinstance(self.state, TestedState):
            notes["baseline_named"] = source is not None
            notes["fingerprints"] = {each.hash: each.fingerprint for each in scenario.members}
            self.held_out, notes["leaks"] = without_leaks([source], scenario.test, self.solver)
        self.note(**notes)

    @contextmanager
    def _target_runner(self) -> Iterator[Runner]:
        """Its own journal keeps the main one the same whether or not the cache was warm.

        Its time is no part of a search's budget.
        """
        blank, solver = State(command="attempts", clock="work"), self.solver.embedded
        opened = open_runner(self.path / "targets", blank, solver, self.pool, self.runner.progress)
        with self.runner.stopwatch.paused(), opened as runner:
            yield runner


def versions() -> dict[str, str]:
    """Of everything that a result depends on."""
    return {name: metadata.version(name) for name in _PACKAGES} | {
        "python": platform.python_version()
    }
