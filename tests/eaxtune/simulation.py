"""The public functions and the command line, with a simulated solver and one shared worker."""

from dataclasses import dataclass
from functools import partial

import eaxtune
from eaxtune.cli import app
from eaxtune.solvers.embedded import EmbeddedEax
from eaxtune.workers.pool import Pool

POOL = Pool(1)
"""It starts with its first run, and conftest.py closes it."""


@dataclass(frozen=True)
class Simulated(EmbeddedEax):
    """EAX's parameters and presets. A subclass says how its runs end."""

    proves_targets = False

    def prepare(self):
        """There is nothing to compile."""


class Harness:
    """Like the package `eaxtune`, with `run` for a command line."""

    def __init__(self, solver=None):
        self._fixed = {"scheduler": POOL} | ({"solver": solver} if solver else {})

    def __getattr__(self, command):
        return partial(getattr(eaxtune, command), **self._fixed)

    def run(self, arguments):
        return app.run(arguments, **self._fixed)


def work_in(patch, folder):
    """With a cache of its own."""
    patch.setenv("EAXTUNE_CACHE", str(folder / "cache"))
    patch.chdir(folder)
