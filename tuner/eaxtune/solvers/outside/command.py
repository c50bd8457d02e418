"""Running a command on an instance: the files that it gets, and the tour that it gives."""

import hashlib
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache, partial
from pathlib import Path

import numpy as np

from eax.errors import InputError
from eax.formats.tours.files import read_tour
from eax.formats.tsplib.form import in_tsplib_form, path_from_tsplib_form
from eax.formats.tsplib.instances import write_instance
from eax.problem.instance import Instance
from eax.problem.limits import MAX_MATRIX_ENTRY
from eax.problem.metrics import to_solver_units
from eaxtune.solvers.outside.keeper import in_keeper
from eaxtune.solvers.outside.process_tree import spawning
from eaxtune.solvers.outside.program import Program
from eaxtune.solvers.outside.templates import filled, placeholders
from eaxtune.solvers.outside.watching import Habits, Tour, Watched, watch
from eaxtune.solvers.solver import CannotRun, RunLimits, Values


@dataclass(frozen=True)
class Command:
    """A program, and where it lies."""

    program: Program
    paths: Mapping[str, str] = field(default_factory=dict)
    """The full path for each word that names a file."""
    folder: Path = Path()
    """That of its solver file."""

    def __call__(self, instance: Instance, values: Values, seed: int, limits: RunLimits) -> Watched:
        """Make one run, or raise `Crashed`."""
        self._check_unchanged()
        return in_keeper(partial(self._run, instance, values, seed, limits))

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
        self, instance: Instance, values: Values, seed: int, limits: RunLimits, folder: Path
    ) -> Watched:
        program, simple = self.program, _simplified(instance)
        posed = as_posed(simple)
        problem = folder / ("instance.atsp" if posed.asymmetric else "instance.tsp")
        given = values | {
            "instance": problem,
            "tour": (tour_file := folder / "result.tour"),
            "settings": (settings := folder / "settings.txt"),
            "folder": self.folder,
            "seed": seed,
            "cutoff": limits.cutoff or 0,
            "target": 0 if limits.target is None else to_solver_units(instance, limits.target),
            "threads": limits.threads,
            "cities": posed.cities,
        }
        try:
            write_instance(problem, posed)
            if program.settings is not None:
                text = filled(program.settings, given).removesuffix("\n") + "\n"
                settings.write_text(text, encoding="utf-8")
        except (InputError, OSError) as error:
            raise CannotRun(f"The files of a run cannot be written: {error}") from None
        words = [self.paths.get(word) or filled(word, given) for word in program.command]
        habits = Habits(
            tour_file=tour_file,
            read_tour=partial(_rows, simple, posed),
            progress=program.progress,
            grace=program.grace,
            knows_cutoff="cutoff" in placeholders(*program.command, program.settings or ""),
        )
        try:
            return watch(spawning(words, folder, limits.threads), habits, instance, limits)
        except OSError as error:
            if error.filename != words[0]:
                raise
            raise CannotRun(
                f"{words[0]} cannot be started: {error.strerror}. A script needs a first line "
                "that names its interpreter, such as #!/bin/sh."
            ) from None


def as_posed(instance: Instance) -> Instance:
    """The closed tour that a program is asked for, or `CannotRun` if TSPLIB cannot hold it."""
    try:
        return in_tsplib_form(instance)
    except InputError as error:
        raise CannotRun(f"A program cannot be given this instance. {error}") from None


def content_hash(path: Path) -> str:
    """The file is read again only when it has been touched."""
    status = path.stat()
    return _content_hash(path, status.st_ino, status.st_ctime_ns, status.st_size)


@lru_cache(maxsize=64)
def _content_hash(path: Path, *_: int) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:16]


def _simplified(instance: Instance) -> Instance:
    """With nothing that a simple reader stumbles over."""
    name = re.sub(r"[^A-Za-z0-9_.-]", "_", instance.name)[-60:]
    labels, matrix = np.arange(1, instance.cities + 1), instance.matrix
    if matrix is not None and instance.no_road is not None:
        # A missing road is just longer than any tour without one: our own value would overflow.
        is_road = matrix < instance.no_road
        longer = int(matrix.max(axis=1, where=is_road, initial=0).sum(dtype=np.int64)) + 1
        matrix = np.where(is_road, matrix, np.minimum(matrix, min(longer, MAX_MATRIX_ENTRY)))
    return replace(instance, name=name, labels=labels, ids=None, display=None, matrix=matrix)


def _rows(instance: Instance, posed: Instance, path: Path) -> Tour:
    if not path.is_file():
        raise InputError(f"{path} is not a file.")
    tour = read_tour(path, posed)
    return tour if instance.path is None else path_from_tsplib_form(instance, tour)
