"""A configuration as the kernels read it: a record with each parameter under its own name."""

import zlib
from dataclasses import fields
from typing import Any

from eax.kernel.memory import Record, record, record_type


def word_code(word: str) -> int:
    """The number that stands for a choice such as "guided", whatever other choices there are."""
    return zlib.crc32(word.encode())


def parameter_record(config: object, group: type[Any]) -> Record:
    """The whole numbers of this `group` of parameters, and its words as their `word_code`."""
    names = [spec.name for spec in fields(group) if not isinstance(spec.default, float)]
    parameters = record(record_type(" ".join(names)))
    for name in names:
        value = getattr(config, name)
        parameters[name] = word_code(value) if isinstance(value, str) else value
    return parameters
