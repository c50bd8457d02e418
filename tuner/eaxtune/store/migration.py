"""What releases 0.1 and 0.2 stored, in today's form. No other code knows how they differ."""

from typing import Any

from eaxtune.store.state import State

_IMPLIED = {"threads": 1, "scored_by": "par10", "programs": {}}
"""Format 1 left these out."""


def from_format_1(document: dict[str, Any], kind: type[State]) -> dict[str, Any]:
    """scenario.toml had one form for all commands, and kept the `auto` of its day."""
    return {key: value for key, value in (_IMPLIED | document).items() if key in kind.model_fields}
