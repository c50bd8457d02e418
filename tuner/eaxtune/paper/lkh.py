"""Helsgaun's LKH with restarts, as the rival of EAX. Its licence allows no commercial use."""

import os
import shutil
import subprocess
import tempfile
import time
from dataclasses import dataclass
from importlib.util import find_spec
from os import PathLike
from pathlib import Path
from typing import Self

from numpy.typing import ArrayLike

from eax.errors import InputError
from eax.formats.tours import read_tour
from eax.formats.tsplib import write_instance
from eax.problem.instance import Instance
from eaxtune.errors import RunsFailed
from eaxtune.instances.seeds import derive_seed

LICENCE = "LKH, and so elkai, is licensed for academic and non-commercial use only."

_GRACE_SECONDS = 60
_HANG_FACTOR = 20
# If its limit passes before its first trial, LKH crashes or returns the tour of an earlier call.
# This is longer than a tick of the coarsest CPU clock, Windows'.
_SHORTEST_LIMIT_SECONDS = 0.02


@dataclass(frozen=True)
class LKH:
    """The program at `binary`, or else the copy in the elkai package. Lengths are whole numbers."""

    binary: str | None = None

    @classmethod
    def find(cls, binary: str | PathLike[str] | None) -> Self:
        """Refuses at once what could not run."""
        if binary is None:
            if find_spec("elkai") is None:
                raise InputError(
                    "This objective needs LKH: install elkai, or name a binary with "
                    f"--lkh. {LICENCE} The objectives hard and versus need none."
                )
            return cls()
        found = shutil.which(Path(binary).expanduser().absolute()) or shutil.which(binary)
        if found is None:
            raise InputError(f"{binary}: There is no such program, or it is not executable.")
        return cls(str(Path(found).absolute()))

    def run(
        self, instance: Instance, seed: int, target: float, cutoff: float
    ) -> tuple[float, float]:
        """CPU seconds and the best length. Each restart is a new LKH run with its preprocessing."""
        spent, lengths = 0.0, list[float]()
        with tempfile.TemporaryDirectory(prefix="eaxtune-lkh-") as folder:
            problem = Path(folder, "problem.tsp")
            write_instance(problem, instance)
            while not lengths or (
                lengths[-1] > target and cutoff - spent >= _SHORTEST_LIMIT_SECONDS
            ):
                settings = {
                    "RUNS": 1,
                    "SEED": derive_seed(seed, len(lengths)) + 1,  # 0 would ask for the time of day
                    "OPTIMUM": int(target),
                    "STOP_AT_OPTIMUM": "YES",
                    "TIME_LIMIT": f"{max(cutoff - spent, _SHORTEST_LIMIT_SECONDS):.6f}",
                    "PRECISION": 10,  # at 100, distances of a million can overflow
                    "TRACE_LEVEL": 0,
                }
                text = "".join(f"{key} = {value}\n" for key, value in settings.items())
                if self.binary is None:
                    seconds, tour = _in_process(problem, text)
                else:
                    seconds, tour = _as_program(self.binary, problem, text, instance, cutoff)
                spent += seconds
                lengths.append(instance.length(tour))
        return spent, min(lengths)


def _in_process(problem: Path, settings: str) -> tuple[float, ArrayLike]:
    from elkai import _elkai  # its public classes take neither a seed nor a target

    text, began = problem.read_text(encoding="utf-8"), time.thread_time()
    tour = _elkai.solve_problem(f"{settings}PROBLEM_FILE = :stdin:\n", text)
    return time.thread_time() - began, [city - 1 for city in tour]


def _as_program(
    binary: str, problem: Path, settings: str, instance: Instance, cutoff: float
) -> tuple[float, ArrayLike]:
    parameters, tour = problem.with_suffix(".par"), problem.with_suffix(".tour")
    parameters.write_text(f"PROBLEM_FILE = {problem.name}\nTOUR_FILE = {tour.name}\n{settings}")
    tour.unlink(missing_ok=True)
    began = _seconds_of_children()
    try:
        done = subprocess.run(
            [binary, parameters.name],
            cwd=problem.parent,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=_GRACE_SECONDS + _HANG_FACTOR * cutoff,
        )
    except subprocess.TimeoutExpired:
        raise RunsFailed(f"{binary} did not stop at its time limit.") from None
    if done.returncode or not tour.is_file():
        said = " ".join((done.stderr or done.stdout).decode(errors="replace").split())[-200:]
        raise RunsFailed(f"{binary} gave no tour (exit status {done.returncode}). {said}".strip())
    return _seconds_of_children() - began, read_tour(tour, instance)


def _seconds_of_children() -> float:
    """Windows keeps no CPU time of children, so wall time stands in there."""
    if os.name == "nt":
        return time.perf_counter()
    import resource

    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime
