"""Words and texts with placeholders such as `{seed}`. `{{seed}}` gives those very letters."""

import re
from collections.abc import Mapping

import numpy as np

NAME = r"[^\W\d][\w.:@-]*"
OF_A_RUN = (
    *("instance", "tour", "settings", "folder"),
    *("seed", "cutoff", "target", "threads", "cities"),
)
"""The placeholders that are no parameters."""

_PLACEHOLDER = re.compile(rf"\{{(\{{{NAME}\}})\}}|\{{({NAME})\}}")


def placeholders(*templates: str) -> list[str]:
    """The names that they use."""
    return [name for each in templates for _, name in _PLACEHOLDER.findall(each) if name]


def filled(template: str, values: Mapping[str, object]) -> str:
    """In one pass, so that a value stays as it is. A placeholder without a value stays too."""

    def text(found: re.Match[str]) -> str:
        return found[1] or (as_word(values[found[2]]) if found[2] in values else found[0])

    return _PLACEHOLDER.sub(text, template)


def as_word(value: object) -> str:
    """A number has no exponent and no needless point; a truth value is as YAML writes it."""
    if isinstance(value, float):
        return np.format_float_positional(value, trim="-")
    return str(value).lower() if isinstance(value, bool) else str(value)
