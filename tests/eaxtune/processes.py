"""`eaxtune` as a process that can be killed, and its journal as read without eaxtune."""

import json
import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, Self

import psutil

Line = dict[str, Any]

COMMON = ("tune", "instances", "--cutoff", "1", "--test-seeds", "3", "--json")
REPEATABLE = (*COMMON, "--clock", "work", "--jobs", "1", "--max-runs", "100")
_KEY = ("config_id", "instance_hash", "seed", "cutoff", "target", "phase")
_VARYING = ("cpu_seconds", "wall_seconds", "spent")
_PATIENCE_SECONDS = 600


class Command:
    """An `eaxtune` process in a session of its own, by which its workers can be found."""

    def __init__(self, folder: Path, arguments: Sequence[str], out: str, **options: Any) -> None:
        self.out = folder / out
        self.process = subprocess.Popen(
            [sys.executable, "-m", "eaxtune", *arguments, "--out", out],
            cwd=folder,
            env=os.environ | {"EAXTUNE_CACHE": str(folder / "cache")},
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            start_new_session=True,
            **options,
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        for process in self.processes():
            with suppress(psutil.Error):
                process.kill()
        self.process.communicate()

    def processes(self) -> list[psutil.Process]:
        """The living processes of the session."""
        found = []
        for process in psutil.process_iter():
            with suppress(OSError, psutil.Error):
                ours = os.getsid(process.pid) == self.process.pid
                if ours and process.status() != psutil.STATUS_ZOMBIE:
                    found.append(process)
        return found

    def wait_until(self, condition: Callable[[], object]) -> bool:
        """False if the command ended first."""
        deadline = time.monotonic() + _PATIENCE_SECONDS
        while self.process.poll() is None and not condition():
            assert time.monotonic() < deadline, "the command makes no progress"
            time.sleep(0.01)
        return self.process.poll() is None

    def wait_for_runs(self, count: int) -> bool:
        """Wait until the journal has `count` lines. False if the command ended first."""
        return self.wait_until(lambda: whole_lines(self.out).count(b"\n") >= count)

    def finish(self) -> tuple[int, str, str]:
        """The exit status, stdout and stderr, once no process of the session is left."""
        self.process.wait(_PATIENCE_SECONDS)
        deadline = time.monotonic() + 30
        while alive := self.processes():
            assert time.monotonic() < deadline, f"left behind: {alive}"
            time.sleep(0.02)
        stdout, stderr = self.process.communicate()
        return self.process.returncode, stdout, stderr


def complete(folder: Path, arguments: Sequence[str], out: str) -> Line:
    """Run a command to its end, and give its JSON."""
    with Command(folder, arguments, out) as command:
        status, stdout, stderr = command.finish()
    assert status == 0, stderr
    return json.loads(stdout)


def generate(folder: Path) -> None:
    arguments = ("generate", "uniform", "--cities", "80", "--count", "8", "--seed", "1", "--json")
    complete(folder, arguments, "instances")


def whole_lines(out: Path) -> bytes:
    with suppress(FileNotFoundError):
        data = (out / "runs.jsonl").read_bytes()
        return data[: data.rfind(b"\n") + 1]
    return b""


def journal(out: Path) -> list[Line]:
    """The runs, read without eaxtune. None may repeat, and no spent time may be forgotten."""
    runs = [json.loads(line) for line in whole_lines(out).splitlines()]
    assert len({tuple(run[name] for name in _KEY) for run in runs}) == len(runs), "a run repeats"
    assert all(run["status"] != "crashed" for run in runs), "a run counts as crashed"
    spent = [run["spent"]["search"] for run in runs if run["phase"] == "search"]
    assert spent == sorted(spent), "spent time was forgotten"
    return runs


def repeatable_part(out: Path) -> list[Line]:
    return [{k: v for k, v in run.items() if k not in _VARYING} for run in journal(out)]


def kill_once(folder: Path, arguments: Sequence[str], out: str, runs: int, delay: float) -> bool:
    """Kill the command `delay` seconds after `runs` more runs. False if it ended before that."""
    before = whole_lines(folder / out)
    with Command(folder, arguments, out) as command:
        if command.wait_for_runs(before.count(b"\n") + runs):
            time.sleep(delay)
            command.process.kill()
        status, _, stderr = command.finish()
    assert status in (0, -signal.SIGKILL), stderr
    assert whole_lines(folder / out).startswith(before), "a finished run was lost"
    journal(folder / out)
    return status != 0
