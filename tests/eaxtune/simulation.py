"""Putting a simulated solver behind the public API and the command line."""

from functools import partialmethod

from eax.config import PRESETS
from eaxtune.experiment.experiment import Experiment
from eaxtune.report import hook
from tests.eaxtune import circles


def install(patch, pool, solve, folder, *, auto=circles.AUTO, reports=False):
    """Work in `folder`, with a cache of its own and an `auto` that no release changes."""
    patch.setattr(
        Experiment, "__init__", partialmethod(Experiment.__init__, pool=pool, solve=solve)
    )
    patch.setitem(PRESETS, "auto", auto)
    patch.setenv("EAXTUNE_CACHE", str(folder / "cache"))
    patch.chdir(folder)
    if not reports:
        patch.setattr(hook, "try_to_report", lambda folder: None)
