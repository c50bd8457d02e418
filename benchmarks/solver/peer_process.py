"""Running the C++ program GA-EAX-restart as a black box."""

import os
import pty
import re
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import eax
from eax.formats.tsplib import write_instance

POPULATION, OFFSPRING = 100, 30
REPORT_EVERY = 50
_ANY_LENGTH = 2**31 - 1


@contextmanager
def _command(binary: str, instance: eax.Instance) -> Iterator[list[str]]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "instance.tsp"
        write_instance(path, instance)
        yield [binary, str(path)]


def _timed(command: list[str], *arguments: int) -> tuple[float, str]:
    with subprocess.Popen([*command, *map(str, arguments)], stdout=subprocess.PIPE) as process:
        output = process.stdout.read().decode()
        usage = os.wait4(process.pid, 0)[2]
    return usage.ru_utime + usage.ru_stime, output


def run_to_target(binary: str, instance: eax.Instance, target: int, cutoff: int, seed: int) -> dict:
    """CPU seconds less those of a run that only sets up, and the attempts that it took."""
    with _command(binary, instance) as command:
        set_up, _ = _timed(command, 2, 1, _ANY_LENGTH, cutoff, seed)
        seconds, output = _timed(command, POPULATION, OFFSPRING, target, cutoff, seed)
    best = int(re.search(r"bestval = (\d+)", output)[1])
    attempts = len(re.findall(r"^Run \d+", output, re.MULTILINE))
    return {"seconds": seconds - set_up, "solved": best <= target, "attempts": attempts}


def first_attempt(binary: str, instance: eax.Instance, seed: int) -> list[tuple[float, float]]:
    """The best and the mean length that it prints every `REPORT_EVERY` generations."""
    reports = []
    ours, theirs = pty.openpty()  # on a terminal each line comes at once
    with _command(binary, instance) as command, os.fdopen(ours) as lines:
        arguments = map(str, (POPULATION, OFFSPRING, 1, 120, seed))
        with subprocess.Popen([*command, *arguments], stdout=theirs) as process:
            os.close(theirs)
            with suppress(OSError):
                for line in lines:
                    if line.startswith("Run 1"):
                        break
                    if report := re.match(r"\d+:\s+(\d+)\s+([\d.]+)", line):
                        reports.append((float(report[1]), float(report[2])))
            process.kill()
    return reports
