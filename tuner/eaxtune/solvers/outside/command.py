"""Running a command on an instance: the files that it gets, and the tour that it gives."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache, partial
from pathlib import Path

from eax.errors import InputError
from eax.problem.instance import Instance
from eaxtune.solvers.outside.posing import Posed, pose
from eaxtune.solvers.outside.process_tree import spawning
from eaxtune.solvers.outside.program import Program
from eaxtune.solvers.outside.reaper import in_reaper
from eaxtune.solvers.outside.templates import filled, placeholders
from eaxtune.solvers.outside.watching import Conventions, Watched, watch
from eaxtune.solvers.solver import CannotRun, RunLimits, Values

_SEED_FOR_ZERO = 2**31 - 1
"""Programs such as LKH take a seed of 0 to mean the time of day."""

_posed: dict[tuple[Instance, int, bool], Posed] = {}
"""In a reaper, which lasts only while its instances fit in memory."""


@dataclass(frozen=True)
class Command:
    """A program, and where it lies."""

    program: Program
    paths: Mapping[str, str] = field(default_factory=dict)
    """The full path for each word that names a file."""
    folder: Path = Path()
    """That of its solver file."""

    def prepare(self) -> None:
        """A program has nothing to load."""

    def __call__(self, instance: Instance, values: Values, seed: int, limits: RunLimits) -> Watched:
        """Make one run, or raise `Crashed`."""
        self._check_unchanged()
        return in_reaper(partial(self._run, values, seed, limits), instance)

    def _check_unchanged(self) -> None:
        for word, expected in self.program.content.items():
            try:
                found = content_hash(Path(self.paths[word]))
            except OSError as error:
                raise CannotRun(
                    f"A worker cannot read {self.paths[word]}: {error.strerror}. "
                    "The program must have the same path on every worker."
                ) from None
            if found != expected:
                raise CannotRun(
                    f"{self.paths[word]} has changed since the runs began, or is another file on "
                    "a worker. Finished runs are kept; put it back to resume."
                )

    def _run(
        self, values: Values, seed: int, limits: RunLimits, instance: Instance, folder: Path
    ) -> Watched:
        program = self.program
        key = instance, program.largest_weight, program.counts_fixed_edges
        posed = _posed[key] = _posed.get(key) or pose(instance, program)
        problem = folder / ("instance.atsp" if instance.asymmetric else "instance.tsp")
        given = values | {
            "instance": problem,
            "tour": (tour_file := folder / "result.tour"),
            "settings": (settings := folder / "settings.txt"),
            "folder": self.folder,
            "seed": seed or _SEED_FOR_ZERO,
            "cutoff": limits.cutoff or 0,
            "target": 0 if limits.target is None else posed.target(limits.target),
            "threads": limits.threads,
            "cities": posed.problem.cities,
        }
        try:
            problem.write_bytes(posed.text)
            if program.settings is not None:
                text = filled(program.settings, given).removesuffix("\n") + "\n"
                settings.write_text(text, encoding="utf-8")
        except (InputError, OSError) as error:
            raise CannotRun(f"The files of a run cannot be written: {error}") from None
        words = [self.paths.get(word) or filled(word, given) for word in program.command]
        conventions = Conventions(
            tour_file=tour_file,
            read_tour=posed.rows,
            user_length=posed.length,
            progress=program.progress,
            grace=program.grace,
            knows_cutoff="cutoff" in placeholders(*program.command, program.settings or ""),
        )
        try:
            return watch(spawning(words, folder, limits.threads), conventions, instance, limits)
        except OSError as error:
            if error.filename != words[0]:
                raise
            raise CannotRun(
                f"{words[0]} cannot be started: {error.strerror}. A script needs a first line "
                "that names its interpreter, such as #!/bin/sh."
            ) from None


def content_hash(path: Path) -> str:
    """The file is read again only when it has been touched."""
    status = path.stat()
    return _content_hash(path, status.st_ino, status.st_ctime_ns, status.st_size)


@lru_cache(maxsize=64)
def _content_hash(path: Path, *_: int) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:16]
