"""Runs of this solver and of an installed release, each in a warm process of its own."""

import json
import subprocess
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np

import eax


def serve() -> None:
    """Answer each line of arguments by a time and a length. It uses only public names."""
    eax.warmup()
    for line in sys.stdin:
        path, keywords = json.loads(line)
        data = np.load(path) if path.endswith(".npy") else eax.read(path)
        began = time.process_time()
        if isinstance(data, np.ndarray):
            make = eax.Instance.from_points if data.shape[1] == 2 else eax.Instance.from_matrix
            data = make(data)
        length = eax.solve(data, **keywords).length
        print(json.dumps([time.process_time() - began, length]), flush=True)


class Served:
    """The solver that a Python has installed."""

    def __init__(self, python: str = sys.executable) -> None:
        pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        self._process = subprocess.Popen([python, "-P", __file__], **pipes)

    def __call__(self, path: Path, **keywords: object) -> list[float]:
        """The CPU seconds of a whole call on a newly read instance, and its length."""
        print(json.dumps([str(path), keywords]), file=self._process.stdin, flush=True)
        return json.loads(self._process.stdout.readline())


def in_turn(sides: list[Any], turn: int) -> list[Any]:
    """What each of these functions returns. Each turn, another one goes first."""
    answers = {int(at): sides[at]() for at in np.roll(range(len(sides)), -turn)}
    return [answers[at] for at in range(len(sides))]


if __name__ == "__main__":
    serve()
