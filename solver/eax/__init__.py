"""EAX with restarts for the travelling salesperson problem. See docs/python.md.

The names in `__all__` are public, and every module below this package is private.
"""

from eax.config import Config
from eax.errors import InputError, InputWarning, NoTourError
from eax.formats import read
from eax.many import solve_many
from eax.problem.features import features
from eax.problem.instance import Instance
from eax.result import Progress, Result
from eax.selector import Selector
from eax.solve import solve
from eax.warmup import warmup

__all__ = [
    "Config",
    "InputError",
    "InputWarning",
    "Instance",
    "NoTourError",
    "Progress",
    "Result",
    "Selector",
    "features",
    "read",
    "solve",
    "solve_many",
    "warmup",
]
