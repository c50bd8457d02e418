"""Which types (portals, subtours) of AB-cycle a configuration admits in stage I."""

import numpy as np
from numpy.typing import NDArray

from eax.config import Config


def admitted_types(config: Config) -> tuple[NDArray[np.bool_], tuple[bool, bool, bool]]:
    """A square table by portals / 2 and subtours, and the rule for types beyond it.

    The rule has a flag for one subtour, for as many as the portals allow, and for the rest.
    """
    beyond = (True, config.filter == "none", config.filter != "only-complete")
    return np.ones((2, 2), bool), beyond
