"""One run of each program to a deadline. Every tour is measured here, not by its maker."""

import resource
import subprocess
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np
import psutil

import eax

_ENDLESS = 10**9
_POLL_SECONDS = 0.1
_LKH_READINGS = (1 / 6, 1 / 3, 2 / 3, 1)
"""The shares of the deadline at which LKH's tour is noted. It does not plan, so one run serves."""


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
    return [Reading(deadline, instance.length(tour), seconds, _megabytes(resource.RUSAGE_SELF))]


def run_linkern(path: Path, deadline: float, seed: int, binary: Path) -> list[Reading]:
    """Its defaults, but for kicks without end. It always finishes its first descent."""
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "edges")
        options = ["-Q", "-s", seed, "-t", deadline, "-R", _ENDLESS, "-o", output]
        subprocess.run([binary, *map(str, options), path], check=True, stdout=subprocess.DEVNULL)
        tour = np.loadtxt(output, int, skiprows=1, usecols=0)
    usage, megabytes = (
        resource.getrusage(resource.RUSAGE_CHILDREN),
        _megabytes(resource.RUSAGE_CHILDREN),
    )
    seconds = usage.ru_utime + usage.ru_stime
    return [Reading(deadline, eax.read(path).length(tour), seconds, megabytes)]


def run_lkh(path: Path, deadline: float, seed: int, binary: Path) -> list[Reading]:
    """POPMUSIC candidates and a short ascent, as in Helsgaun's report of 2018.

    LKH's own limit leaves out its candidates and is read only between trials, so it is stopped from
    here: at the deadline, or at its first tour if that comes later.
    """
    instance, waiting, readings = eax.read(path), [deadline * s for s in _LKH_READINGS], []
    with tempfile.TemporaryDirectory() as folder:
        output, settings = Path(folder, "tour"), Path(folder, "settings")
        settings.write_text(
            f"PROBLEM_FILE = {path}\nOUTPUT_TOUR_FILE = {output}\nSEED = {seed}\nRUNS = 1\n"
            f"CANDIDATE_SET_TYPE = POPMUSIC\nINITIAL_PERIOD = 100\nMAX_TRIALS = {_ENDLESS}\n"
        )
        process = psutil.Popen([binary, settings], stdout=subprocess.DEVNULL)
        try:
            while waiting:
                time.sleep(_POLL_SECONDS)
                if process.poll() is not None:
                    raise RuntimeError(f"LKH ended with status {process.returncode} on {path}.")
                if (seconds := sum(process.cpu_times()[:2])) < waiting[0]:
                    continue
                if (tour := _finished_tour(output)) is not None:
                    length, megabytes = instance.length(tour), process.memory_info().rss / 1e6
                    readings.append(Reading(waiting.pop(0), length, seconds, megabytes))
                elif len(waiting) > 1 and not output.exists():
                    waiting.pop(0)
        finally:
            process.kill()
            process.wait()
    return readings


def _finished_tour(path: Path) -> np.ndarray | None:
    words = path.read_text().split() if path.exists() else []
    if words[-2:] != ["-1", "EOF"]:
        return None
    return np.array(words[words.index("TOUR_SECTION") + 1 : -2], int) - 1


def _megabytes(who: int) -> float:
    return resource.getrusage(who).ru_maxrss * 1024 / 1e6
