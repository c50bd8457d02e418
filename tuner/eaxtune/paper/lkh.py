"""Helsgaun's LKH with restarts, as the rival of EAX. Its licence allows no commercial use.

It has its default moves and candidates, and no work clock. Its CPU time includes its preprocessing
at each restart, whereas EAX's leaves out the neighbour lists. A binary must have the same path on
every worker.
"""

import shutil
import time
from dataclasses import dataclass
from importlib.util import find_spec
from os import PathLike
from pathlib import Path
from typing import Self

from eax.errors import InputError
from eax.formats.tsplib.instances import tsplib_text
from eax.problem.instance import Instance
from eaxtune.errors import RunsFailed
from eaxtune.instances.seeds import derive_seed
from eaxtune.solvers.outside.command import Command
from eaxtune.solvers.outside.program import Program
from eaxtune.solvers.outside.reaper import require_posix
from eaxtune.solvers.solver import Crashed, RunLimits

LICENCE = "LKH, and so elkai, is licensed for academic and non-commercial use only."

_GRACE_SECONDS = 600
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
        require_posix()
        found = shutil.which(Path(binary).expanduser().absolute()) or shutil.which(binary)
        if found is None:
            raise InputError(f"{binary}: There is no such program, or it is not executable.")
        return cls(str(Path(found).absolute()))

    def run(
        self, instance: Instance, seed: int, target: float, cutoff: float
    ) -> tuple[float, float]:
        """CPU seconds and the best length. Each restart is a new LKH run with its preprocessing."""
        spent, lengths = 0.0, list[float]()
        while not lengths or (lengths[-1] > target and cutoff - spent >= _SHORTEST_LIMIT_SECONDS):
            left = max(cutoff - spent, _SHORTEST_LIMIT_SECONDS)
            settings = {
                "RUNS": 1,
                "SEED": derive_seed(seed, len(lengths)) + 1,  # 0 would ask for the time of day
                "OPTIMUM": int(target),
                "STOP_AT_OPTIMUM": "YES",
                "TIME_LIMIT": f"{left:.6f}",
                "PRECISION": 10,  # at 100, distances of a million can overflow
                "TRACE_LEVEL": 0,
            }
            text = "".join(f"{key} = {value}\n" for key, value in settings.items())
            if self.binary is None:
                seconds, length = _in_process(instance, text)
            else:
                seconds, length = _as_program(self.binary, instance, text, left)
            spent += seconds
            lengths.append(length)
        return spent, min(lengths)


def _in_process(instance: Instance, settings: str) -> tuple[float, float]:
    from elkai import _elkai  # its public classes take neither a seed nor a target

    text, began = tsplib_text(instance), time.thread_time()
    tour = _elkai.solve_problem(f"{settings}PROBLEM_FILE = :stdin:\n", text)
    return time.thread_time() - began, instance.length([city - 1 for city in tour])


def _as_program(binary: str, instance: Instance, settings: str, left: float) -> tuple[float, float]:
    """LKH ends by itself, but reads its clock only between trials."""
    program = Program(
        command=[binary, "{settings}"],
        settings=f"PROBLEM_FILE = {{instance}}\nTOUR_FILE = {{tour}}\n{settings}",
        grace=_GRACE_SECONDS,
    )
    try:
        run = Command(program)(instance, {}, 0, RunLimits(target=None, cutoff=left, clock="cpu"))
    except Crashed as crash:
        raise RunsFailed(f"{binary} gave no tour: {crash}") from None
    return run.seconds, run.length
