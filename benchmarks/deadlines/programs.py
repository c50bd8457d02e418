"""One run of each program to a deadline. Every tour is measured here, not by its maker."""

import resource
import time
from pathlib import Path
from typing import NamedTuple

import eax
from eaxtune.solvers.outside.command import Command
from eaxtune.solvers.outside.program import Program
from eaxtune.solvers.outside.watching import Watched
from eaxtune.solvers.solver import RunLimits

_ENDLESS = 10**9
_LKH_SETTINGS = (
    "PROBLEM_FILE = {instance}\nOUTPUT_TOUR_FILE = {tour}\nSEED = {seed}\nRUNS = 1\n"
    f"CANDIDATE_SET_TYPE = POPMUSIC\nINITIAL_PERIOD = 100\nMAX_TRIALS = {_ENDLESS}\n"
)
_LKH_READINGS = (1 / 6, 1 / 3, 2 / 3)
"""Shares of the deadline at which LKH's tour is noted too. It does not plan: one run serves."""


class Reading(NamedTuple):
    """The tour for a deadline, the CPU time that it took with set-up, and the peak memory."""

    deadline: float
    length: float
    seconds: float
    megabytes: float


def run_ours(path: Path, deadline: float, seed: int, clock: str) -> list[Reading]:
    """`auto`, on one thread."""
    eax.warmup()
    instance = eax.read(path)
    began = time.process_time()
    tour = eax.solve(instance, "auto", seed=seed, cutoff=deadline, clock=clock).tour
    seconds = time.process_time() - began
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e6
    return [Reading(deadline, instance.length(tour), seconds, megabytes)]


def run_linkern(path: Path, deadline: float, seed: int, binary: Path) -> list[Reading]:
    """Its defaults, but for kicks without end. It always finishes its first descent."""
    options = ["-Q", "-s", "{seed}", "-t", "{cutoff}", "-R", str(_ENDLESS), "-o", "{tour}"]
    run = _run(path, deadline, seed, [str(binary.absolute()), *options, "{instance}"])
    return [Reading(deadline, run.length, run.seconds, run.megabytes)]


def run_lkh(path: Path, deadline: float, seed: int, binary: Path) -> list[Reading]:
    """POPMUSIC candidates and a short ascent, as in Helsgaun's report of 2018.

    LKH's own limit leaves out its candidates and is read only between trials, so it is stopped from
    outside: at the deadline, or at its first tour if that comes later.
    """
    run = _run(path, deadline, seed, [str(binary.absolute()), "{settings}"], _LKH_SETTINGS)
    readings = []
    for early in (deadline * share for share in _LKH_READINGS):
        if lengths := [point.length for point in run.trace if point.seconds <= early]:
            readings.append(Reading(early, min(lengths), early, run.megabytes))
    return [*readings, Reading(deadline, run.length, run.seconds, run.megabytes)]


def _run(
    path: Path, deadline: float, seed: int, words: list[str], settings: str | None = None
) -> Watched:
    command = Command(Program(command=words, settings=settings, grace=_ENDLESS))
    return command(eax.read(path), {}, seed, RunLimits(target=None, cutoff=deadline, clock="cpu"))
