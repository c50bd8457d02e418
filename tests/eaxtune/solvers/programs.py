"""Solver files around toy.py."""

import shutil
import sys
from pathlib import Path

import tomli_w

SPACE = """hyperparameters:
  - {name: swaps, type: uniform_int, lower: 0, upper: 4, default_value: 3}
  - {name: restarts, type: categorical, choices: [Never, two words], default_value: Never}
"""


def solver_file(mode, *words, name="toy", folder=".", **keys):
    """It has a copy of the program beside it, and names that by a relative path."""
    folder = Path(folder).absolute()
    folder.mkdir(exist_ok=True)
    shutil.copy(Path(__file__).with_name("toy.py"), folder)
    command = [sys.executable, "-S", "toy.py", mode, "{instance}", "{tour}", *words]
    (path := folder / f"{name}.toml").write_text(tomli_w.dumps({"command": command, **keys}))
    return path


def tunable(folder=".", **keys):
    """On circles, each of its `swaps` makes the tour longer."""
    words = "{swaps}", "{restarts}"
    path = solver_file("swaps", *words, folder=folder, space="toy.yaml", **keys)
    path.with_suffix(".yaml").write_text(SPACE)
    return path
