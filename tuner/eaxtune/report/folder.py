"""A run folder as a report reads it: once, without its lock, and however early it stopped."""

import shlex
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Self

from eaxtune.experiment.comparison import run_seed
from eaxtune.experiment.target_book import current_runs
from eaxtune.runs.folder import read_runs, read_scenario
from eaxtune.runs.record import Run


@dataclass(frozen=True)
class Folder:
    """`stored` is what scenario.toml holds, and `runs` is the journal."""

    path: Path
    stored: dict[str, Any]
    runs: list[Run]

    @classmethod
    def read(cls, path: Path) -> Self:
        """The journal comes first, so that the scenario covers all its runs while more come in."""
        runs = read_runs(path)
        return cls(path, read_scenario(path), runs)

    @property
    def command(self) -> str:
        """The command that owns the folder."""
        return self.stored.get("command", "run")

    @property
    def name(self) -> str:
        """The scenario's name."""
        return self.stored.get("name", self.path.resolve().name)

    @property
    def instances(self) -> list[dict[str, Any]]:
        """Each with its name, hash, label, cities and split."""
        return self.stored.get("instances", [])

    @property
    def unit(self) -> str:
        """What the times are in."""
        return "work s" if self.stored.get("clock") == "work" else "CPU s"

    @cached_property
    def current(self) -> list[Run]:
        """The runs that aimed at the targets now in force."""
        return current_runs(self.stored, self.runs)

    def laps(self, phase: str, seeds: int) -> list[Run]:
        """A phase's current runs on the first `seeds` seeds. An earlier call may have made more."""
        wanted = {
            (row["hash"], run_seed(phase, self.stored["seed"], row["hash"], lap))
            for row in self.instances
            for lap in range(seeds)
        }
        own = (run for run in self.current if run.phase == phase)
        return [run for run in own if (run.instance_hash, run.seed) in wanted]

    def quoted(self, *parts: str) -> str:
        """The folder, or a file in it, for a shell."""
        return shlex.quote(str(self.path.joinpath(*parts)))
