"""A scenario at work in a run folder. Every command that makes many runs starts here."""

import hashlib
import logging
import os
import platform
import re
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import asdict
from functools import cached_property
from importlib import metadata
from os import PathLike
from pathlib import Path
from typing import Any, Self

from eax.errors import InputError
from eax.formats.paths import user_path
from eaxtune.experiment.bench import Bench, Job
from eaxtune.experiment.invocation import INVOCATION
from eaxtune.experiment.pilot import Pilot, run_pilot, warn_of_timeouts
from eaxtune.experiment.target_book import TargetBook
from eaxtune.runs.jsontext import to_json
from eaxtune.runs.pool import Pool
from eaxtune.runs.progress import Progress
from eaxtune.runs.record import Run
from eaxtune.runs.runner import Runner
from eaxtune.runs.solving import Solve
from eaxtune.runs.storage import write_atomically
from eaxtune.runs.tables import runs_table, write_csv
from eaxtune.scenario.durations import show
from eaxtune.scenario.scenario import Scenario

log = logging.getLogger("eaxtune")

SUMMARY = "summary.json"
SUMMARY_FORMAT = 1
_PACKAGES = ("eaxtune", "numba", "numpy", "smac", "ConfigSpace")


class Experiment:
    """A context manager that opens or resumes a run folder for `command`.

    It refuses a folder whose scenario differs, `pinned` included. Workers, targets, the pilot and
    the cutoff come when they are first needed. A `pool` that is passed in is shared and left open.
    `solve` stands in for `eax.solve`. With `mend_targets`, unreachable targets are replaced.
    """

    runner: Runner
    bench: Bench
    targets: TargetBook

    def __init__(
        self,
        scenario: Scenario,
        command: str,
        out: str | PathLike[str] | None = None,
        *,
        pinned: Mapping[str, Any] | None = None,
        mend_targets: bool = False,
        jobs: int | None = None,
        scheduler: Any = None,
        pool: Pool | None = None,
        solve: Solve | None = None,
        progress: Progress | None = None,
    ) -> None:
        self.scenario, self.settings, self.command = scenario, scenario.settings, command
        self._pinned = _identity(scenario) | dict(pinned or {})
        self.path = user_path(out) if out is not None else self._default_path()
        self.pool = pool or Pool(jobs, scheduler, warm=solve is None)
        self._owns_pool = pool is None
        self._mend = mend_targets
        self._shared: dict[str, Any] = {"pool": self.pool, "solve": solve, "progress": progress}

    def __enter__(self) -> Self:
        with ExitStack() as stack:
            if self._owns_pool:
                stack.enter_context(self.pool)
            head = {"command": self.command}
            runner = Runner(self.path, head, clock=self.settings.clock, **self._shared)
            self.runner = stack.enter_context(runner)
            folder = runner.folder
            folder.pin(self._pinned)
            self.targets = TargetBook(
                folder, self.scenario.members, self.settings, self._target_runner, self._mend
            )
            # Only now, since a refused resume must leave the folder as it was.
            self.note(name=self.scenario.name, versions=versions(), invocation=INVOCATION.get())
            self.bench = Bench(runner, self.targets)
            self._stack = stack.pop_all()
        return self

    def __exit__(self, *error: object) -> None:
        self._stack.close()

    @property
    def stored(self) -> Mapping[str, Any]:
        """What the folder's scenario.toml holds."""
        return self.runner.folder.scenario

    def note(self, **values: Any) -> None:
        """Store values in scenario.toml that a later call may change."""
        self.runner.folder.pin(values, free=values)

    @cached_property
    def pilot(self) -> Pilot:
        """The baseline on a sample of the training instances. It runs once per folder."""
        if "pilot" not in self.stored:
            self.note(pilot=asdict(run_pilot(self.bench, self.scenario)))
        pilot = Pilot(**self.stored["pilot"])
        warn_of_timeouts(pilot)
        return pilot

    @cached_property
    def cutoff(self) -> float:
        """The scenario's cutoff, or else the folder's, or else the pilot's proposal."""
        if "cutoff" not in self.stored:
            self.runner.folder.pin({"cutoff": self.pilot.proposed_cutoff})
            log.info(f"The pilot chose a cutoff of {show(self.stored['cutoff'])}.")
        return float(self.stored["cutoff"])

    def run(self, jobs: Sequence[Job], phase: str, task: str = "Running") -> list[Run]:
        """One uncapped run per job, in order. Only those that the journal lacks are made."""
        return self.bench.run(jobs, phase, self.cutoff, task)

    def write_results(self, summary: Mapping[str, Any]) -> None:
        """Write summary.json and runs.csv."""
        table = runs_table(runs := self.runner.runs())
        table["superseded"] = [not self.targets.is_current(run) for run in runs]
        write_csv(self.path / "runs.csv", table)
        document = {"format": SUMMARY_FORMAT, "command": self.command, **summary}
        write_atomically(self.path / SUMMARY, to_json(document, indent=2) + "\n")

    def _target_runner(self) -> Runner:
        """Its own journal keeps the main one the same whether or not the cache was warm."""
        return Runner(self.path / "targets", {"command": "attempts"}, clock="work", **self._shared)

    def _default_path(self) -> Path:
        """A tuning has one folder, so that a changed resume is refused and not started afresh."""
        if not os.access("results" if Path("results").exists() else ".", os.W_OK):
            raise InputError("Cannot write results/ in this folder. Choose another with --out.")
        name = re.sub(r"[^\w.-]+", "_", self.scenario.name)[:80]
        if self.command != "tune":
            targets = filter(None, (member.target for member in self.scenario.members))
            listed = [target.length for target in targets if target.kind != "best-known"]
            identity = to_json(self._pinned | {"clock": self.settings.clock, "listed": listed})
            name += "-" + hashlib.sha256(identity.encode()).hexdigest()[:6]
        return Path("results") / f"{self.command}-{name}"


def versions() -> dict[str, str]:
    """Of everything that a result depends on."""
    return {name: metadata.version(name) for name in _PACKAGES} | {
        "python": platform.python_version()
    }


def _identity(scenario: Scenario) -> dict[str, Any]:
    """What must not change in a folder. A cutoff that is left out is the folder's own."""
    settings, held_out = scenario.settings, {member.hash for member in scenario.test}
    return {
        **({} if settings.cutoff is None else {"cutoff": settings.cutoff}),
        "seed": settings.seed,
        "gap": settings.gap,
        "baseline": settings.baseline.changes(),
        "instances": [
            {
                "name": member.name,
                "hash": member.hash,
                "label": member.label,
                "cities": member.instance.cities,
                "split": "test" if member.hash in held_out else "train",
            }
            for member in scenario.members
        ],
    }
