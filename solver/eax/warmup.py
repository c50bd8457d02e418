"""Loading ahead all that any call of the solver needs."""

import importlib

from eax.engine.strategies import STRATEGIES

_LOADED_ON_FIRST_USE = (
    "eax.engine.construct.start_tour",
    "eax.engine.driver",
    "numpy.ma",
    "scipy.optimize",
    "scipy.sparse.csgraph",
    "scipy.spatial",
    "xopen",
)


def warmup() -> None:
    """Compile the solver, or load it from the cache, so that no later call loads anything."""
    for module in _LOADED_ON_FIRST_USE:
        importlib.import_module(module)
    for strategy in STRATEGIES.values():
        strategy.load()
    from eax.engine.exact.bounded_run import load_bounds
    from eax.engine.exact.tiny import load_tiny

    load_tiny()
    load_bounds()
