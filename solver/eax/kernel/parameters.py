"""A configuration as the kernels read it: a record with every parameter under its own name."""

import zlib
from collections.abc import Mapping

import numpy as np

from eax.kernel.memory import Fields, Record, record


def word_code(word: str) -> int:
    """The number that stands for a choice such as "guided", whatever other choices there are."""
    return zlib.crc32(word.encode())


def parameter_record(values: Mapping[str, float | str]) -> Record:
    """Numbers as they are, and words as their `word_code`."""
    kinds = [(name, "f8" if isinstance(value, float) else "i8") for name, value in values.items()]
    parameters = record(np.dtype((Fields, kinds), align=True))
    for name, value in values.items():
        parameters[name] = word_code(value) if isinstance(value, str) else value
    return parameters
