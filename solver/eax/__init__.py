"""EAX with restarts for the symmetric travelling salesperson problem."""

from eax.config import Config
from eax.errors import InputError, InputWarning
from eax.formats import read
from eax.instance import Instance
from eax.result import Progress, Result
from eax.solve import solve, warmup

__all__ = [
    "Config",
    "InputError",
    "InputWarning",
    "Instance",
    "Progress",
    "Result",
    "read",
    "solve",
    "warmup",
]
